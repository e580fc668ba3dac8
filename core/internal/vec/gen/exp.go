package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	// These two match vec.lowestExponent and vec.highestExponent.
	lowestExponent  = -600
	highestExponent = 700

	// Adding this rounds to an integer and leaves it, biased, in the low bits.
	rounder = 3<<51 + 1023
	// The high part has 32 bits, so its multiples are exact.
	ln2High = 2977044471.0 / (1 << 32)
	ln2Low  = math.Ln2 - ln2High
	// The Taylor series of this degree is good to 1e-17 on |r| ≤ ln 2 / 2.
	degree = 13
)

// splitExp writes each x as k ln 2 + r, and returns 2^k and expm1(r). The steps
// go across the vectors so that their latencies overlap.
func (s isa) splitExp(xs []reg.VecVirtual) (powers, series []reg.VecVirtual) {
	powers = several(len(xs), func() reg.VecVirtual { return s.load(constant(rounder)) })
	for k, x := range xs {
		whole := s.vector()
		asm.VMAXPD(constant(lowestExponent), x, x)
		asm.VMINPD(constant(highestExponent), x, x)
		asm.VFMADD231PD(constant(math.Log2E), x, powers[k])
		asm.VSUBPD(constant(rounder), powers[k], whole)
		asm.VFNMADD231PD(constant(ln2High), whole, x)
		asm.VFNMADD231PD(constant(ln2Low), whole, x)
		asm.VPSLLQ(op.U8(52), powers[k], powers[k])
	}
	inverseFactorial := func(n int) op.Mem { return constant(1 / math.Gamma(float64(n+1))) }
	series = several(len(xs), func() reg.VecVirtual { return s.load(inverseFactorial(degree)) })
	for n := degree - 1; n >= 1; n-- {
		coefficient := s.load(inverseFactorial(n))
		for k, x := range xs {
			asm.VFMADD213PD(coefficient, x, series[k])
		}
	}
	for k, x := range xs {
		asm.VMULPD(x, series[k], series[k])
	}
	return powers, series
}

// interleaved is as many exponentials as fit in the registers.
func (s isa) interleaved() int { return s.lanes }

func (s isa) expm1() {
	s.function("expm1", "func(values []float64, inner, outer float64)")
	values, inner, outer := base("values"), s.broadcast("inner"), s.broadcast("outer")
	s.sweep(length("values"), s.interleaved(), func(vectors int, at address) {
		xs := several(vectors, s.vector)
		for k, x := range xs {
			asm.VMULPD(at(values, k), inner, x)
		}
		powers, series := s.splitExp(xs)
		for k, x := range xs {
			asm.VSUBPD(constant(1), powers[k], x)
			asm.VFMADD231PD(powers[k], series[k], x)
			asm.VMULPD(outer, x, x)
			asm.VMOVUPD(x, at(values, k))
		}
	})
	s.finish()
}

func (s isa) gibbs() {
	s.function("gibbs", "func(out, costs, v []float64, u, scale float64)")
	out, costs, v := base("out"), base("costs"), base("v")
	u, scale := s.broadcast("u"), s.broadcast("scale")
	s.sweep(length("out"), s.interleaved(), func(vectors int, at address) {
		xs := several(vectors, s.vector)
		for k, x := range xs {
			asm.VSUBPD(at(costs, k), u, x)
			asm.VADDPD(at(v, k), x, x)
			asm.VMULPD(scale, x, x)
		}
		powers, series := s.splitExp(xs)
		for k, result := range series {
			asm.VFMADD213PD(powers[k], powers[k], result)
			// Takes clamped arguments to exactly zero.
			asm.VSUBPD(constant(3e-261), result, result)
			asm.VMAXPD(constant(0), result, result)
			asm.VMOVUPD(result, at(out, k))
		}
	})
	s.finish()
}

// log writes each value as 2^k m, with m within √2 of 1, and takes log m = 2 atanh((m − 1)/(m + 1)).
func (s isa) log() {
	const terms, mantissa = 11, 1<<52 - 1
	bitsOf := func(pattern uint64) op.Mem { return constant(math.Float64frombits(pattern)) }
	s.function("log", "func(values []float64)")
	values := base("values")
	s.sweep(length("values"), unrolled, func(vectors int, at address) {
		for k := range vectors {
			m, power, square, series := s.load(at(values, k)), s.vector(), s.vector(), s.load(constant(2.0/(2*terms-1)))
			asm.VPADDQ(bitsOf(math.Float64bits(1)-math.Float64bits(1/math.Sqrt2)), m, m)
			asm.VPSRLQ(op.U8(52), m, power)
			asm.VORPD(constant(1<<52), power, power)
			asm.VSUBPD(constant(1<<52+1023), power, power)
			asm.VANDPD(bitsOf(mantissa), m, m)
			asm.VPADDQ(constant(1/math.Sqrt2), m, m)
			asm.VADDPD(constant(1), m, square)
			asm.VSUBPD(constant(1), m, m)
			asm.VDIVPD(square, m, m)
			asm.VMULPD(m, m, square)
			for n := terms - 2; n >= 0; n-- {
				asm.VFMADD213PD(constant(2/float64(2*n+1)), square, series)
			}
			asm.VMULPD(m, series, series)
			asm.VFMADD231PD(constant(math.Ln2), power, series)
			asm.VMOVUPD(series, at(values, k))
		}
	})
	s.finish()
}
