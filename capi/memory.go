package main

// #include "bridge.h"
import "C"

import (
	"fmt"

	"reshapeot/internal/core/work"
)

//export goCheckMemory
func goCheckMemory(b *C.bridge, rows, cols C.int64_t) {
	answer(b, func() {
		if rows < 0 || cols < 0 {
			work.Abort(work.Invalidf("the shape (%d, %d) is negative", rows, cols))
		}
		work.NeedMemory(8*float64(rows)*float64(cols), fmt.Sprintf("a dense %d x %d matrix", rows, cols),
			"solve from the points and use the sparse plan or what is read off it, or work in blocks of rows")
	})
}
