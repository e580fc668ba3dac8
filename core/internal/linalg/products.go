package linalg

import (
	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// SpanFor is how many rows, at flopsPerRow, make a task worth handing to a worker.
func SpanFor(flopsPerRow int) int {
	return vec.RoundUp(1+(1<<21)/(1+flopsPerRow), vec.TileRows)
}

// MulT is a·bᵀ. Either layout will do, so MulT(a, b.T()) is a·b.
func MulT(ctl *work.Control, a, b array.Matrix) array.Matrix {
	product := array.New(a.Rows, b.Rows)
	eachProductRow(ctl, a, b, func(i int, row []float64) { copy(product.Data[i*b.Rows:], row) })
	return product
}

// SquaredLengths are those of the rows of a·bᵀ.
func SquaredLengths(ctl *work.Control, a, b array.Matrix) []float64 {
	lengths := make([]float64, a.Rows)
	eachProductRow(ctl, a, b, func(i int, row []float64) { lengths[i] = vec.Dot(row, row) })
	return lengths
}

// eachProductRow shows none if the product is empty, or has no terms.
func eachProductRow(ctl *work.Control, a, b array.Matrix, visit func(i int, row []float64)) {
	if a.Cols == 0 || b.Rows == 0 {
		return
	}
	ctl.Poll()
	a = a.RowMajor()
	ctl.Poll()
	panels, stride := b.Panels(), vec.RoundUp(b.Rows, vec.PanelWidth)
	ctl.Spans(a.Rows, SpanFor(a.Cols*b.Rows), func(_, lo, hi int) {
		tile := vec.Tile{Out: make([]float64, vec.TileRows*stride), Stride: stride, Hi: b.Rows}
		for i := lo; i < hi; i += vec.TileRows {
			panels.Products(tile, a.Data[i*a.Cols:])
			for r := range min(vec.TileRows, hi-i) {
				visit(i+r, tile.Out[r*stride:][:b.Rows])
			}
		}
	})
}

// WeightedProducts is leftᵀ·diag(weights)·right, where left is some matrices side by side. All are row-major.
// It goes through the rows in stretches that stay in cache, and copies nothing whole.
func WeightedProducts(ctl *work.Control, weights []float64, right array.Matrix, lefts ...array.Matrix) array.Matrix {
	stretch := min(64, len(weights))
	height, stride := 0, vec.RoundUp(right.Cols, vec.PanelWidth)
	for _, left := range lefts {
		height += left.Cols
	}
	sums := array.New(vec.RoundUp(height, vec.TileRows), stride)
	weighted, packed := make([]float64, sums.Rows*stretch), make([]float64, stride*stretch)
	tile := vec.Tile{Out: make([]float64, vec.TileRows*stride), Stride: stride, Hi: right.Cols}
	for lo := 0; lo < len(weights) && right.Cols > 0; lo += stretch {
		ctl.Poll()
		count, out := min(stretch, len(weights)-lo), weighted
		for _, left := range lefts {
			weighTransposed(out, left.Slice(lo, lo+count), weights[lo:lo+count])
			out = out[left.Cols*count:]
		}
		panels := vec.Pack(packed, right.Slice(lo, lo+count).Data, count, true)
		for i := 0; i < height; i += vec.TileRows {
			panels.Products(tile, weighted[i*count:])
			vec.Axpy(sums.Slice(i, i+vec.TileRows).Data, 1, tile.Out)
		}
	}
	return Leading(sums.Slice(0, height), right.Cols)
}

func weighTransposed(out []float64, rows array.Matrix, weights []float64) {
	for k, weight := range weights {
		place := k
		for _, value := range rows.Data[k*rows.Cols:][:rows.Cols] {
			out[place] = weight * value
			place += len(weights)
		}
	}
}
