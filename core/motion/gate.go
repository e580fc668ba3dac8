package motion

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/work"
)

// gate regresses the kind of move on the position.
type gate struct {
	fit ridgeFit
	// shares has the held-out probabilities of the kinds, a row for each source.
	shares array.Matrix
	chosen int
	steps  int
}

// refit takes each link's count as a move of each kind. Every few steps, it chooses the design anew
// by its held-out log score.
func (g gate) refit(ctl *work.Control, d *Data, links Links, counts [][]float64) gate {
	rows, places := links.sources()
	seen := array.New(len(rows), len(counts))
	for kind, ofKind := range counts {
		for k, count := range ofKind {
			seen.Row(places[k])[kind] += count
		}
	}
	responses, weights := seen.Clone(), make([]float64, len(rows))
	for place := range rows {
		weights[place] = vec.Sum(seen.Row(place))
		array.ScaleTo(1, responses.Row(place))
	}
	anew := g.steps == 0 || triesAll(g.steps)
	best, bestScore := g, math.NaN()
	for number, design := range d.designs {
		if number != g.chosen && !anew {
			continue
		}
		fit := design.regression(ctl, rows, responses, weights).solve(ctl, prior.Model.Penalties)
		shares := metric.ToShares(design.heldOut(ctl, fit, rows, responses))
		logShares := shares.Pick(rows).Data
		vec.Log(logShares)
		if score := vec.Dot(seen.Data, logShares); !(score <= bestScore) {
			best, bestScore = gate{fit, shares, number, g.steps + 1}, score
		}
	}
	return best
}

func (g gate) drift(ctl *work.Control) *metric.Drift {
	return g.fit.basis.drift(ctl, g.fit.coefficients)
}
