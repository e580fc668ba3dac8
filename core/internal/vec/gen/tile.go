package main

import (
	"fmt"
	"math"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

type tileKind string

const (
	distances     tileKind = "distances"
	lessDistances tileKind = "lessDistances"
	products      tileKind = "products"
	cityblocks    tileKind = "cityblocks"
	// This has twice the points in the same bytes.
	productsSingle tileKind = "productsSingle"

	tileRows      = 4
	panelWidth    = 16
	prefetchBytes = 4096
)

// tile pairs 4 points with panels of 16. It keeps 4 × 2 vectors of sums in
// registers, so AVX2 takes each panel in two halves.
func (s isa) tile(kind tileKind) {
	element, shift, broadcast := "float64", 3, asm.VBROADCASTSD
	if kind == productsSingle {
		element, shift, broadcast = "float32", 2, asm.VBROADCASTSS
	}
	s.function(string(kind), fmt.Sprintf("func(out []%s, stride int, x, panels []%[1]s, features, count int)", element))
	out, x, panel := base("out"), base("x"), base("panels")
	stride, features, count := integer("stride"), integer("features"), integer("count")
	asm.SHLQ(op.U8(shift), stride)
	// The features count up to zero from the ends of the rows, so one instruction steps and tests.
	size, y := uint8(1<<shift), asm.GP64()
	ends := make([]reg.Register, tileRows)
	for row := range ends {
		ends[row] = asm.GP64()
		asm.LEAQ(op.Mem{Base: x, Index: features, Scale: size}, ends[row])
		x = ends[row]
	}
	asm.NEGQ(features)

	asm.Label("panel")
	for half := range panelWidth / (2 * s.lanes) {
		offset := half * 2 * s.lanes * 8
		sums := several(2*tileRows, s.zero)
		feature := asm.GP64()
		asm.MOVQ(panel, y)
		asm.MOVQ(features, feature)

		loop := fmt.Sprint("feature", half)
		asm.Label(loop)
		ys := []reg.VecVirtual{s.load(op.Mem{Base: y, Disp: offset}), s.load(op.Mem{Base: y, Disp: offset + 8*s.lanes})}
		for row, end := range ends {
			xs := s.vector()
			broadcast(op.Mem{Base: end, Index: feature, Scale: size}, xs)
			for k := range ys {
				s.accumulate(kind, xs, ys[k], sums[2*row+k])
			}
		}
		if 2*s.lanes < panelWidth && kind == products {
			// A half reads every other cache line, which the processor does not fetch far enough ahead.
			// Only products were seen to gain; the extra instruction slows the distances.
			asm.PREFETCHT0(op.Mem{Base: y, Disp: offset + prefetchBytes})
		}
		asm.ADDQ(op.U32(8*panelWidth), y)
		asm.ADDQ(op.U8(1), feature)
		asm.JNZ(op.LabelRef(loop))

		lower := asm.GP64()
		asm.LEAQ(op.Mem{Base: out, Index: stride, Scale: 2}, lower)
		for row, start := range fourRows(out, lower, stride) {
			for k := range 2 {
				s.storeSum(kind, sums[2*row+k], start.Offset(offset+8*s.lanes*k))
			}
		}
	}
	asm.MOVQ(y, panel)
	asm.ADDQ(op.U32(8*panelWidth), out)
	asm.DECQ(count)
	asm.JNZ(op.LabelRef("panel"))
	s.finish()
}

func fourRows(first, third, rowBytes reg.Register) []op.Mem {
	return []op.Mem{
		{Base: first}, {Base: first, Index: rowBytes, Scale: 1},
		{Base: third}, {Base: third, Index: rowBytes, Scale: 1},
	}
}

func (s isa) accumulate(kind tileKind, x, y, sum reg.VecVirtual) {
	switch kind {
	case products:
		asm.VFMADD231PD(x, y, sum)
		return
	case productsSingle:
		asm.VFMADD231PS(x, y, sum)
		return
	}
	difference := s.vector()
	asm.VSUBPD(x, y, difference)
	if kind == cityblocks {
		asm.VANDPD(constant(math.Float64frombits(1<<63-1)), difference, difference)
		asm.VADDPD(difference, sum, sum)
		return
	}
	asm.VFMADD231PD(difference, difference, sum)
}

func (s isa) storeSum(kind tileKind, sum reg.VecVirtual, to op.Mem) {
	if kind == lessDistances {
		asm.VSUBPD(sum, s.load(to), sum)
		asm.VMAXPD(s.zero(), sum, sum)
	}
	asm.VMOVUPD(sum, to)
}
