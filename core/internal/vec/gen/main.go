// Command gen writes the vector routines once for AVX2 and once for AVX-512.
package main

import (
	"fmt"
	"math"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa is an instruction set.
type isa struct {
	suffix string
	lanes  int
	vector func() reg.VecVirtual
}

func main() {
	for _, s := range []isa{{"AVX2", 4, asm.YMM}, {"AVX512", 8, asm.ZMM}} {
		for _, kind := range []tileKind{distances, lessDistances, products, cityblocks, productsSingle} {
			s.tile(kind)
		}
		if s.lanes == 4 {
			s.addProducts()
		}
		s.expm1()
		s.gibbs()
		s.dot()
		s.axpy()
		s.minDiff()
		s.scan()
		s.relax()
		s.log()
		s.sqrt()
		s.archaversine()
		s.extent()
		s.minDiffSingle()
		s.gibbsSingle()
		s.axpySingle()
		s.widen()
	}
	asm.Generate()
}

func (s isa) function(name, signature string) {
	asm.TEXT(name+s.suffix, asm.NOSPLIT, signature)
	asm.Pragma("noescape")
}

func (s isa) finish() {
	asm.VZEROUPPER()
	asm.RET()
}

func base(slice string) reg.Register    { return asm.Load(asm.Param(slice).Base(), asm.GP64()) }
func length(slice string) reg.Register  { return asm.Load(asm.Param(slice).Len(), asm.GP64()) }
func integer(param string) reg.Register { return asm.Load(asm.Param(param), asm.GP64()) }

func (s isa) broadcast(param string) reg.VecVirtual {
	v := s.vector()
	asm.VBROADCASTSD(asm.Load(asm.Param(param), asm.XMM()), v)
	return v
}

func (s isa) load(from op.Op) reg.VecVirtual {
	v := s.vector()
	asm.VMOVUPD(from, v)
	return v
}

func (s isa) zero() reg.VecVirtual {
	v := s.vector()
	asm.VXORPD(v, v, v)
	return v
}

var constants = map[uint64]op.Mem{}

// constant is a value repeated to the width of the widest vector.
func constant(value float64) op.Mem {
	bits := math.Float64bits(value)
	if _, ok := constants[bits]; !ok {
		constants[bits] = asm.GLOBL(constantName(len(constants)), asm.RODATA|asm.NOPTR)
		for lane := range 8 {
			asm.DATA(8*lane, op.U64(bits))
		}
	}
	return constants[bits]
}

func constantName(k int) string { return fmt.Sprint("constant", k) }

// address locates the k-th vector of the current step in a slice.
type address func(slice reg.Register, k int) op.Mem

// sweep loops over count elements, a multiple of 8: first in steps of wide
// vectors, then 8 elements at a time.
func (s isa) sweep(count reg.Register, wide int, body func(vectors int, at address)) {
	index, next := asm.GP64(), asm.GP64()
	asm.XORQ(index, index)
	at := func(slice reg.Register, k int) op.Mem {
		return op.Mem{Base: slice, Index: index, Scale: 8, Disp: 8 * s.lanes * k}
	}
	for k, vectors := range []int{wide, 8 / s.lanes} {
		name := []string{"wide", "narrow"}[k]
		asm.Label(name)
		asm.LEAQ(op.Mem{Base: index, Disp: vectors * s.lanes}, next)
		asm.CMPQ(next, count)
		asm.JG(op.LabelRef(name + "Done"))
		body(vectors, at)
		asm.MOVQ(next, index)
		asm.JMP(op.LabelRef(name))
		asm.Label(name + "Done")
	}
}

// reduce folds all lanes of parts with combine into the first result.
func (s isa) reduce(combine func(...op.Op), parts ...reg.VecVirtual) {
	total := s.fold(combine, parts...)
	asm.VZEROUPPER()
	asm.Store(total, asm.ReturnIndex(0))
}

func (s isa) fold(combine func(...op.Op), parts ...reg.VecVirtual) reg.Register {
	total, half := parts[0], s.vector()
	for _, part := range parts[1:] {
		combine(part, total, total)
	}
	if s.lanes == 8 {
		asm.VEXTRACTF64X4(op.U8(1), total, half.AsY())
		combine(half.AsY(), total.AsY(), total.AsY())
	}
	asm.VEXTRACTF128(op.U8(1), total.AsY(), half.AsX())
	combine(half.AsX(), total.AsX(), total.AsX())
	asm.VUNPCKHPD(total.AsX(), total.AsX(), half.AsX())
	combine(half.AsX(), total.AsX(), total.AsX())
	return total.AsX()
}

func several(count int, create func() reg.VecVirtual) []reg.VecVirtual {
	vectors := make([]reg.VecVirtual, count)
	for k := range vectors {
		vectors[k] = create()
	}
	return vectors
}
