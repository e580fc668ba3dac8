package main

import "math"

// The constants and the method are those of ../exp.go and ../single.go.
const (
	lowestExponent, highestExponent, lowestSingleExponent = -600, 700, -60

	ln2High = 2977044471.0 / (1 << 32)
	ln2Low  = math.Ln2 - ln2High
	degree  = 13
)

// Four arguments are in V0 to V3, their powers of two go to V4, and their series to V8 or V12.
const powers, series = 4, 8

// table loads constants where the loop needs them, since the registers are too few for all.
func table(name string, values ...float64) {
	for k, value := range values {
		emit("DATA %s<>+%d(SB)/8, $0x%016x", name, 8*k, math.Float64bits(value))
	}
	emit("GLOBL %s<>(SB), RODATA|NOPTR, $%d", name, 8*len(values))
}

func expTable(name string) {
	values := []float64{lowestExponent, highestExponent, 3<<51 + 1023, math.Log2E, ln2High, ln2Low}
	for n := degree; n >= 1; n-- {
		values = append(values, 1/math.Gamma(float64(n+1)))
	}
	table(name, values...)
}

// splitExp writes each argument as k ln 2 + r, and leaves 2^k and expm1(r). It uses V16 to V21 and R13.
func splitExp(name string) {
	const lowest, highest, rounder, log2e, high, low = 16, 17, 18, 19, 20, 21
	p := double
	emit("MOVD $%s<>(SB), R13", name)
	for v := lowest; v <= low; v++ {
		emit("VLD1R.P 8(R13), [V%d.D2]", v)
	}
	for k := range 4 {
		p.op("FMAXNM", k, k, lowest)
		p.op("FMINNM", k, k, highest)
		copyVector(powers+k, rounder)
		p.op("FMLA", powers+k, k, log2e)
		p.op("FSUB", series+k, powers+k, rounder)
		p.op("FMLS", k, series+k, high)
		p.op("FMLS", k, series+k, low)
		emit("VSHL $52, V%d.D2, V%[1]d.D2", powers+k)
	}
	// Horner's rule goes back and forth between two sets of registers, and ends in the first.
	for step := range degree {
		now, before := series+step%2*4, series+(step+1)%2*4
		emit("VLD1R.P 8(R13), [V16.D2]")
		for k := range 4 {
			if copyVector(now+k, 16); step > 0 {
				p.op("FMLA", now+k, before+k, k)
			}
		}
	}
	for k := range 4 {
		p.op("FMUL", series+k, series+k, k)
	}
}

func gibbs() {
	const u, scale, tiny, zero = 24, 25, 26, 27
	p := double
	expTable("gibbsTable")
	f := p.function("gibbs", false, "out []T", "costs []T", "v []T", "u T", "scale T")
	f.bases("out", "costs", "v")
	p.broadcast(f, "u", u)
	p.broadcast(f, "scale", scale)
	p.constant(tiny, 3e-261)
	p.constant(zero, 0)
	p.sweep(f, "out", func() {
		load(1, 0)
		load(2, 4)
		for k := range 4 {
			p.op("FSUB", k, u, k)
			p.op("FADD", k, k, 4+k)
			p.op("FMUL", k, k, scale)
		}
		splitExp("gibbsTable")
		for k := range 4 {
			p.op("FMLA", powers+k, powers+k, series+k)
			p.op("FSUB", k, powers+k, tiny)
			p.op("FMAXNM", k, k, zero)
		}
		emit("VST1.P %s, 64(R0)", four(0))
	})
	emit("RET")
}

func expm1() {
	const inner, outer, one = 24, 25, 26
	p := double
	expTable("expm1Table")
	f := p.function("expm1", false, "values []T", "inner T", "outer T")
	f.bases("values")
	p.broadcast(f, "inner", inner)
	p.broadcast(f, "outer", outer)
	p.constant(one, 1)
	p.sweep(f, "values", func() {
		emit("VLD1 (R0), %s", four(0))
		for k := range 4 {
			p.op("FMUL", k, k, inner)
		}
		splitExp("expm1Table")
		for k := range 4 {
			p.op("FSUB", k, powers+k, one)
			p.op("FMLA", k, powers+k, series+k)
			p.op("FMUL", k, k, outer)
		}
		emit("VST1.P %s, 64(R0)", four(0))
	})
	emit("RET")
}

func gibbsSingle() {
	const degree, sums, u, scale, lowest, rounder, coefficients = 6, 16, 20, 21, 22, 23, 24
	p := single
	f := p.function("gibbs", true, "costs []T", "v []T", "u T", "scale T")
	f.bases("costs", "v")
	p.broadcast(f, "u", u)
	p.broadcast(f, "scale", scale)
	p.constant(0, math.Log2E)
	p.op("FMUL", scale, scale, 0)
	p.constant(lowest, lowestSingleExponent*math.Log2E)
	p.constant(rounder, 3<<22+127)
	for n := range degree + 1 {
		p.constant(coefficients+n, math.Pow(math.Ln2, float64(n))/math.Gamma(float64(n+1)))
	}
	p.fill(sums, 0)
	p.sweep(f, "costs", func() {
		emit("VLD1 (R0), %s", four(0))
		load(1, 4)
		for k := range 4 {
			p.op("FSUB", k, k, 4+k)
			p.op("FSUB", k, u, k)
			p.op("FMUL", k, k, scale)
			p.op("FMAXNM", k, k, lowest)
			p.op("FADD", powers+k, k, rounder)
			p.op("FSUB", series+k, powers+k, rounder)
			p.op("FSUB", k, k, series+k)
			emit("VSHL $23, V%d.S4, V%[1]d.S4", powers+k)
		}
		for step := range degree + 1 {
			for k := range 4 {
				now, before := series+step%2*4+k, series+(step+1)%2*4+k
				if copyVector(now, coefficients+degree-step); step > 0 {
					p.op("FMLA", now, before, k)
				}
			}
		}
		for k := range 4 {
			p.op("FMUL", k, series+k, powers+k)
			p.op("FADD", sums+k, sums+k, k)
		}
		emit("VST1.P %s, 64(R0)", four(0))
	})
	p.reduce(f, "FADD", sums)
}
