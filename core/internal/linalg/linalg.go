// Package linalg is dense linear algebra that keeps to a call's thread limit and
// can be cancelled. gonum does neither, so it only gets matrices that are small
// enough for it to finish at once on one thread. Results are row-major.
package linalg

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// Cholesky is the lower triangular L with LLᵀ = s, if s is positive definite.
func Cholesky(ctl *work.Control, s array.Matrix) (lower array.Matrix, ok bool) {
	lower = array.New(s.Rows, s.Rows)
	for i := range s.Rows {
		ctl.Poll()
		row := lower.Row(i)
		for j := range i {
			row[j] = (s.At(i, j) - vec.Dot(row[:j], lower.Row(j))) / lower.At(j, j)
		}
		pivot := s.At(i, i) - vec.Dot(row[:i], row)
		if !(pivot > 0) {
			return array.Matrix{}, false
		}
		row[i] = math.Sqrt(pivot)
	}
	return lower, true
}

// InvertLower inverts a lower triangular matrix.
func InvertLower(ctl *work.Control, lower array.Matrix) array.Matrix {
	inverse := array.New(lower.Rows, lower.Rows)
	for i := range lower.Rows {
		ctl.Poll()
		row := inverse.Row(i)[:i+1]
		row[i] = 1
		for j := range i {
			vec.Axpy(row[:j+1], -lower.At(i, j), inverse.Row(j))
		}
		vec.Scale(row, 1/lower.At(i, i))
	}
	return inverse
}

// PivotedCholesky factors a positive semi-definite matrix as FFᵀ, one column of F
// at a time, into the zeroed factor. It reads only the diagonal, which becomes
// that of the remainder, and the columns that it asks for. choose gives the next
// pivot, or -1 to stop. Rows `pivots` of F are lower triangular.
func PivotedCholesky(ctl *work.Control, factor array.Matrix, diagonal []float64, column func(pivot int) []float64, choose func() int) (pivots []int) {
	for rank := range factor.Cols {
		pivot := choose()
		if pivot < 0 {
			break
		}
		entries, pivotRow, root := column(pivot), factor.Row(pivot)[:rank], math.Sqrt(diagonal[pivot])
		ctl.Spans(factor.Rows, min(SpanFor(16*rank), 1024), func(_, lo, hi int) {
			for i := lo; i < hi; i++ {
				if row := factor.Row(i); diagonal[i] > 0 {
					row[rank] = (entries[i] - vec.Dot(pivotRow, row)) / root
					diagonal[i] = max(diagonal[i]-row[rank]*row[rank], 0)
				}
			}
		})
		factor.Set(pivot, rank, root)
		diagonal[pivot] = 0
		pivots = append(pivots, pivot)
	}
	return pivots
}

// Leading copies the first cols columns of a row-major matrix.
func Leading(m array.Matrix, cols int) array.Matrix {
	leading := array.New(m.Rows, cols)
	for i := range m.Rows {
		copy(leading.Row(i), m.Row(i))
	}
	return leading
}

// RowBasis is an orthonormal basis, one vector a row, for the span of the rows.
func RowBasis(ctl *work.Control, rows array.Matrix) array.Matrix {
	basis, rank := rows.Clone(), 0
	for i := range basis.Rows {
		ctl.Poll()
		row := basis.Row(i)
		before := vec.Dot(row, row)
		// One sweep of Gram-Schmidt loses orthogonality; two do not.
		for range 2 {
			for j := range rank {
				vec.Axpy(row, -vec.Dot(row, basis.Row(j)), basis.Row(j))
			}
		}
		if after := vec.Dot(row, row); after > 1e-28*before {
			vec.Scale(row, 1/math.Sqrt(after))
			copy(basis.Row(rank), row)
			rank++
		}
	}
	return basis.Slice(0, rank)
}

// Identity is the identity matrix.
func Identity(order int) array.Matrix {
	identity := array.New(order, order)
	for i := range order {
		identity.Set(i, i, 1)
	}
	return identity
}
