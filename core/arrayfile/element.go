package arrayfile

import (
	"encoding/binary"
	"math"
	"regexp"
	"slices"
	"strconv"

	"reshapeot/internal/core/work"
)

// element is a NumPy dtype.
type element struct {
	kind      byte // b, i, u, f, or U for text
	size      int  // in bytes
	bigEndian bool
}

var (
	dtypePattern = regexp.MustCompile(`^([<>|=]?)([A-Za-z])(\d{0,8})(\[\w*\])?$`)
	numberSizes  = map[byte][]int{'b': {1}, 'i': {1, 2, 4, 8}, 'u': {1, 2, 4, 8}, 'f': {2, 4, 8}}
	refusedKinds = map[byte]string{
		'O': "pickled Python objects, which are never loaded", 'c': "complex numbers",
		'M': "dates", 'm': "time spans", 'S': "byte strings", 'V': "raw records",
	}
)

func parseElement(dtype string) (element, error) {
	if match := dtypePattern.FindStringSubmatch(dtype); match != nil {
		size, _ := strconv.Atoi(match[3]) // none is 0
		e := element{kind: match[2][0], size: size, bigEndian: match[1] == ">"}
		if what, refused := refusedKinds[e.kind]; refused {
			return e, work.Errorf(work.Format, "the array holds %s (dtype %s); save it as float64", what, dtype)
		}
		if e.kind == 'U' && size > 0 {
			e.size *= 4
			return e, nil
		}
		if slices.Contains(numberSizes[e.kind], size) {
			return e, nil
		}
	}
	return element{}, work.Errorf(work.Format, "dtype %.20q cannot be read; save the array as float64", dtype)
}

// decode converts raw, which it may overwrite, into one number for each of out.
func (e element) decode(raw []byte, out []float64) {
	if e.bigEndian {
		for cell := range slices.Chunk(raw, e.size) {
			slices.Reverse(cell)
		}
	}
	if e.kind == 'f' && e.size == 8 {
		for k := range out {
			out[k] = math.Float64frombits(binary.LittleEndian.Uint64(raw[8*k:]))
		}
		return
	}
	for k := range out {
		var cell [8]byte
		copy(cell[:], raw[k*e.size:(k+1)*e.size])
		out[k] = e.number(binary.LittleEndian.Uint64(cell[:]))
	}
}

func (e element) number(bits uint64) float64 {
	switch {
	case e.kind == 'b':
		return float64(min(bits, 1))
	case e.kind == 'u':
		return float64(bits)
	case e.kind == 'i':
		unused := 64 - 8*e.size
		return float64(int64(bits<<unused) >> unused)
	case e.size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return halfPrecision(bits)
}

func halfPrecision(bits uint64) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	sign := 1 - 2*float64(bits>>15)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}
