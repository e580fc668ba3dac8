package motion

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/linalg"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// penalties has a ridge penalty for each group of a basis.
type penalties = [3]float64

// Beyond these bounds a penalty changes nothing, and could not come back.
const leastPenalty, mostPenalty = 1e-8, 1e4

// regression is a weighted least-squares problem, ready for any penalties.
type regression struct {
	design
	responses array.Matrix
	weights   []float64
	// gram is designᵀ W design, and cross is responsesᵀ W design.
	gram, cross array.Matrix
}

// regression takes responses and weights for the listed sources.
func (d design) regression(ctl *work.Control, sources []int, responses array.Matrix, weights []float64) regression {
	d.rows = d.rows.Pick(sources)
	sums, columns := linalg.WeightedProducts(ctl, weights, d.rows, d.rows, responses), d.rows.Cols
	return regression{d, responses, weights, sums.Slice(0, columns), sums.Slice(columns, sums.Rows)}
}

// ridgeFit is a solved regression.
type ridgeFit struct {
	basis *basis
	// coefficients has a row for each column of the design.
	coefficients array.Matrix
	// residuals are what each response would leave had its row been left out.
	residuals array.Matrix
	// determined counts, by group, the coefficients that the data fix and the penalty does not.
	determined [3]float64
}

func (r regression) solve(ctl *work.Control, p penalties) ridgeFit {
	ridge := make([]float64, r.gram.Rows)
	for k := range ridge {
		ridge[k] = p[r.basis.group(k)]
	}
	_, root := linalg.PadAndInvert(ctl, r.gram, ridge)
	byOutput := linalg.MulT(ctl, linalg.MulT(ctl, r.cross, root), root.T())
	fit := ridgeFit{basis: r.basis, coefficients: byOutput.T().Clone()}
	fit.residuals = r.responses.Less(linalg.MulT(ctl, r.rows, byOutput))
	for k, square := range linalg.SquaredLengths(ctl, r.rows, root) {
		leverage := r.weights[k] * square
		vec.Scale(fit.residuals.Row(k), 1/max(1-leverage, 1e-12))
	}
	columns := root.T().Clone()
	for k, penalty := range ridge {
		fit.determined[r.basis.group(k)] += max(0, 1-penalty*vec.Dot(columns.Row(k), columns.Row(k)))
	}
	return fit
}

// loosened lowers the slopes' penalty by the power of 100 that leaves the least held-out error. The evidence
// climbs only to its nearest peak, and from a firm penalty it never sees what faint inputs explain.
func (r regression) loosened(ctl *work.Control, p penalties) penalties {
	best, least := p, math.Inf(1)
	for ; p[1] > leastPenalty; p[1] /= 100 {
		residuals := r.solve(ctl, p).residuals
		if squares := vec.Dot(residuals.Weighted(r.weights).Data, residuals.Data); squares < least {
			best, least = p, squares
		}
	}
	return best
}

// heldOut predicts all sources. Those in rows were fitted to the responses, and are left out.
func (d design) heldOut(ctl *work.Control, fit ridgeFit, rows []int, responses array.Matrix) array.Matrix {
	predicted := linalg.MulT(ctl, d.rows, fit.coefficients.T())
	for place, i := range rows {
		copy(predicted.Row(i), responses.Row(place))
		vec.Axpy(predicted.Row(i), -1, fit.residuals.Row(place))
	}
	return predicted
}

// evidencePenalties is one step of MacKay's evidence maximisation, as scikit-learn's
// BayesianRidge describes it, with a penalty for each group. The fits share a basis.
// Without any, p stands.
//
// One penalty serves all outputs. Whitening hides a slope along the noise's widest direction, and what
// is then left unfitted widens it further. So a slope counts as at least its size beside the mean noise.
func evidencePenalties(ctl *work.Control, fits []ridgeFit, n *noise, p penalties) penalties {
	var determined, squares [3]float64
	variance := vec.Sum(n.variances[:n.covariance.Rows])
	for _, fit := range fits {
		for k, whitened := range n.squaredLengths(ctl, fit.coefficients) {
			row := fit.coefficients.Row(k)
			squares[fit.basis.group(k)] += max(whitened/float64(len(row)), vec.Dot(row, row)/variance)
		}
		vec.Axpy(determined[:], 1, fit.determined[:])
	}
	for group := range p {
		if ratio := determined[group] / squares[group]; !math.IsNaN(ratio) {
			p[group] = min(max(ratio, leastPenalty), mostPenalty)
		}
	}
	return p
}
