package main

// #include "bridge.h"
import "C"

func wordsFor(bytes int) int { return (bytes + 7) / 8 }

// pack writes the record as reshapeot_result_take describes, if it fits, and gives its length.
func (r *record) pack(room []int64) (words int) {
	schema := make([]byte, 0, 256)
	for k := range r.fields {
		f := &r.fields[k]
		schema = append(append(append(schema, '0'+byte(f.kind), '0'+byte(f.dimensions)), f.name...), '\n')
		words += 2 + wordsFor(len(f.data))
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
			heads[2*k], heads[2*k+1] = int64(f.word), 0
		} else {
			heads[2*k], heads[2*k+1], rest = int64(f.rows), int64(f.cols), write(rest, f.data)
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
