package exact

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
)

// A column of a table is padded to a multiple of this with +Inf.
const tablePadding = 8

// table has the arcs between all pairs of a small problem, column by column. Vector code prices them
// so cheaply that it can choose among many, which halves the pivots.
type table struct {
	costs              []float64
	rows, cols, stride int
	// The next piece to price begins here.
	row, col int
}

// newTable takes the duals off the costs. It tells the highest that is left, and whether it could hold all allowed pairs.
func newTable(costs array.Matrix, u, v []float64) (t *table, highest float64, complete bool) {
	t = &table{rows: costs.Rows, cols: costs.Cols, stride: vec.RoundUp(costs.Rows, tablePadding)}
	t.costs, complete = make([]float64, t.stride*t.cols), true
	for j, dual := range v {
		column, place := t.costs[j*t.stride:][:t.stride], j
		for i := range u {
			reduced := (costs.Data[place] - u[i]) - dual
			if !(reduced < largestRadius) {
				reduced, complete = math.Inf(1), complete && math.IsInf(costs.Data[place], 1)
			} else if reduced > highest {
				highest = reduced
			}
			column[i], place = reduced, place+len(v)
		}
		for i := len(u); i < len(column); i++ {
			column[i] = math.Inf(1)
		}
	}
	return t, highest, complete
}

// price finds the best arc of the next few pieces of columns that have one with a reduced cost below limit.
func (t *table) price(potential []float64, limit float64) (best arc, reduced float64) {
	const pieces, longestPiece = 6, 208
	var col, row int
	var least float64
	reduced = limit
	for seen, count := 0, 0; seen < len(t.costs) && (reduced == limit || count < pieces); count++ {
		end := min(t.row+longestPiece, t.stride)
		low := vec.MinDiff(t.costs[t.col*t.stride:][t.row:end], potential[t.row:end])
		if value := low + potential[t.rows+t.col]; value < reduced {
			col, row, least, reduced = t.col, t.row, low, value
		}
		if seen, t.row = seen+end-t.row, end; end == t.stride {
			if t.row, t.col = 0, t.col+1; t.col == t.cols {
				t.col = 0
			}
		}
	}
	if reduced == limit {
		return best, limit
	}
	column := t.costs[col*t.stride:]
	for column[row]-potential[row] != least {
		row++
	}
	return arc{int32(row), int32(t.rows + col), column[row]}, reduced
}
