package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/work"
)

var ctl = work.NewControl(2)

func random(rows, cols int) array.Matrix {
	rng, m := rand.New(rand.NewPCG(uint64(rows), uint64(cols))), array.New(rows, cols)
	for k := range m.Data {
		m.Data[k] = rng.NormFloat64()
	}
	return m
}

func dense(m array.Matrix) *mat.Dense { return mat.NewDense(m.Rows, m.Cols, m.Clone().Data) }

func product(factors ...mat.Matrix) *mat.Dense {
	var out mat.Dense
	out.Product(factors...)
	return &out
}

func expectEqual(t *testing.T, what string, got, want mat.Matrix) {
	t.Helper()
	if !mat.EqualApprox(got, want, 1e-10) {
		t.Fatalf("%s differs", what)
	}
}

func TestMulTInEitherLayout(t *testing.T) {
	a, b := random(37, 9), random(9, 21)
	expectEqual(t, "a·b", dense(MulT(ctl, a, b.T())), product(dense(a), dense(b)))
	expectEqual(t, "aᵀ·a", dense(MulT(ctl, a.T(), a.T())), product(dense(a).T(), dense(a)))
}

func TestEigenRebuildsItsMatrix(t *testing.T) {
	for _, shape := range [][2]int{{5, 9}, {gonumOrder + 1, 300}, {200, 3}} {
		factor := random(shape[0], shape[1])
		for _, s := range []array.Matrix{MulT(ctl, factor, factor), Identity(shape[0]), array.New(shape[0], shape[0])} {
			values, vectors := Eigen(ctl, s)
			v := dense(vectors)
			expectEqual(t, "VᵀΛV", product(v.T(), mat.NewDiagDense(len(values), values), v), dense(s))
			expectEqual(t, "VVᵀ", product(v, v.T()), dense(Identity(s.Rows)))
			if slices.Reverse(values); !slices.IsSorted(values) {
				t.Fatal("the values do not fall")
			}
		}
	}
}

func TestCholeskyAndItsInverse(t *testing.T) {
	factor := random(30, 50)
	s := MulT(ctl, factor, factor)
	lower, _ := Cholesky(ctl, s)
	expectEqual(t, "LLᵀ", product(dense(lower), dense(lower).T()), dense(s))
	expectEqual(t, "L⁻¹L", product(dense(InvertLower(ctl, lower)), dense(lower)), dense(Identity(30)))
	s.Set(7, 7, -1)
	if _, ok := Cholesky(ctl, s); ok {
		t.Fatal("factored an indefinite matrix")
	}
}

func TestRowBasisDropsDependentRows(t *testing.T) {
	rows := array.Stack(array.Stack(random(4, 20), array.New(1, 20)), random(4, 20))
	basis := RowBasis(ctl, rows)
	if basis.Rows != 4 {
		t.Fatalf("rank %d", basis.Rows)
	}
	expectEqual(t, "the projection", product(dense(rows), dense(basis).T(), dense(basis)), dense(rows))
}

func TestPivotedCholeskyStopsAtTheRank(t *testing.T) {
	points := random(25, 6)
	s, factor, left := MulT(ctl, points, points), array.New(25, 25), make([]float64, 25)
	for k := range left {
		left[k] = s.At(k, k)
	}
	pivots := PivotedCholesky(ctl, factor, left, s.Row, func() int {
		return slices.Index(left, math.Max(slices.Max(left), 1e-9))
	})
	if len(pivots) != 6 {
		t.Fatalf("rank %d", len(pivots))
	}
	expectEqual(t, "FFᵀ", product(dense(factor), dense(factor).T()), dense(s))
}

func TestWeightedProductsAndLengthsAreThoseOfWholeProducts(t *testing.T) {
	for _, rows := range []int{1, 64, 150} {
		right, first, second, weights := random(rows, 19), random(rows, 3), random(rows, 6), random(rows, 1).Data
		var left mat.Dense
		left.Augment(dense(first), dense(second))
		want := product(left.T(), mat.NewDiagDense(rows, weights), dense(right))
		expectEqual(t, "sums", dense(WeightedProducts(ctl, weights, right, first, second)), want)

		turn := random(5, 19)
		turned := product(dense(right), dense(turn).T())
		squares := product(turned, turned.T()).DiagView()
		expectEqual(t, "lengths", mat.NewDiagDense(rows, SquaredLengths(ctl, right, turn)), squares)
	}
}
