// Package array is the matrix view that the core passes around, with the checks
// that turn bad numbers into errors naming their place.
package array

import (
	"slices"

	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// Matrix views contiguous memory, often the caller's. The zero value is "not given".
type Matrix struct {
	Data       []float64
	Rows, Cols int
	ColMajor   bool
}

// New allocates a row-major matrix of zeros, or aborts if it does not fit.
func New(rows, cols int) Matrix {
	work.NeedMemory(8*float64(rows)*float64(cols), "a working matrix", "use fewer points, pairs or features")
	return Matrix{Data: Make[float64](rows * cols), Rows: rows, Cols: cols}
}

// Column views a vector as a matrix.
func Column(values []float64) Matrix { return Matrix{Data: values, Rows: len(values), Cols: 1} }

// Given tells a matrix, even an empty one, from the zero value.
func (m Matrix) Given() bool { return m.Data != nil || m.Rows != 0 || m.Cols != 0 }

func (m Matrix) offset(i, j int) int {
	if m.ColMajor {
		return j*m.Rows + i
	}
	return i*m.Cols + j
}

// At is entry (i, j).
func (m Matrix) At(i, j int) float64 { return m.Data[m.offset(i, j)] }

// Set stores entry (i, j).
func (m Matrix) Set(i, j int, value float64) { m.Data[m.offset(i, j)] = value }

// T views the transpose.
func (m Matrix) T() Matrix { return Matrix{m.Data, m.Cols, m.Rows, !m.ColMajor} }

// Row views a row of a row-major matrix.
func (m Matrix) Row(i int) []float64 {
	if m.ColMajor {
		panic("array: a row of a column-major matrix")
	}
	return m.Data[i*m.Cols : (i+1)*m.Cols : (i+1)*m.Cols]
}

// Slice views rows lo to hi of a row-major matrix.
func (m Matrix) Slice(lo, hi int) Matrix {
	if m.ColMajor {
		panic("array: rows of a column-major matrix")
	}
	return Matrix{Data: m.Data[lo*m.Cols : hi*m.Cols : hi*m.Cols], Rows: hi - lo, Cols: m.Cols}
}

// CopyFrom fills m from a matrix of the same shape and either layout.
func (m Matrix) CopyFrom(source Matrix) {
	if m.ColMajor == source.ColMajor {
		copy(m.Data, source.Data)
		return
	}
	if m.ColMajor {
		m, source = m.T(), source.T()
	}
	const band = 32
	for lo := 0; lo < m.Rows; lo += band {
		for j := range m.Cols {
			out, place := m.Data, lo*m.Cols+j
			for _, value := range source.Data[j*m.Rows+lo : j*m.Rows+min(lo+band, m.Rows)] {
				out[place], place = value, place+m.Cols
			}
		}
	}
}

// Clone is a row-major copy.
func (m Matrix) Clone() Matrix {
	clone := New(m.Rows, m.Cols)
	clone.CopyFrom(m)
	return clone
}

// RowMajor is m itself if it is row-major, and otherwise a copy that is.
func (m Matrix) RowMajor() Matrix {
	if m.ColMajor {
		return m.Clone()
	}
	return m
}

// Panels copies the rows into the layout of the vector routines.
func (m Matrix) Panels() vec.Panels {
	return vec.Pack(New(vec.RoundUp(m.Rows, vec.PanelWidth), m.Cols).Data, m.Data[:m.Rows*m.Cols], m.Cols, m.ColMajor)
}

// Pick copies the given rows of a row-major matrix.
func (m Matrix) Pick(rows []int) Matrix {
	picked := New(len(rows), m.Cols)
	for k, i := range rows {
		copy(picked.Row(k), m.Row(i))
	}
	return picked
}

// Stack copies top above bottom.
func Stack(top, bottom Matrix) Matrix {
	both := New(top.Rows+bottom.Rows, top.Cols)
	both.Slice(0, top.Rows).CopyFrom(top)
	both.Slice(top.Rows, both.Rows).CopyFrom(bottom)
	return both
}

// PickColumns copies the given columns.
func (m Matrix) PickColumns(columns []int) Matrix {
	picked := New(m.Rows, len(columns))
	for i := range m.Rows {
		for k, column := range columns {
			picked.Set(i, k, m.At(i, column))
		}
	}
	return picked
}

// Minus copies a row-major matrix with point subtracted from each row.
func (m Matrix) Minus(point []float64) Matrix {
	moved := New(m.Rows, m.Cols)
	for i := range m.Rows {
		out := moved.Row(i)
		for k, value := range m.Row(i) {
			out[k] = value - point[k]
		}
	}
	return moved
}

// Divided copies a row-major matrix with each column divided by its scale. For nil
// scales it is m itself.
func (m Matrix) Divided(scales []float64) Matrix {
	return m.byColumn(scales, func(value, scale float64) float64 { return value / scale })
}

// Times undoes Divided.
func (m Matrix) Times(scales []float64) Matrix {
	return m.byColumn(scales, func(value, scale float64) float64 { return value * scale })
}

func (m Matrix) byColumn(scales []float64, combine func(value, scale float64) float64) Matrix {
	if scales == nil {
		return m
	}
	out := New(m.Rows, m.Cols)
	for i := range m.Rows {
		row := out.Row(i)
		for k, value := range m.Row(i) {
			row[k] = combine(value, scales[k])
		}
	}
	return out
}

// Mean is the mean row of a row-major matrix, or zeros if it has no rows.
func (m Matrix) Mean() []float64 {
	mean := make([]float64, m.Cols)
	for i := range m.Rows {
		for k, value := range m.Row(i) {
			mean[k] += (value - mean[k]) / float64(i+1)
		}
	}
	return mean
}

// Pick copies the given elements.
func Pick[T any](values []T, indices []int) []T {
	picked := Make[T](len(indices))
	for k, i := range indices {
		picked[k] = values[i]
	}
	return picked
}

// Products multiplies entry by entry.
func Products(values, factors []float64) []float64 {
	products := make([]float64, len(values))
	for k, value := range values {
		products[k] = value * factors[k]
	}
	return products
}

// Range is 0, 1, …, count − 1.
func Range(count int) []int {
	indices := make([]int, count)
	for k := range indices {
		indices[k] = k
	}
	return indices
}

// Spaced is at most limit of the indices below count, evenly spaced.
func Spaced(count, limit int) []int {
	indices := Range(min(count, limit))
	for k := range indices {
		indices[k] = k * count / len(indices)
	}
	return indices
}

// AtMost copies up to limit of the values, evenly spaced.
func AtMost[T any](values []T, limit int) []T { return Pick(values, Spaced(len(values), limit)) }

// Where lists the indices below count that hold.
func Where(count int, holds func(k int) bool) []int {
	indices := []int{}
	for k := range count {
		if holds(k) {
			indices = append(indices, k)
		}
	}
	return indices
}

// Positive lists the indices of the values above zero.
func Positive(values []float64) []int {
	indices := make([]int, 0, len(values))
	for k, value := range values {
		if value > 0 {
			indices = append(indices, k)
		}
	}
	return indices
}

// Spread undoes Pick: values go to the given places among length zeros.
func Spread(values []float64, indices []int, length int) []float64 {
	spread := Make[float64](length)
	for k, i := range indices {
		spread[i] = values[k]
	}
	return spread
}

// Ones is a list of them.
func Ones(count int) []float64 { return slices.Repeat([]float64{1}, count) }

// ScaleTo scales the weights, in place, to the given total.
func ScaleTo(total float64, weights []float64) []float64 {
	sum := Sum(weights)
	for k := range weights {
		weights[k] = weights[k] / sum * total
	}
	return weights
}

// Variances has that of each column of a row-major matrix.
func (m Matrix) Variances() []float64 {
	variances, mean := make([]float64, m.Cols), m.Mean()
	for i := range m.Rows {
		for f, value := range m.Row(i) {
			variances[f] += (value - mean[f]) * (value - mean[f]) / float64(m.Rows)
		}
	}
	return variances
}

// Weighted copies a row-major matrix with each row multiplied by its weight.
func (m Matrix) Weighted(weights []float64) Matrix {
	weighted := New(m.Rows, m.Cols)
	for i, weight := range weights {
		vec.Axpy(weighted.Row(i), weight, m.Row(i))
	}
	return weighted
}

// Less copies a row-major matrix with another subtracted.
func (m Matrix) Less(other Matrix) Matrix {
	difference := m.Clone()
	vec.Axpy(difference.Data, -1, other.Data)
	return difference
}

// WeightedSum adds up the rows of a row-major matrix, each times its weight.
func (m Matrix) WeightedSum(weights []float64) []float64 {
	sum := make([]float64, m.Cols)
	for i, weight := range weights {
		vec.Axpy(sum, weight, m.Row(i))
	}
	return sum
}
