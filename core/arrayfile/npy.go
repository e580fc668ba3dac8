package arrayfile

import (
	"encoding/binary"
	"io"
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/work"
)

// Numbers move in pieces of this many, with a poll between.
const pieceLength = 1 << 15

// Array is a number (1 × 1), a vector (n × 1) or a matrix.
type Array struct {
	array.Matrix
	Dimensions int
}

// Number wraps one number.
func Number(value float64) Array {
	return Array{array.Matrix{Data: []float64{value}, Rows: 1, Cols: 1}, 0}
}

// Vector wraps a slice.
func Vector(values []float64) Array {
	return Array{array.Matrix{Data: values, Rows: len(values), Cols: 1}, 1}
}

// Matrix wraps a matrix of either layout.
func Matrix(m array.Matrix) Array { return Array{m, 2} }

// Shape is the array's shape in NumPy.
func (a Array) Shape() []int { return []int{a.Rows, a.Cols}[:a.Dimensions] }

// ReadNPY reads real numbers of any type, byte order and layout as row-major float64.
func ReadNPY(ctl *work.Control, path string) (Array, error) {
	var a Array
	err := Read(path, func(file io.ReaderAt, size int64) (err error) {
		a, err = decodeNPY(ctl, io.NewSectionReader(file, 0, size), size)
		return err
	})
	return a, err
}

// WriteNPY writes a float64 array atomically, in the layout that it has.
func WriteNPY(ctl *work.Control, path string, a Array) error {
	return Write(path, func(w io.Writer) error { return encodeNPY(ctl, w, a) })
}

func decodeNPY(ctl *work.Control, r io.Reader, size int64) (Array, error) {
	h, err := readHeader(r, size)
	if err != nil {
		return Array{}, err
	}
	return readNumbers(ctl, r, h)
}

func readNumbers(ctl *work.Control, r io.Reader, h header) (Array, error) {
	if h.kind == 'U' {
		return Array{}, work.Errorf(work.Format, "the array holds text, not numbers")
	}
	if err := work.CheckMemory(8*float64(h.count), "the array in the file", "split it into smaller files"); err != nil {
		return Array{}, err
	}
	lengths := append(slices.Clone(h.shape), 1, 1)
	m := array.Matrix{Data: make([]float64, h.count), Rows: lengths[0], Cols: lengths[1]}
	piece := make([]float64, min(h.count, pieceLength))
	raw := make([]byte, len(piece)*h.size)
	for done := 0; done < h.count; done += len(piece) {
		ctl.Poll()
		piece = piece[:min(len(piece), h.count-done)]
		raw = raw[:len(piece)*h.size]
		if _, err := io.ReadFull(r, raw); err != nil {
			return Array{}, readError(err)
		}
		h.decode(raw, piece)
		if !h.colMajor {
			copy(m.Data[done:], piece)
			continue
		}
		for k, value := range piece {
			m.Set((done+k)%m.Rows, (done+k)/m.Rows, value)
		}
	}
	return Array{m, len(h.shape)}, nil
}

func encodeNPY(ctl *work.Control, w io.Writer, a Array) error {
	if _, err := w.Write(encodeHeader("<f8", a.ColMajor && a.Dimensions == 2, shapeText(a.Shape()))); err != nil {
		return err
	}
	raw := make([]byte, 8*min(len(a.Data), pieceLength))
	for piece := range slices.Chunk(a.Data, pieceLength) {
		ctl.Poll()
		for k, value := range piece {
			binary.LittleEndian.PutUint64(raw[8*k:], math.Float64bits(value))
		}
		if _, err := w.Write(raw[:8*len(piece)]); err != nil {
			return err
		}
	}
	return nil
}
