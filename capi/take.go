package main

// #include "bridge.h"
import "C"

import "unsafe"

// raw views the field's values as bytes.
func (f *field) raw() []byte {
	switch values := f.values.(type) {
	case []float64:
		return bytesOf(values)
	case []int64:
		return bytesOf(values)
	case string:
		return unsafe.Slice(unsafe.StringData(values), len(values))
	}
	return f.values.([]byte)
}

func bytesOf[T any](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), uintptr(len(values))*unsafe.Sizeof(values[0]))
}

func (f *field) isNumber() bool { return f.dimensions == 0 && f.typeCode() < C.RESHAPEOT_TEXT }

func wordsFor(bytes int) int { return (bytes + 7) / 8 }

// pack writes the record as reshapeot_result_take describes, if it fits, and gives its length.
func (r *record) pack(room []int64) (words int) {
	schema := make([]byte, 0, 256)
	for k := range r.fields {
		f := &r.fields[k]
		schema = append(append(append(schema, '0'+byte(f.typeCode()), '0'+byte(f.dimensions)), f.name...), '\n')
		if words += 2; !f.isNumber() {
			words += wordsFor(len(f.raw()))
		}
	}
	if words += 1 + wordsFor(len(schema)); words > len(room) {
		return words
	}
	write := func(room []int64, data []byte) (rest []int64) {
		padded := bytesOf(room[:wordsFor(len(data))])
		clear(padded[copy(padded, data):])
		return room[wordsFor(len(data)):]
	}
	room[0] = int64(len(schema))
	heads := write(room[1:], schema)
	rest := heads[2*len(r.fields):]
	for k := range r.fields {
		if f := &r.fields[k]; f.isNumber() {
			write(heads[2*k:], f.raw())[0] = 0
		} else {
			heads[2*k], heads[2*k+1], rest = int64(f.rows), int64(f.cols), write(rest, f.raw())
		}
	}
	return words
}

//export goResultTake
func goResultTake(b *C.bridge, result *C.uintptr_t, out *C.int64_t, capacity C.int64_t, length *C.int64_t) {
	answer(b, func() {
		r, room := lookUp[*record]("result", uintptr(*need("result", result))), view[int64]("out", &out, capacity)
		need("length", length)
		if *length = C.int64_t(r.pack(room)); *length <= capacity {
			release[*record]("result", uintptr(*result))
			*result = 0
		}
	})
}
