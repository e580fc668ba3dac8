package validation

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/linalg"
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

// DistancesTo has each point's mean distance from some true outcomes.
func (e EnergyScore) DistancesTo(truths array.Matrix) []float64 {
	truths, means := truths.Divided(e.units), make([]float64, e.points.Rows)
	for j := range means {
		for k := range truths.Rows {
			means[j] += math.Sqrt(vec.SquaredDistance(e.points.Row(j), truths.Row(k))) / float64(truths.Rows)
		}
	}
	return means
}

// Of is E|Ŷ − truth| − E|Ŷ − Ŷ′| / 2, for Ŷ and Ŷ′ drawn from each row of forecasts. toTruth has a row of DistancesTo for each.
func (e EnergyScore) Of(ctl *work.Control, forecasts, toTruth array.Matrix) []float64 {
	toItself, scores := linalg.MulT(ctl, forecasts, e.distances), make([]float64, forecasts.Rows)
	for k := range scores {
		scores[k] = vec.Dot(forecasts.Row(k), toTruth.Row(k)) - vec.Dot(forecasts.Row(k), toItself.Row(k))/2
	}
	return scores
}
