package array

import (
	"fmt"
	"math"
	"slices"

	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// Larger coordinates overflow when squared and summed.
const largestCoordinate = 1e140

// Place turns an offset into Data into a row and a column for a message.
func (m Matrix) Place(offset int) (i, j work.Index) {
	if m.ColMajor {
		return work.Index(offset % m.Rows), work.Index(offset / m.Rows)
	}
	return work.Index(offset / m.Cols), work.Index(offset % m.Cols)
}

// Describe names the matrix with its shape, for a message.
func (m Matrix) Describe(name string) string {
	return fmt.Sprintf("%s of shape (%d, %d)", name, m.Rows, m.Cols)
}

// within spares good values the slower search for a bad one. The bounds are finite.
func within(values []float64, least, most float64) bool {
	lowest, highest, infinite, unordered := vec.Extent(values)
	return lowest >= least && highest <= most && !infinite && !unordered
}

// CheckCoordinates accepts any number of points with finite coordinates.
func CheckCoordinates(name string, m Matrix) error {
	if within(m.Data, -largestCoordinate, largestCoordinate) {
		return nil
	}
	for offset, value := range m.Data {
		if !(math.Abs(value) <= largestCoordinate) {
			i, j := m.Place(offset)
			return work.Invalidf("%s[%d, %d] is %v; coordinates must be finite and within ±%g", name, i, j, value, largestCoordinate)
		}
	}
	return nil
}

// CheckPoints is CheckCoordinates for a set that must not be empty.
func CheckPoints(name string, m Matrix) error {
	if m.Rows == 0 || m.Cols == 0 {
		return work.Invalidf("%s is empty: its shape is (%d, %d)", name, m.Rows, m.Cols)
	}
	return CheckCoordinates(name, m)
}

// CheckClouds is CheckPoints for two sets that must have the same features.
func CheckClouds(xName string, x Matrix, yName string, y Matrix) error {
	if err := CheckPoints(xName, x); err != nil {
		return err
	}
	if err := CheckPoints(yName, y); err != nil {
		return err
	}
	if x.Cols != y.Cols {
		return Mismatch(xName, x, yName, y, "the same number of columns")
	}
	return nil
}

// Mismatch reports two shapes that lack what they need in common.
func Mismatch(xName string, x Matrix, yName string, y Matrix, need string) error {
	return work.Invalidf("%s has shape (%d, %d) and %s has shape (%d, %d); they need %s",
		xName, x.Rows, x.Cols, yName, y.Rows, y.Cols, need)
}

// CheckOutput refuses an output buffer of another shape.
func CheckOutput(out Matrix, rows, cols int) error {
	if out.Rows != rows || out.Cols != cols {
		return work.Errorf(work.ShortBuffer, "out has shape (%d, %d) but the answer has shape (%d, %d)", out.Rows, out.Cols, rows, cols)
	}
	return nil
}

// CheckFinite refuses NaN and infinities.
func CheckFinite(name string, values []float64) error {
	for i, value := range values {
		if !(math.Abs(value) <= math.MaxFloat64) {
			return work.Invalidf("%s[%d] is %v; it must be finite", name, work.Index(i), value)
		}
	}
	return nil
}

// CheckMasses refuses what is negative or not finite.
func CheckMasses(name string, values []float64) error {
	if within(values, 0, math.MaxFloat64) {
		return nil
	}
	for i, value := range values {
		if value < 0 {
			return work.Invalidf("%s[%d] is %v; it must not be negative", name, work.Index(i), value)
		}
		if !(value <= math.MaxFloat64) {
			return CheckFinite(name, values)
		}
	}
	return nil
}

// Weights checks one weight for each row of the matrix called owner, and gives their total. For nil it
// returns uniform weights.
func Weights(name string, given []float64, owner string, rows int) (weights []float64, total float64, err error) {
	if given == nil {
		weights = slices.Repeat([]float64{1 / float64(rows)}, rows)
		return weights, Sum(weights), nil
	}
	if len(given) != rows {
		return nil, 0, work.Invalidf("%s has length %d but %s needs %d weights", name, len(given), owner, rows)
	}
	if err := CheckMasses(name, given); err != nil {
		return nil, 0, err
	}
	if total = Sum(given); total == 0 || math.IsInf(total, 0) {
		return nil, 0, work.Invalidf("%s sums to %v; it needs a positive, finite total", name, total)
	}
	return given, total, nil
}
