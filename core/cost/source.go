// Package cost gives solvers the costs that they ask for, block by block, from a
// matrix or straight from points.
//
// A Source never changes, so goroutines share it, each with its own Block. Its
// entries are never NaN or −Inf; +Inf forbids a pair.
//
// A Hierarchy bounds the costs between groups of points, so that c-transforms and pricing
// descend two trees and read few pairs (after Schmitzer and Schnörr 2013).
package cost

import (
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
	// Pick is the cost of the given rows and columns. Its blocks are the reader's own.
	Pick(rows, cols []int) Source
}

// rowsPerRead is how many whole rows to read at once. Each read goes through all the targets'
// coordinates, so where those are many, more rows should share it.
func rowsPerRead(source Source) int {
	_, m := source.Dims()
	return min(BlockRows, vec.RoundUp(max(1+(1<<15)/m, Terms(source)/2), vec.TileRows))
}

// EachRow reads rows lo to hi whole.
func EachRow(ctl *work.Control, source Source, block *Block, lo, hi int, visit func(i int, costs []float64)) {
	_, m := source.Dims()
	for i0, step := lo, rowsPerRead(source); i0 < hi; i0 += step {
		ctl.Poll()
		source.Read(block, i0, min(i0+step, hi), 0, m)
		for r, costs := range block.Rows {
			visit(i0+r, costs)
		}
	}
}

// EachAllowed is EachRow, but shows only the entries of a Sparse. For others, cols is nil.
func EachAllowed(ctl *work.Control, source Source, block *Block, lo, hi int, visit func(i int, cols []int, costs []float64)) {
	sparse, ok := source.(*Sparse)
	if !ok {
		EachRow(ctl, source, block, lo, hi, func(i int, costs []float64) { visit(i, nil, costs) })
		return
	}
	for i := lo; i < hi; i++ {
		ctl.Poll()
		cols, costs := sparse.Row(i)
		visit(i, cols, costs)
	}
}

// Count is the number of entries that EachAllowed shows.
func Count(source Source) int {
	if sparse, ok := source.(*Sparse); ok {
		return sparse.Count()
	}
	n, m := source.Dims()
	return n * m
}

// EachBlock reads all of the source, in parallel. Blocks with the same rows go to
// one worker, from left to right.
func EachBlock(ctl *work.Control, source Source, visit func(i0, j0 int, rows [][]float64)) {
	n, _ := source.Dims()
	eachBlockAbove(ctl, source, n, BlockRows, visit)
}

func eachBlockAbove(ctl *work.Control, source Source, n, height int, visit func(i0, j0 int, rows [][]float64)) {
	_, m := source.Dims()
	// Long spans keep two workers from filling the same huge page of an output at once.
	ctl.Spans(n, vec.RoundUp(max(1+(1<<15)/m, min(n/16, (1<<20)/m)), height), func(_, lo, hi int) {
		block := BorrowBlock()
		defer block.Return()
		for i0 := lo; i0 < hi; i0 += height {
			for j0 := 0; j0 < m; j0 += BlockCols {
				ctl.Poll()
				source.Read(block, i0, min(i0+height, hi), j0, min(j0+BlockCols, m))
				visit(i0, j0, block.Rows)
			}
		}
	})
}

// Write stores as many rows as out has, each cost as accurate as At.
func Write(ctl *work.Control, source Source, out array.Matrix) {
	points, _ := source.(*Points)
	// Targets with many features come from memory for each block, so more rows should share them.
	height := min(BlockRows*min(1+Terms(source)/256, 8), vec.RoundUp(1+out.Rows/(2*ctl.Threads()), BlockRows))
	eachBlockAbove(ctl, source, out.Rows, height, func(i0, j0 int, rows [][]float64) {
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
