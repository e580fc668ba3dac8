package motion

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
)

// shrunkCorrelations keeps the share `fitted` of a scatter's own. The rest is the multiple of the targets'
// correlations that is nearest to them. A few moves thus suffice to show that a spectrum's channels
// err together, as they vary together, or that a table's columns do not.
func (d *Data) shrunkCorrelations(moments array.Matrix, fitted float64) array.Matrix {
	shrunk := correlations(moments)
	var ofTargets []float64
	var multiple float64
	if d.spread != nil {
		ofTargets = correlations(d.spread.covariance).Data
		multiple = vec.Dot(ofTargets, shrunk.Data) / max(vec.Dot(ofTargets, ofTargets), 1e-300)
	}
	vec.Scale(shrunk.Data, fitted)
	if multiple > 0 {
		vec.Axpy(shrunk.Data, (1-fitted)*min(multiple, 1), ofTargets)
	}
	for f := range shrunk.Rows {
		shrunk.Set(f, f, 1)
	}
	return shrunk
}

// correlations has zeros on its diagonal, and for a feature that does not vary.
func correlations(covariance array.Matrix) array.Matrix {
	inverses := make([]float64, covariance.Rows)
	for f := range inverses {
		if variance := covariance.At(f, f); variance > 1e-290 {
			inverses[f] = 1 / math.Sqrt(variance)
		}
	}
	scaled := covariance.Weighted(inverses).Times(inverses)
	for k, value := range scaled.Data {
		// A scatter is a difference of sums, so rounding can take it beyond these.
		scaled.Data[k] = min(max(value, -1), 1)
	}
	for f := range inverses {
		scaled.Set(f, f, 0)
	}
	return scaled
}
