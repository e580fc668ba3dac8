package main

// #include "bridge.h"
import "C"

import (
	"unicode/utf8"
	"unsafe"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/work"
)

// No process has more memory than this, so a larger size is a mistake.
const mostBytes = 1 << 47

// borrower views the caller's memory without copying it. It remembers the inputs,
// so convert an output after them: it is refused if it overlaps one.
type borrower struct{ inputs []region }

type region struct {
	name       string
	start, end uintptr
}

// need refuses a null pointer.
func need[T any](name string, pointer *T) *T {
	if pointer == nil {
		work.Abort(work.Invalidf("%s is NULL", name))
	}
	return pointer
}

// address reads a pointer in C memory without holding it as one.
func address[Pointer any](pointer *Pointer) uintptr { return *(*uintptr)(unsafe.Pointer(pointer)) }

// view is the slice of length elements at *data; nil if both are zero.
func view[T, Element any](name string, data **Element, length C.int64_t) []T {
	var element T
	start, size := address(data), unsafe.Sizeof(element)
	switch {
	case length < 0 || length > C.int64_t(mostBytes/size):
		work.Abort(work.Invalidf("%s has the impossible length %d", name, length))
	case length == 0 && start == 0:
		return nil
	case length == 0:
		return []T{}
	case start < C.BRIDGE_LOWEST_ADDRESS:
		work.Abort(work.Invalidf("%s is NULL but should hold %d elements", name, length))
	case start%unsafe.Alignof(element) != 0:
		work.Abort(work.Invalidf("%s is not aligned to %d bytes", name, unsafe.Alignof(element)))
	}
	return unsafe.Slice((*T)(unsafe.Pointer(*data)), length)
}

func regionOf[T any](name string, values []T) region {
	start := uintptr(unsafe.Pointer(unsafe.SliceData(values)))
	return region{name, start, start + uintptr(len(values))*unsafe.Sizeof(values[0])}
}

func viewMatrix(name string, data **C.double, rows, cols C.int64_t, layout C.int32_t) array.Matrix {
	if rows < 0 || cols < 0 || float64(max(rows, 1))*float64(max(cols, 1)) > mostBytes/8 {
		work.Abort(work.Invalidf("%s has the impossible shape (%d, %d)", name, rows, cols))
	}
	colMajor := choice(name+".layout", layout, "RESHAPEOT_ROW_MAJOR", "RESHAPEOT_COL_MAJOR") == C.RESHAPEOT_COL_MAJOR
	return array.Matrix{Data: view[float64](name, data, rows*cols), Rows: int(rows), Cols: int(cols), ColMajor: colMajor}
}

func (b *borrower) remember(input region) {
	if input.start < input.end {
		b.inputs = append(b.inputs, input)
	}
}

func (b *borrower) matrix(name string, m *C.reshapeot_matrix) array.Matrix {
	matrix := viewMatrix(name, &m.data, m.rows, m.cols, m.layout)
	b.remember(regionOf(name, matrix.Data))
	return matrix
}

func (b *borrower) vector(name string, v *C.reshapeot_vector) []float64 {
	values := view[float64](name, &v.data, v.length)
	b.remember(regionOf(name, values))
	return values
}

func (b *borrower) indices(name string, v *C.reshapeot_indices) []int64 {
	values := view[int64](name, &v.data, v.length)
	b.remember(regionOf(name, values))
	return values
}

func (b *borrower) output(out *C.reshapeot_buffer) array.Matrix {
	matrix := viewMatrix("out", &out.data, out.rows, out.cols, out.layout)
	written := regionOf("out", matrix.Data)
	for _, input := range b.inputs {
		if max(input.start, written.start) < min(input.end, written.end) {
			work.Abort(work.Invalidf("out overlaps %s; an output needs memory of its own", input.name))
		}
	}
	return matrix
}

// texts copies an array of C strings.
func texts(name string, data ***C.char, length C.int64_t) (copies []string) {
	for k, pointer := range view[*C.char](name, data, length) {
		if pointer == nil {
			work.Abort(work.Invalidf("%s[%d] is NULL", name, work.Index(k)))
		}
		if copies = append(copies, C.GoString(pointer)); !utf8.ValidString(copies[k]) {
			work.Abort(work.Invalidf("%s[%d] is %.60q, which is not UTF-8", name, work.Index(k), copies[k]))
		}
	}
	return copies
}

// choice checks an enumeration whose values count up from 0.
func choice(name string, value C.int32_t, names ...string) int {
	if value < 0 || int(value) >= len(names) {
		work.Abort(work.Invalidf("%s is %d; it must be one of %v", name, value, names))
	}
	return int(value)
}

// sized views a struct that begins with its size. One from an older header gets
// the defaults for what it lacks, and so does NULL.
func sized[T any](name string, given *T, init func(*T, C.size_t)) *T {
	known, size := unsafe.Sizeof(*new(T)), uintptr(0)
	if given != nil {
		size = *(*uintptr)(unsafe.Pointer(given))
		switch {
		case size == known:
			return given
		case size == 0 || size%8 != 0:
			work.Abort(work.Invalidf("%s.size is %d; prepare the struct with its init function", name, size))
		case size > known:
			work.Abort(work.Invalidf("%s.size is %d but this library knows %d; prepare the struct with its init function, and use a library as new as the header", name, size, known))
		}
	}
	words := make([]uint64, known/8) // not as a T, whose pointers the collector would follow
	whole := (*T)(unsafe.Pointer(&words[0]))
	init(whole, C.size_t(known))
	copy(words, unsafe.Slice((*uint64)(unsafe.Pointer(given)), size/8))
	return whole
}

// orAbort unwraps a value for a converter.
func orAbort[T any](value T, err error) T {
	if err != nil {
		work.Abort(err)
	}
	return value
}
