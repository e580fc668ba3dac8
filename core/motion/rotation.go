package motion

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/linalg"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/validation"
	"reshapeot/internal/core/work"
)

// Rotation turns or mirrors the sources about the snapshots' means, and scales them: the orthogonal
// Procrustes problem (Schönemann 1966, as SciPy's orthogonal_procrustes describes it). It has half the
// unknowns of a regression, and so gets by with fewer pairs than features.
var Rotation = &Family{
	Name: "rotation", Description: "a rotation with a scale",
	unfitted: func(ctl *work.Control, d *Data) Model {
		from, to := newFrame(ctl, d.Sources, d.sourceAxes), newFrame(ctl, d.Targets, d.axes)
		sources := linalg.MulT(ctl, d.Sources, from.into)
		return d.elliptical(rotation{Data: d, from: from, to: to, sources: sources, unexplained: 0.5})
	},
}

// frame half whitens a snapshot along its axes, so that its spreads are evidence too.
// Coordinates times intoᵀ have a mean square of 1 in all, and times outOf they are back.
type frame struct{ into, outOf array.Matrix }

func newFrame(ctl *work.Control, points array.Matrix, along axes) frame {
	directions, variances := linalg.PrincipalAxes(ctl, along.split(ctl, points).along)
	// Directions with less than the mean variance are mostly noise, and are not blown up.
	floor := max(vec.Sum(variances)/float64(len(variances)), 1e-280)
	var size float64
	for _, variance := range variances {
		size += variance / (variance + floor)
	}
	spreads, inverses := make([]float64, len(variances)), make([]float64, len(variances))
	for k, variance := range variances {
		spreads[k] = math.Sqrt((variance + floor) * max(size, 1))
		inverses[k] = 1 / spreads[k]
	}
	directions = along.join(ctl, directions)
	return frame{directions.Weighted(inverses), directions.Weighted(spreads)}
}

type rotation struct {
	*Data
	from, to frame
	// sources are in their frame, and turn takes them to the targets'.
	sources, turn array.Matrix
	// unexplained is the mean squared held-out residual there.
	unexplained float64
}

func (r rotation) refit(ctl *work.Control, kinds []goals, _ *noise) (trend, []array.Matrix) {
	g := kinds[0]
	sources, targets := r.sources.Pick(g.rows), linalg.MulT(ctl, g.targets, r.to.into)
	weighted := targets.Weighted(g.weights)
	cross := linalg.MulT(ctl, weighted.T(), sources.T())
	r.turn = r.expectedTurn(ctl, cross)
	turned := linalg.MulT(ctl, r.sources, r.turn)
	// No formula leaves one source out of a rotation, so they are left out in folds.
	folds := validation.Usual.Folds
	for fold := range min(folds, len(g.rows)) {
		held := array.Where(len(g.rows), func(place int) bool { return place%folds == fold })
		others := cross.Less(linalg.MulT(ctl, weighted.Pick(held).T(), sources.Pick(held).T()))
		heldOut := linalg.MulT(ctl, sources.Pick(held), r.expectedTurn(ctl, others))
		for k, place := range held {
			copy(turned.Row(g.rows[place]), heldOut.Row(k))
		}
	}

	fitted := turned.Pick(g.rows)
	sums := priorSlope(1, 1, r.unexplained/float64(turned.Cols))
	sums.xx += vec.Dot(fitted.Weighted(g.weights).Data, fitted.Data)
	sums.xy += vec.Dot(weighted.Data, fitted.Data)
	scale := max(sums.gain(), 0)
	vec.Scale(r.turn.Data, scale)
	vec.Scale(turned.Data, scale)
	if total := vec.Sum(g.weights); total > 0 {
		residuals := targets.Less(turned.Pick(g.rows))
		r.unexplained = max(vec.Dot(residuals.Weighted(g.weights).Data, residuals.Data)/total, prior.Model.LeastVariance)
	}
	return r, []array.Matrix{linalg.MulT(ctl, turned, r.to.outOf.T())}
}

// expectedTurn has the singular vectors of Σ weight · y xᵀ, as Procrustes' solution does. Its singular
// values are not all 1: each is about the mean cosine that the evidence for that direction leaves.
// So a direction that no link shows goes to the mean, and not to some arbitrary place.
func (r rotation) expectedTurn(ctl *work.Control, cross array.Matrix) array.Matrix {
	squares, directions := linalg.Eigen(ctl, linalg.MulT(ctl, cross.T(), cross.T()))
	precision, size := float64(cross.Rows)/r.unexplained, float64(max(cross.Rows, cross.Cols))
	factors := make([]float64, len(squares))
	for k, square := range squares {
		evidence := precision * math.Sqrt(max(square, 0))
		factors[k] = 2 * precision / (size + math.Hypot(size, 2*evidence))
	}
	return linalg.MulT(ctl, linalg.MulT(ctl, cross, directions).Times(factors), directions.T())
}

func (r rotation) drifts(ctl *work.Control) []*metric.Drift {
	drift := r.leadToMean(&metric.Drift{Offset: make([]float64, r.Targets.Cols)})
	drift.Inputs = r.from.into
	drift.Outputs = linalg.MulT(ctl, r.turn.T(), r.to.outOf.T())
	return []*metric.Drift{drift}
}
