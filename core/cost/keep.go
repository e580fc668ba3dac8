package cost

import (
	"reshapeot/internal/core/array"
	"reshapeot/internal/core/work"
)

// A cost with fewer terms than this is computed about as quickly as it is read from memory.
const leastTerms = 96

// Terms is the number of features that go into each entry; 0 where that is not known to be high.
func Terms(source Source) int {
	if p, ok := source.(*Points); ok {
		return p.x.Points.Cols + p.x.Embedded.Cols
	}
	return 0
}

// Allowance is how many entries are worth their memory. It is linear in the number of points, and
// grows with the work that an entry saves.
func Allowance(source Source) int {
	n, m := source.Dims()
	if terms := Terms(source); terms >= leastTerms {
		return (n + m) * min(terms*terms/16, 32*terms)
	}
	return 0
}

// Keep computes a source with many terms once, for a solver that reads it many times: as many
// rows as its allowance and the memory permit. It is valid until release.
func Keep(ctl *work.Control, source Source) (kept Source, release func()) {
	n, m := source.Dims()
	// Half of the memory is left for the solver's own tables.
	rows := min(n, Allowance(source)/m)
	for rows > 0 && work.CheckMemory(16*float64(rows)*float64(m), "", "") != nil {
		rows /= 2
	}
	// A small part gains less than solvers do by putting the points in order, above all in few dimensions.
	if rows == 0 || rows < n/4 || rows < n && source.(*Points).x.Points.Cols < leastTerms {
		return source, func() {}
	}
	top, release := scratchMatrix(rows, m, func(out array.Matrix) { Write(ctl, source, out) })
	if rows == n {
		return top, release
	}
	return partlyKept{source, top}, release
}

// Stored gives the source as a row-major matrix, for a solver that reads it many times. It is valid until release.
func Stored(ctl *work.Control, source Source) (stored Matrix, release func()) {
	const mostPooled = 1 << 21
	if matrix, ok := source.(Matrix); ok && !matrix.ColMajor {
		return matrix, func() {}
	}
	n, m := source.Dims()
	if n*m > mostPooled {
		return scratchMatrix(n, m, func(out array.Matrix) { Copy(ctl, source, out) })
	}
	block := storedBlocks.Get().(*Block)
	out := array.Matrix{Data: block.room(n * m), Rows: n, Cols: m}
	Copy(ctl, source, out)
	return Matrix{out}, func() { storedBlocks.Put(block) }
}

func scratchMatrix(n, m int, fill func(out array.Matrix)) (filled Matrix, release func()) {
	data, release := work.Scratch(n, m, "the costs", "use fewer points")
	defer func() {
		if !filled.Given() {
			release() // the call is unwinding
		}
	}()
	out := array.Matrix{Data: data, Rows: n, Cols: m}
	fill(out)
	return Matrix{out}, release
}

type partlyKept struct {
	Source
	top Matrix
}

func (p partlyKept) Read(block *Block, i0, i1, j0, j1 int) {
	if i1 <= p.top.Rows {
		p.top.Read(block, i0, i1, j0, j1)
	} else {
		p.Source.Read(block, i0, i1, j0, j1)
	}
}

// Lasting tells whether a source was kept, in whole or in part, so that picking from it would lose that.
func Lasting(source Source) bool {
	switch source.(type) {
	case Matrix, partlyKept, *Sparse:
		return true
	}
	return false
}
