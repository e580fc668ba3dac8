package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// This matches vec.lowestSingleExponent.
const lowestSingleExponent = -60

func singleConstant(value float32) op.Mem {
	bits := uint64(math.Float32bits(value))
	return constant(math.Float64frombits(bits<<32 | bits))
}

func (s isa) broadcastSingle(param string) reg.VecVirtual {
	v := s.vector()
	asm.VBROADCASTSS(asm.Load(asm.Param(param), asm.XMM()), v)
	return v
}

// pairs is a slice's length as sweep counts it.
func pairs(slice string) reg.Register {
	count := length(slice)
	asm.SHRQ(op.U8(1), count)
	return count
}

func (s isa) reduceSingles(combine func(...op.Op), parts ...reg.VecVirtual) {
	total, other := s.fold(combine, parts...), asm.XMM()
	asm.VMOVSHDUP(total, other)
	combine(other, total, total)
	asm.VZEROUPPER()
	asm.Store(total, asm.ReturnIndex(0))
	asm.RET()
}

func (s isa) minDiffSingle() {
	s.function("minDiffSingle", "func(x, y []float32) float32")
	x, y := base("x"), base("y")
	least := several(unrolled, func() reg.VecVirtual { return s.load(singleConstant(float32(math.Inf(1)))) })
	s.sweep(pairs("x"), unrolled, func(vectors int, at address) {
		for k := range vectors {
			difference := s.load(at(x, k))
			asm.VSUBPS(at(y, k), difference, difference)
			asm.VMINPS(difference, least[k], least[k])
		}
	})
	s.reduceSingles(asm.VMINPS, least...)
}

// gibbsSingle works in powers of two, with a Taylor series that is good to 1.3e-7.
func (s isa) gibbsSingle() {
	const degree, rounder = 6, 3<<22 + 127
	s.function("gibbsSingle", "func(costs, v []float32, u, scale float32) float32")
	costs, v, u, scale, sum := base("costs"), base("v"), s.broadcastSingle("u"), s.broadcastSingle("scale"), s.zero()
	asm.VMULPS(singleConstant(math.Log2E), scale, scale)
	coefficient := func(n int) op.Mem {
		return singleConstant(float32(math.Pow(math.Ln2, float64(n)) / math.Gamma(float64(n+1))))
	}
	s.sweep(pairs("costs"), s.interleaved(), func(vectors int, at address) {
		xs, powers := several(vectors, s.vector), several(vectors, s.vector)
		for k, x := range xs {
			whole := s.vector()
			asm.VSUBPS(at(v, k), s.load(at(costs, k)), x)
			asm.VSUBPS(x, u, x)
			asm.VMULPS(scale, x, x)
			asm.VMAXPS(singleConstant(lowestSingleExponent*math.Log2E), x, x)
			asm.VADDPS(singleConstant(rounder), x, powers[k])
			asm.VSUBPS(singleConstant(rounder), powers[k], whole)
			asm.VSUBPS(whole, x, x)
			asm.VPSLLD(op.U8(23), powers[k], powers[k])
		}
		for k, x := range xs {
			series := s.load(coefficient(degree))
			for n := degree - 1; n >= 0; n-- {
				asm.VFMADD213PS(coefficient(n), x, series)
			}
			asm.VMULPS(powers[k], series, series)
			asm.VADDPS(series, sum, sum)
			asm.VMOVUPS(series, at(costs, k))
		}
	})
	s.reduceSingles(asm.VADDPS, sum)
}

func (s isa) axpySingle() {
	s.function("axpySingle", "func(out []float32, factor float32, x []float32)")
	out, x, factor := base("out"), base("x"), s.broadcastSingle("factor")
	s.sweep(pairs("out"), unrolled, func(vectors int, at address) {
		for k := range vectors {
			sum := s.load(at(out, k))
			asm.VFMADD231PS(at(x, k), factor, sum)
			asm.VMOVUPS(sum, at(out, k))
		}
	})
	s.finish()
}

func (s isa) widen() {
	s.function("widen", "func(out []float64, x []float32)")
	out, x := base("out"), base("x")
	s.sweep(length("out"), unrolled, func(vectors int, at address) {
		for k := range vectors {
			wide := s.vector()
			asm.VCVTPS2PD(op.Mem{Base: x, Disp: 4 * s.lanes * k}, wide)
			asm.VMOVUPD(wide, at(out, k))
		}
		asm.ADDQ(op.U32(4*s.lanes*vectors), x)
	})
	s.finish()
}
