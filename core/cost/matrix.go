package cost

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/work"
)

// Potentials are sums of costs along paths, which must not overflow.
const largestCost = 1e300

func isCost(value float64) bool { return math.Abs(value) <= largestCost || math.IsInf(value, 1) }

func badCost(name string, i, j work.Index, value float64) error {
	return work.Invalidf("%s[%d, %d] is %v; a cost must be within ±%g, or +inf to forbid the pair", name, i, j, value, largestCost)
}

// Matrix is a cost that is already in memory.
type Matrix struct{ array.Matrix }

// FromMatrix checks a user's cost matrix.
func FromMatrix(ctl *work.Control, name string, c array.Matrix) (Source, Extent, error) {
	if c.Rows == 0 || c.Cols == 0 {
		return nil, Extent{}, work.Invalidf("%s is empty: its shape is (%d, %d)", name, c.Rows, c.Cols)
	}
	extent := Survey(ctl, Matrix{c})
	if extent.invalid {
		for offset, value := range c.Data {
			if !isCost(value) {
				i, j := c.Place(offset)
				return nil, extent, badCost(name, i, j, value)
			}
		}
	}
	return Matrix{c}, extent, nil
}

// Dims is the shape.
func (c Matrix) Dims() (n, m int) { return c.Rows, c.Cols }

// Read copies nothing if the matrix is row-major.
func (c Matrix) Read(block *Block, i0, i1, j0, j1 int) {
	if !c.ColMajor {
		block.Rows = block.Rows[:0]
		for i := i0; i < i1; i++ {
			block.Rows = append(block.Rows, c.Data[i*c.Cols+j0:i*c.Cols+j1])
		}
		return
	}
	stride := block.own(i1-i0, j1-j0)
	// Eight columns at a time fill whole cache lines of the block.
	j := j0
	for ; j+8 <= j1; j += 8 {
		columns, n := c.Data[j*c.Rows+i0:], c.Rows
		for r := range i1 - i0 {
			out := (*[8]float64)(block.buffer[r*stride+j-j0:])
			out[7], out[6], out[5], out[4] = columns[r+7*n], columns[r+6*n], columns[r+5*n], columns[r+4*n]
			out[3], out[2], out[1], out[0] = columns[r+3*n], columns[r+2*n], columns[r+n], columns[r]
		}
	}
	for ; j < j1; j++ {
		for r, row := range block.Rows {
			row[j-j0] = c.At(i0+r, j)
		}
	}
}

// Pick is a view.
func (c Matrix) Pick(rows, cols []int) Source { return submatrix{c.Matrix, rows, cols} }

type submatrix struct {
	whole      array.Matrix
	rows, cols []int
}

func (s submatrix) Dims() (n, m int)    { return len(s.rows), len(s.cols) }
func (s submatrix) At(i, j int) float64 { return s.whole.At(s.rows[i], s.cols[j]) }

func (s submatrix) Pick(rows, cols []int) Source {
	return submatrix{s.whole, array.Pick(s.rows, rows), array.Pick(s.cols, cols)}
}

func (s submatrix) Read(block *Block, i0, i1, j0, j1 int) {
	block.own(i1-i0, j1-j0)
	rows, cols := s.rows[i0:i1], s.cols[j0:j1]
	if s.whole.ColMajor {
		for k, j := range cols {
			column := s.whole.T().Row(j)
			for r, i := range rows {
				block.Rows[r][k] = column[i]
			}
		}
		return
	}
	for r, i := range rows {
		row, out := s.whole.Row(i), block.Rows[r]
		for k, j := range cols {
			out[k] = row[j]
		}
	}
}
