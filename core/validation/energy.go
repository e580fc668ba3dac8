package validation

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// EnergyScore scores distributions over fixed points. It is proper (Gneiting et al. 2008), so a
// plan gains nothing by being too sharp.
type EnergyScore struct {
	units             []float64
	points, distances array.Matrix
}

// NewEnergyScore takes distances in the given units, which may be nil.
func NewEnergyScore(ctl *work.Control, points array.Matrix, units []float64) EnergyScore {
	e := EnergyScore{units, points.Divided(units), array.New(points.Rows, points.Rows)}
	cost.Copy(ctl, cost.Squared(e.points, e.points), e.distances)
	vec.Sqrt(e.distances.Data)
	return e
}

// Of is E|Ŷ − truth| − E|Ŷ − Ŷ′| / 2, for Ŷ and Ŷ′ drawn with the given probabilities.
func (e EnergyScore) Of(probabilities, truth []float64) (score float64) {
	truth = array.Column(truth).T().Clone().Divided(e.units).Data
	for j, probability := range probabilities {
		toTruth := math.Sqrt(vec.SquaredDistance(e.points.Row(j), truth))
		score += probability * (toTruth - vec.Dot(probabilities, e.distances.Row(j))/2)
	}
	return score
}
