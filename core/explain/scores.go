package explain

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// TransportError is the mean distance between mapped[i] and truth[i].
func TransportError(mapped, truth array.Matrix) (float64, error) {
	if err := checkPartners("the barycentric map", mapped, "truth", truth); err != nil {
		return 0, err
	}
	mapped, truth = mapped.RowMajor(), truth.RowMajor()
	var sum float64
	for i := range mapped.Rows {
		sum += math.Sqrt(vec.SquaredDistance(mapped.Row(i), truth.Row(i)))
	}
	return sum / float64(mapped.Rows), nil
}

// Cosine compares two attributions. It is 0 if either is all zero.
func Cosine(first, second []float64) (float64, error) {
	if len(first) != len(second) || len(first) == 0 {
		return 0, work.Invalidf("the attributions have lengths %d and %d; they need the same length, at least 1", len(first), len(second))
	}
	if err := cmp.Or(array.CheckFinite("first", first), array.CheckFinite("second", second)); err != nil {
		return 0, err
	}
	firstNorm, secondNorm := floats.Norm(first, 2), floats.Norm(second, 2)
	if firstNorm == 0 || secondNorm == 0 {
		return 0, nil
	}
	var cosine float64
	for k := range first {
		cosine += (first[k] / firstNorm) * (second[k] / secondNorm)
	}
	return max(-1, min(cosine, 1)), nil
}

// Baselines are the attributions that need no plan: all ones, and the squared
// differences of the weighted means. a and b may be nil.
func Baselines(x, y array.Matrix, a, b []float64) (constantShift, meanShift []float64, err error) {
	if err := array.CheckClouds("X", x, "Y", y); err != nil {
		return nil, nil, err
	}
	a, totalA, errA := array.Weights("a", a, "X", x.Rows)
	b, totalB, errB := array.Weights("b", b, "Y", y.Rows)
	if err := cmp.Or(errA, errB); err != nil {
		return nil, nil, err
	}
	meanShift = make([]float64, x.Cols)
	for f := range meanShift {
		// Measured from one of the points, the means keep their digits.
		origin, shift := x.At(0, f), 0.0
		for i, weight := range a {
			shift += weight / totalA * (x.At(i, f) - origin)
		}
		for j, weight := range b {
			shift -= weight / totalB * (y.At(j, f) - origin)
		}
		meanShift[f] = shift * shift
	}
	return slices.Repeat([]float64{1}, x.Cols), meanShift, nil
}
