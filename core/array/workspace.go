package array

import (
	"sync"
	"unsafe"
	"weak"

	"reshapeot/internal/core/platform"
)

// Make is make for a list that is written at once. A long one gets large pages, which spare
// most page faults and, at random places, most walks of the page tables.
func Make[T any](length int) []T {
	const leastBytes = 4 << 20
	values := make([]T, length)
	if bytes := length * int(unsafe.Sizeof(values[0])); bytes >= leastBytes {
		platform.AdviseLargePages(unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), bytes))
	}
	return values
}

// Workspace is memory for the temporaries of work so light that clearing and collecting them would count.
type Workspace struct {
	words []uint64
	taken int
}

// idle is the last workspace that was returned, until the collector wants it.
var idle struct {
	sync.Mutex
	weak.Pointer[Workspace]
}

// BorrowWorkspace lends so many 8-byte words until Return.
func BorrowWorkspace(words int) *Workspace {
	idle.Lock()
	w := idle.Value()
	idle.Pointer = weak.Pointer[Workspace]{}
	idle.Unlock()
	if w == nil || len(w.words) < words {
		return &Workspace{words: Make[uint64](words)}
	}
	w.taken = 0
	return w
}

// Return ends the use of all that was taken.
func (w *Workspace) Return() {
	idle.Lock()
	defer idle.Unlock()
	idle.Pointer = weak.Make(w)
}

// Take gives elements of any value. T must hold no pointer.
func Take[T any](w *Workspace, length int) []T {
	var element T
	words := w.words[w.taken:][:(length*int(unsafe.Sizeof(element))+7)/8]
	w.taken += len(words)
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(words))), length)
}
