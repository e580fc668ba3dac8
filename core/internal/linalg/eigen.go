package linalg

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// Up to this order gonum starts no goroutines and needs milliseconds.
const gonumOrder = 128

var errNoConvergence = errors.New("the eigenvalues did not converge")

// Eigen decomposes a symmetric matrix. Values fall; vectors are the rows.
func Eigen(ctl *work.Control, s array.Matrix) (values []float64, vectors array.Matrix) {
	switch n := s.Rows; {
	case n == 0:
		return []float64{}, array.New(0, 0)
	case n <= gonumOrder:
		var (
			eigen   mat.EigenSym
			columns mat.Dense
		)
		if !eigen.Factorize(mat.NewSymDense(n, s.Data), true) {
			work.Abort(errNoConvergence)
		}
		eigen.VectorsTo(&columns)
		values, vectors = eigen.Values(nil), array.Matrix{Data: columns.RawMatrix().Data, Rows: n, Cols: n}.T().Clone()
	default:
		var beside []float64
		values, beside, vectors = tridiagonalise(ctl, s.Clone())
		diagonalise(ctl, values, beside, vectors)
	}
	order := array.Range(len(values))
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(values[j], values[i]) })
	return array.Pick(values, order), vectors.Pick(order)
}

// tridiagonalise finds Q with Q s Qᵀ tridiagonal by Householder reflections, which
// it keeps in the rows of s. Entry k of beside links k and k + 1.
func tridiagonalise(ctl *work.Control, s array.Matrix) (diagonal, beside []float64, q array.Matrix) {
	n := s.Rows
	diagonal, beside = make([]float64, n), make([]float64, n)
	image := make([]float64, n)
	for k := range n {
		ctl.Poll()
		diagonal[k] = s.At(k, k)
		normal, w := s.Row(k)[k+1:], image[k+1:]
		beside[k] = toReflection(normal)
		for i := range w {
			w[i] = vec.Dot(s.Row(k + 1 + i)[k+1:], normal)
		}
		vec.Axpy(w, -vec.Dot(w, normal)/2, normal)
		for i := range w {
			row := s.Row(k + 1 + i)[k+1:]
			vec.Axpy(row, -normal[i], w)
			vec.Axpy(row, -w[i], normal)
		}
	}
	q = Identity(n)
	ctl.Spans(n, 8, func(_, lo, hi int) {
		for k := hi - 2; k >= 0; k-- {
			normal := s.Row(k)[k+1:]
			for i := max(lo, k+1); i < hi; i++ {
				row := q.Row(i)[k+1:]
				vec.Axpy(row, -vec.Dot(row, normal), normal)
			}
		}
	})
	return diagonal, beside, q
}

// toReflection replaces x by the v for which I − vvᵀ takes x onto the first axis,
// and returns where on that axis.
func toReflection(x []float64) float64 {
	var largest float64
	for _, value := range x {
		largest = max(largest, math.Abs(value))
	}
	if largest < 1e-300 {
		clear(x)
		return 0
	}
	vec.Scale(x, 1/largest)
	image := -math.Copysign(math.Sqrt(vec.Dot(x, x)), x[0])
	x[0] -= image
	vec.Scale(x, 1/math.Sqrt(-image*x[0]))
	return image * largest
}

// diagonalise runs QR steps with Wilkinson's shift and rotates the rows of q along.
func diagonalise(ctl *work.Control, diagonal, beside []float64, q array.Matrix) {
	var norm float64
	for k := range diagonal {
		norm = max(norm, math.Abs(diagonal[k]), math.Abs(beside[k]))
	}
	negligible := func(k int) bool { return math.Abs(beside[k]) <= 0x1p-53*norm }
	for hi, steps := len(diagonal)-1, 0; hi > 0; steps++ {
		if steps > 60*len(diagonal) {
			work.Abort(errNoConvergence)
		}
		ctl.Poll()
		lo := hi
		for lo > 0 && !negligible(lo-1) {
			lo--
		}
		if lo == hi {
			hi--
			continue
		}
		half, last := (diagonal[hi-1]-diagonal[hi])/2, beside[hi-1]
		shift := diagonal[hi] - last*(last/(half+math.Copysign(math.Hypot(half, last), half)))
		lead, bulge := diagonal[lo]-shift, beside[lo]
		for k := lo; k < hi && bulge != 0; k++ {
			length := math.Hypot(lead, bulge)
			cos, sin := lead/length, bulge/length
			if k > lo {
				beside[k-1] = length
			}
			mixed := sin*(diagonal[k+1]-diagonal[k]) + 2*cos*beside[k]
			diagonal[k] += sin * mixed
			diagonal[k+1] -= sin * mixed
			beside[k] = cos*mixed - beside[k]
			if k+1 < hi {
				lead, bulge = beside[k], sin*beside[k+1]
				beside[k+1] *= cos
			}
			upper, lower := q.Row(k), q.Row(k+1)
			for j, value := range upper {
				upper[j], lower[j] = cos*value+sin*lower[j], cos*lower[j]-sin*value
			}
		}
	}
}
