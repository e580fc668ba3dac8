package main

// #include "bridge.h"
import "C"

import (
	"bytes"

	"reshapeot/internal/core/arrayfile"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/work"
)

// Up to this many bytes are encoded on the caller's thread. The bindings do so after
// every fit, and a job would take longer than the work.
const smallFile = 256 << 10

func pathOf(path *C.char) string { return C.GoString(need("path", path)) }

//export goMetricSave
func goMetricSave(b *C.bridge, handle C.uintptr_t, path *C.char) {
	startJob(b, func(j *job) error { return metricOf(handle).Save(j.ctl, pathOf(path)) })
}

//export goMetricLoad
func goMetricLoad(b *C.bridge, path *C.char, out **C.reshapeot_metric) {
	startJob(b, func(j *job) error {
		deliver := give(j, "metric", out)
		deliver(orAbort(metric.Load(j.ctl, pathOf(path))))
		return nil
	})
}

// byteCount measures what is written to it.
type byteCount int

func (count *byteCount) Write(data []byte) (int, error) {
	*count += byteCount(len(data))
	return len(data), nil
}

//export goMetricToBytes
func goMetricToBytes(b *C.bridge, handle C.uintptr_t, out *C.char, capacity C.int64_t, length *C.int64_t) {
	answer(b, func() {
		m, room := metricOf(handle), view[byte]("out", &out, capacity)
		need("length", length)
		fits := func(needed int) bool {
			if *length = C.int64_t(needed); room != nil && len(room) < needed {
				work.Abort(work.Errorf(work.ShortBuffer, "out has room for %d bytes but the metric needs %d", len(room), needed))
			}
			return room != nil
		}
		if 8*m.StoredNumbers() <= smallFile {
			var file bytes.Buffer
			if err := m.Encode(work.NewControl(1), &file); err != nil {
				work.Abort(err)
			}
			if fits(file.Len()) {
				copy(room, file.Bytes())
			}
			return
		}
		startJob(b, func(j *job) error {
			var needed byteCount
			if err := m.Encode(j.ctl, &needed); err != nil || !fits(int(needed)) {
				return err
			}
			return m.Encode(j.ctl, bytes.NewBuffer(room[:0]))
		})
	})
}

//export goMetricFromBytes
func goMetricFromBytes(b *C.bridge, data *C.char, length C.int64_t, out **C.reshapeot_metric) {
	startJob(b, func(j *job) error {
		deliver, file := give(j, "metric", out), bytes.NewReader(view[byte]("bytes", &data, length))
		deliver(orAbort(metric.Decode(j.ctl, file, file.Size())))
		return nil
	})
}

//export goNpyRead
func goNpyRead(b *C.bridge, path *C.char, result **C.reshapeot_result) {
	startJob(b, func(j *job) error {
		deliver := give(j, "result", result)
		a := orAbort(arrayfile.ReadNPY(j.ctl, pathOf(path)))
		deliver(new(record).doubles("array", a.Dimensions, a.Rows, a.Cols, a.Data))
		return nil
	})
}

//export goNpyWrite
func goNpyWrite(b *C.bridge, path *C.char, values *C.reshapeot_matrix, dimensions C.int32_t) {
	startJob(b, func(j *job) error {
		switch m := j.matrix("array", values); {
		case dimensions == 2:
			return arrayfile.WriteNPY(j.ctl, pathOf(path), arrayfile.Matrix(m))
		case dimensions == 1 && min(m.Rows, m.Cols) <= 1:
			return arrayfile.WriteNPY(j.ctl, pathOf(path), arrayfile.Vector(m.Data))
		default:
			return work.Invalidf("dimensions is %d for shape (%d, %d); it must be 2, or 1 for a single row or column", dimensions, m.Rows, m.Cols)
		}
	})
}
