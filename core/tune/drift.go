package tune

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/linalg"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/work"
)

// Fewer pairs cannot tell a curved drift from a straight one.
const pairsForBumps = 8

// regression is the weighted least squares of moves on a basis, ready for any penalty.
type regression struct {
	pairs
	basis *basis
	// values and moves are centred on their weighted means.
	values, moves       array.Matrix
	meanValue, meanMove []float64
	// gram is valuesᵀ W values, and cross is movesᵀ W values.
	gram, cross array.Matrix
}

func newRegression(ctl *work.Control, b *basis, g pairs) regression {
	r := regression{pairs: g, basis: b}
	r.values, r.meanValue = g.centre(b.evaluate(ctl, g.source))
	r.moves, r.meanMove = g.centre(g.moves())
	weighted := r.values.Clone()
	for k := range weighted.Rows {
		vec.Scale(weighted.Row(k), g.weight(k))
	}
	r.gram, r.cross = linalg.MulT(ctl, r.values.T(), weighted.T()), linalg.MulT(ctl, r.moves.T(), weighted.T())
	return r
}

func (g pairs) centre(rows array.Matrix) (centred array.Matrix, mean []float64) {
	mean = make([]float64, rows.Cols)
	for k := range rows.Rows {
		vec.Axpy(mean, g.weight(k), rows.Row(k))
	}
	return rows.Minus(mean), mean
}

// ridge gives the coefficients, a row for each feature, and the factor behind them.
func (r regression) ridge(ctl *work.Control, penalty float64) (coefficients, root array.Matrix) {
	root = inverseRoot(ctl, r.gram, penalty)
	return linalg.MulT(ctl, linalg.MulT(ctl, r.cross, root), root.T()), root
}

// fit gives the drift, and what would be left of each move had that pair been left
// out. Plain residuals would let a wrong match vouch for itself.
func (r regression) fit(ctl *work.Control, penalty float64) (*metric.Drift, array.Matrix) {
	coefficients, root := r.ridge(ctl, penalty)
	left, whitened := r.moves.Clone(), linalg.MulT(ctl, r.values, root)
	vec.Axpy(left.Data, -1, linalg.MulT(ctl, r.values, coefficients).Data)
	for k := range left.Rows {
		leverage := r.weight(k) * (1 + vec.Dot(whitened.Row(k), whitened.Row(k)))
		vec.Scale(left.Row(k), 1/max(1-leverage, 1e-3))
	}
	offset := make([]float64, len(r.meanMove))
	for f := range offset {
		offset[f] = r.meanMove[f] - vec.Dot(coefficients.Row(f), r.meanValue)
	}
	return r.basis.drift(ctl, offset, coefficients.T().Clone()), left
}

// residualMetric is the paper's linear metric for what a drift leaves of the moves.
func residualMetric(ctl *work.Control, g pairs, drift *metric.Drift, left array.Matrix, alpha float64) *metric.Metric {
	// Where the drift leaves under a thousandth of the moves, that is the penalty's own
	// bias or rounding, and there is no shape to learn.
	if noise := g.meanSquare(left); noise > 0 {
		share := noise / (noise + 1e-6*g.meanSquare(g.moves()))
		alpha *= share * share
	}
	m := setting{alpha: alpha}.fit(ctl, pairs{left, array.New(left.Rows, left.Cols), g.weights})
	m.Center, m.Drift = g.source.Mean(), drift
	return m
}

// driftSetting is a drift from tracked pairs alone. Its penalty is for one pair.
type driftSetting struct {
	basis   *basis
	penalty float64
}

func (s driftSetting) fit(ctl *work.Control, g pairs) *metric.Metric {
	if g.count() == 0 {
		return setting{}.fit(ctl, g)
	}
	drift, left := newRegression(ctl, s.basis, g).fit(ctl, s.penalty/float64(g.count()))
	return residualMetric(ctl, g, drift, left, usualAlpha)
}

// chooseDrift needs no transport: it asks which drift lands nearest the hidden targets.
// The default is affine and stiff; each basis is tried with its own best penalty.
func chooseDrift(ctl *work.Control, affine *basis, sources array.Matrix, folds []fold) driftSetting {
	bases := []*basis{affine}
	if folds[0].training.count()+len(folds[0].rows) >= pairsForBumps && affine.shape.Inputs.Rows > 0 {
		anchors := spreadOut(ctl, sources)
		for _, sharpness := range []float64{0.25, 1, 4} {
			bases = append(bases, affine.withBumps(ctl, anchors, sharpness))
		}
	}
	penalties := []float64{10, 1, 0.1, 1e-2, 1e-4, 1e-6}
	settings, best := make([]driftSetting, len(bases)), make([]misses, len(bases))
	ctl.For(len(bases), func(_, k int) {
		for p, tried := range tryPenalties(ctl.Sub(1), bases[k], folds, penalties) {
			if p == 0 || tried.mean() < best[k].mean() {
				settings[k], best[k] = driftSetting{bases[k], penalties[p]}, tried
			}
		}
	})
	return settings[preferred(best...)]
}

func tryPenalties(ctl *work.Control, b *basis, folds []fold, penalties []float64) []misses {
	tried := make([]misses, len(penalties))
	for _, f := range folds {
		r, hidden := newRegression(ctl, b, f.training), f.heldOut.pick(array.Range(f.hidden))
		values, moves := b.evaluate(ctl, hidden.source).Minus(r.meanValue), hidden.moves().Minus(r.meanMove)
		for p, penalty := range penalties {
			coefficients, _ := r.ridge(ctl, penalty/float64(max(r.count(), 1)))
			predicted := linalg.MulT(ctl, values, coefficients)
			for k := range moves.Rows {
				tried[p] = append(tried[p], math.Sqrt(vec.SquaredDistance(predicted.Row(k), moves.Row(k))))
			}
		}
	}
	return tried
}
