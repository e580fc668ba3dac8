package cost

import (
	"math/bits"
	"sync"

	"reshapeot/internal/core/internal/vec"
)

// Block is a reader's buffer. The zero value is ready.
type Block struct {
	Rows [][]float64
	// Hits is room for scanning one of them.
	Hits    Hits
	buffer  []float64
	singles []float32
	slabs   vec.Slabs
	inner   *Block
}

// Clearing new buffers would be a tenth of a small solve, so they are used again.
var readBlocks, storedBlocks = sync.Pool{New: newBlock}, sync.Pool{New: newBlock}

func newBlock() any { return new(Block) }

// BorrowBlock lends a block until its Return.
func BorrowBlock() *Block { return readBlocks.Get().(*Block) }

// Return gives a borrowed block back. It must not keep pointing at a caller's memory.
func (b *Block) Return() {
	for part := b; part != nil; part = part.inner {
		clear(part.Rows[:cap(part.Rows)])
	}
	readBlocks.Put(b)
}

// room is size numbers of any value.
func (b *Block) room(size int) []float64 {
	if size > len(b.buffer) {
		b.buffer = make([]float64, size)
	}
	return b.buffer[:size]
}

// own points Rows into the block's buffer, padded for the vector routines.
func (b *Block) own(rows, cols int) (stride int) {
	stride = vec.RoundUp(cols, vec.PanelWidth)
	b.room((rows + vec.SpareRows) * stride)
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

// Hits has a bit for each column of a block, as vec.Scan sets them.
type Hits [BlockCols / 64]uint64

// All yields the positions of the bits that are set.
func (h *Hits) All(yield func(int) bool) {
	for w, word := range h {
		for ; word != 0; word &= word - 1 {
			if !yield(64*w + bits.TrailingZeros64(word)) {
				return
			}
		}
	}
}
