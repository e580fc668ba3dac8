package cost

import "math/bits"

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
