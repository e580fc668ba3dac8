package cost

import (
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// Neighbours lists the count cheapest columns of each row, cheapest first. With
// offDiagonal, row i does not get column i.
func Neighbours(ctl *work.Control, source Source, count int, offDiagonal bool) [][]int {
	n, m := source.Dims()
	columns := make([][]int, n)
	if count = min(count, m); count == 0 {
		return columns
	}
	allColumns, allCosts := make([]int, n*count), make([]float64, n*count)
	EachBlock(ctl, source, func(i0, j0 int, rows [][]float64) {
		for r, row := range rows {
			i := i0 + r
			list := cheapest{allColumns[i*count:][:count:count], allCosts[i*count:][:count], len(columns[i])}
			if list.full() && vec.MinDiff(row, zeros[:]) >= list.costs[count-1] {
				continue
			}
			for k, value := range row {
				if (!list.full() || value < list.costs[count-1]) && (!offDiagonal || j0+k != i) {
					list.insert(j0+k, value)
				}
			}
			columns[i] = list.columns[:list.length]
		}
	})
	return columns
}

// cheapest is a sorted list of bounded length.
type cheapest struct {
	columns []int
	costs   []float64
	length  int
}

func (c *cheapest) full() bool { return c.length == len(c.costs) }

// insert drops the dearest if the list is full.
func (c *cheapest) insert(column int, value float64) {
	c.length = min(c.length+1, len(c.costs))
	costs, columns, place := c.costs[:c.length], c.columns[:c.length], c.length-1
	for ; place > 0 && costs[place-1] >= value; place-- {
		costs[place], columns[place] = costs[place-1], columns[place-1]
	}
	costs[place], columns[place] = value, column
}
