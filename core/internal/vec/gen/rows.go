package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	unrolled = 4
	// blockRowBytes matches cost.BlockCols.
	blockRowBytes = 256 * 8
)

func (s isa) infinity() reg.VecVirtual { return s.load(constant(math.Inf(1))) }

func (s isa) dot() {
	s.function("dot", "func(x, y []float64) float64")
	x, y, sums := base("x"), base("y"), several(unrolled, s.zero)
	s.sweep(length("x"), unrolled, func(vectors int, at address) {
		for k := range vectors {
			asm.VFMADD231PD(at(y, k), s.load(at(x, k)), sums[k])
		}
	})
	s.reduce(asm.VADDPD, sums...)
	asm.RET()
}

func (s isa) axpy() {
	s.function("axpy", "func(out []float64, factor float64, x []float64)")
	out, x, factor := base("out"), base("x"), s.broadcast("factor")
	s.sweep(length("out"), unrolled, func(vectors int, at address) {
		for k := range vectors {
			sum := s.load(at(out, k))
			asm.VFMADD231PD(at(x, k), factor, sum)
			asm.VMOVUPD(sum, at(out, k))
		}
	})
	s.finish()
}

func (s isa) minDiff() {
	s.function("minDiff", "func(x, y []float64) float64")
	x, y, least := base("x"), base("y"), several(unrolled, s.infinity)
	s.sweep(length("x"), unrolled, func(vectors int, at address) {
		for k := range vectors {
			difference := s.load(at(x, k))
			asm.VSUBPD(at(y, k), difference, difference)
			asm.VMINPD(difference, least[k], least[k])
		}
	})
	s.reduce(asm.VMINPD, least...)
	asm.RET()
}

func (s isa) scan() {
	s.function("scan", "func(hits []uint64, costs, v, limits []float64, u, limit float64) float64")
	hits, costs, v, limits := base("hits"), base("costs"), base("v"), base("limits")
	u, limit, least := s.broadcast("u"), s.broadcast("limit"), several(2, s.infinity)
	s.sweep(length("costs"), unrolled, func(vectors int, at address) {
		bits := asm.GP32()
		for k := range vectors {
			if k*s.lanes%8 == 0 {
				// A block's rows are too short for the processor to fetch ahead. This fetches the block to the right.
				asm.PREFETCHT1(at(costs, k).Offset(blockRowBytes))
			}
			reduced, bound := s.load(at(costs, k)), s.vector()
			asm.VSUBPD(u, reduced, reduced)
			asm.VSUBPD(at(v, k), reduced, reduced)
			asm.VMINPD(reduced, least[k%2], least[k%2])
			asm.VMAXPD(at(limits, k), limit, bound)
			mask := s.atMost(reduced, bound)
			if firstBit := k * s.lanes % 8; firstBit == 0 {
				asm.MOVL(mask, bits)
			} else {
				asm.SHLL(op.U8(firstBit), mask)
				asm.ORL(mask, bits)
			}
			if done := (k + 1) * s.lanes; done%8 == 0 {
				asm.MOVB(bits.As8L(), op.Mem{Base: hits, Disp: done/8 - 1})
			}
		}
		asm.ADDQ(op.U8(vectors*s.lanes/8), hits)
	})
	s.reduce(asm.VMINPD, least...)
	asm.RET()
}

// atMost gives a bit for each lane in which x ≤ y.
func (s isa) atMost(x, y reg.VecVirtual) reg.GPVirtual {
	const lessOrEqual = op.U8(2)
	bits := asm.GP32()
	if s.lanes == 8 {
		mask := asm.K()
		asm.VCMPPD(lessOrEqual, y, x, mask)
		asm.KMOVB(mask, bits)
	} else {
		asm.VCMPPD(lessOrEqual, y, x, y)
		asm.VMOVMSKPD(y, bits)
	}
	return bits
}

func (s isa) relax() {
	const positionBits = 1<<11 - 1 // matches vec.MostRelaxed
	positions := asm.GLOBL("positions"+s.suffix, asm.RODATA|asm.NOPTR)
	for lane := range s.lanes {
		asm.DATA(8*lane, op.U64(lane))
	}
	maskBits, stepBits := constant(math.Float64frombits(positionBits)), constant(math.Float64frombits(uint64(s.lanes)))
	s.function("relax", "func(distances, costs, v []float64, u, offset float64) float64")
	distances, costs, v := base("distances"), base("costs"), base("v")
	u, offset, least := s.broadcast("u"), s.broadcast("offset"), several(2, s.infinity)
	position, mask, step := s.load(positions), s.load(maskBits), s.load(stepBits)
	s.sweep(length("distances"), unrolled, func(vectors int, at address) {
		for k := range vectors {
			distance := s.load(at(costs, k))
			asm.VSUBPD(u, distance, distance)
			asm.VSUBPD(at(v, k), distance, distance)
			asm.VADDPD(offset, distance, distance)
			asm.VMINPD(at(distances, k), distance, distance)
			asm.VMOVUPD(distance, at(distances, k))
			asm.VANDNPD(distance, mask, distance)
			asm.VORPD(position, distance, distance)
			asm.VMINPD(distance, least[k%2], least[k%2])
			asm.VPADDQ(step, position, position)
		}
	})
	s.reduce(asm.VMINPD, least...)
	asm.RET()
}

// extent relies on VMINPD and VMAXPD, which give their first operand here if either is NaN.
func (s isa) extent() {
	s.function("extent", "func(values []float64) (lowest, highest, top, odd float64)")
	values := base("values")
	below := func() reg.VecVirtual { return s.load(constant(math.Inf(-1))) }
	lowest, finite, highest, poison, zero := several(2, s.infinity), several(2, below), several(2, below), several(2, s.zero), s.zero()
	s.sweep(length("values"), unrolled, func(vectors int, at address) {
		for k := range vectors {
			value, other := s.load(at(values, k)), s.vector()
			asm.VMINPD(lowest[k%2], value, lowest[k%2])
			asm.VMAXPD(highest[k%2], value, highest[k%2])
			asm.VMINPD(value, zero, other)
			asm.VFMADD231PD(other, other, poison[k%2])
			// An infinity becomes NaN, and is passed over.
			asm.VFMADD231PD(zero, value, value)
			asm.VMAXPD(finite[k%2], value, finite[k%2])
		}
	})
	totals := []reg.Register{
		s.fold(asm.VMINPD, lowest...), s.fold(asm.VMAXPD, finite...), s.fold(asm.VMAXPD, highest...), s.fold(asm.VADDPD, poison...),
	}
	asm.VZEROUPPER()
	for k, total := range totals {
		asm.Store(total, asm.ReturnIndex(k))
	}
	asm.RET()
}
