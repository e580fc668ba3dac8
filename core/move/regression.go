package move

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/linalg"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// penalties has a ridge penalty for each group of a basis.
type penalties [3]float64

var firstPenalties = penalties{1e-3, 0.1, 1}

const leastPenalty, mostPenalty = 1e-9, 1e4

// design is a basis at the sources: a row for each source, and the same by columns.
type design struct {
	basis         *basis
	rows, columns array.Matrix
}

func newDesign(b *basis, rows array.Matrix) design { return design{b, rows, rows.T().Clone()} }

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
	if len(sources) < d.rows.Rows {
		d = newDesign(d.basis, d.rows.Pick(sources))
	}
	weighted := weightedRows(d.rows, weights).T()
	return regression{d, responses, weights, linalg.MulT(ctl, d.columns, weighted), linalg.MulT(ctl, responses.T(), weighted)}
}

func weightedRows(rows array.Matrix, weights []float64) array.Matrix {
	weighted := array.New(rows.Rows, rows.Cols)
	for k, weight := range weights {
		vec.Axpy(weighted.Row(k), weight, rows.Row(k))
	}
	return weighted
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
	root := inverseRoot(ctl, r.gram, ridge)
	byOutput := linalg.MulT(ctl, linalg.MulT(ctl, r.cross, root), root.T())
	fit := ridgeFit{basis: r.basis, coefficients: byOutput.T().Clone(), residuals: r.responses.Clone()}
	vec.Axpy(fit.residuals.Data, -1, linalg.MulT(ctl, r.rows, byOutput).Data)
	whitened, columns := linalg.MulT(ctl, r.rows, root), root.T().Clone()
	for k, weight := range r.weights {
		leverage := weight * vec.Dot(whitened.Row(k), whitened.Row(k))
		vec.Scale(fit.residuals.Row(k), 1/max(1-leverage, 1e-12))
	}
	for k, penalty := range ridge {
		fit.determined[r.basis.group(k)] += max(0, 1-penalty*vec.Dot(columns.Row(k), columns.Row(k)))
	}
	return fit
}

// evidencePenalties is one step of MacKay's evidence maximisation, as scikit-learn's
// BayesianRidge describes it, with a penalty for each group. The fits share a basis.
func evidencePenalties(ctl *work.Control, fits []ridgeFit, n *noise) (p penalties) {
	var determined, squares [3]float64
	for _, fit := range fits {
		for k, square := range n.squaredLengths(ctl, fit.coefficients) {
			squares[fit.basis.group(k)] += square / float64(fit.coefficients.Cols)
		}
		vec.Axpy(determined[:], 1, fit.determined[:])
	}
	for g := range p {
		if p[g] = min(max(determined[g]/squares[g], leastPenalty), mostPenalty); math.IsNaN(p[g]) {
			p[g] = firstPenalties[g]
		}
	}
	return p
}
