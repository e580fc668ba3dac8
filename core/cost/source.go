// Package cost gives solvers the costs that they ask for, block by block, from a
// matrix or straight from points.
//
// A Source never changes, so goroutines share it, each with its own Block. Its
// entries are never NaN or −Inf; +Inf forbids a pair.
package cost

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

const (
	// BlockRows and BlockCols are a shape that stays in cache. A block may have any
	// shape, but its first column is a multiple of vec.PanelWidth.
	BlockRows = 32
	BlockCols = 256
)

// Source is an n × m cost.
type Source interface {
	Dims() (n, m int)
	// Read points block.Rows at the costs of rows i0 to i1 and columns j0 to j1. They
	// may be the caller's own memory: do not write to them. Their error is small
	// beside typical costs, but a cost near zero may have few correct digits.
	Read(block *Block, i0, i1, j0, j1 int)
	// At is one entry, with a small relative error.
	At(i, j int) float64
	// Pick is the cost of the given rows and columns.
	Pick(rows, cols []int) Source
}

// Block is a reader's buffer. The zero value is ready.
type Block struct {
	Rows   [][]float64
	buffer []float64
	inner  *Block
}

// own points Rows into the block's buffer, padded for the vector routines.
func (b *Block) own(rows, cols int) (stride int) {
	stride = vec.RoundUp(cols, vec.PanelWidth)
	if size := vec.RoundUp(rows, vec.TileRows) * stride; size > len(b.buffer) {
		b.buffer = make([]float64, size)
	}
	b.Rows = b.Rows[:0]
	for r := range rows {
		b.Rows = append(b.Rows, b.buffer[r*stride:][:cols])
	}
	return stride
}

// readInner is for a source that builds its block from another's.
func (b *Block) readInner(source Source, i0, i1, j0, j1 int) [][]float64 {
	if b.inner == nil {
		b.inner = new(Block)
	}
	source.Read(b.inner, i0, i1, j0, j1)
	return b.inner.Rows
}

// rowsPerRead is how many whole rows of m costs to read at once.
func rowsPerRead(m int) int { return min(BlockRows, vec.RoundUp(1+(1<<15)/m, vec.TileRows)) }

// EachRow reads rows lo to hi whole.
func EachRow(ctl *work.Control, source Source, block *Block, lo, hi int, visit func(i int, costs []float64)) {
	_, m := source.Dims()
	for i0, step := lo, rowsPerRead(m); i0 < hi; i0 += step {
		ctl.Poll()
		source.Read(block, i0, min(i0+step, hi), 0, m)
		for r, costs := range block.Rows {
			visit(i0+r, costs)
		}
	}
}

// EachBlock reads all of the source, in parallel. Blocks with the same rows go to
// one worker, from left to right.
func EachBlock(ctl *work.Control, source Source, visit func(i0, j0 int, rows [][]float64)) {
	n, m := source.Dims()
	blocks := make([]Block, ctl.Threads())
	ctl.Spans(n, vec.RoundUp(1+(1<<17)/m, BlockRows), func(worker, lo, hi int) {
		for i0 := lo; i0 < hi; i0 += BlockRows {
			for j0 := 0; j0 < m; j0 += BlockCols {
				ctl.Poll()
				source.Read(&blocks[worker], i0, min(i0+BlockRows, hi), j0, min(j0+BlockCols, m))
				visit(i0, j0, blocks[worker].Rows)
			}
		}
	})
}

// Write stores all costs in out, each as accurate as At.
func Write(ctl *work.Control, source Source, out array.Matrix) {
	points, _ := source.(*Points)
	EachBlock(ctl, source, func(i0, j0 int, rows [][]float64) {
		if points != nil {
			points.mend(i0, j0, rows)
		}
		store(out, i0, j0, rows)
	})
}

// Copy stores all costs in out as Read gives them.
func Copy(ctl *work.Control, source Source, out array.Matrix) {
	EachBlock(ctl, source, func(i0, j0 int, rows [][]float64) { store(out, i0, j0, rows) })
}

func store(out array.Matrix, i0, j0 int, rows [][]float64) {
	if !out.ColMajor {
		for r, row := range rows {
			copy(out.Row(i0 + r)[j0:], row)
		}
		return
	}
	for j := range rows[0] {
		column := out.Data[(j0+j)*out.Rows+i0:][:len(rows)]
		for r, row := range rows {
			column[r] = row[j]
		}
	}
}

// Stored computes the source once, for a small problem that is read many times.
func Stored(ctl *work.Control, source Source) Source {
	if matrix, ok := source.(Matrix); ok && !matrix.ColMajor {
		return source
	}
	out := array.New(source.Dims())
	Copy(ctl, source, out)
	return Matrix{out}
}

// Extent describes the entries of a source.
type Extent struct {
	// Lowest and Highest are over the finite entries.
	Lowest, Highest float64
	// Forbidden tells whether there is a +Inf.
	Forbidden bool
	invalid   bool
}

// Survey reads all entries.
func Survey(ctl *work.Control, source Source) Extent {
	n, _ := source.Dims()
	total := Extent{Lowest: math.Inf(1), Highest: math.Inf(-1)}
	bands := make([]Extent, (n+BlockRows-1)/BlockRows)
	for k := range bands {
		bands[k] = total
	}
	EachBlock(ctl, source, func(i0, _ int, rows [][]float64) {
		band := &bands[i0/BlockRows]
		lowest, highest := band.Lowest, band.Highest
		for _, row := range rows {
			for _, value := range row {
				switch {
				case value >= lowest && value <= highest:
				case math.IsInf(value, 1):
					band.Forbidden = true
				case !(math.Abs(value) <= largestCost):
					band.invalid = true
				default:
					lowest, highest = min(lowest, value), max(highest, value)
				}
			}
		}
		band.Lowest, band.Highest = lowest, highest
	})
	for _, band := range bands {
		total = Extent{min(total.Lowest, band.Lowest), max(total.Highest, band.Highest), total.Forbidden || band.Forbidden, total.invalid || band.invalid}
	}
	return total
}
