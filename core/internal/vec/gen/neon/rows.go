package main

import (
	"fmt"
	"math"
)

// tile pairs 4 points with panels of 128 bytes, each in two halves. V16 to V31 hold the sums.
func (p precision) tile(kind string) {
	f := p.function(kind, false, "out []T", "stride int", "x []T", "panels []T", "features int", "count int")
	f.bases("out", "x", "panels")
	for r, name := range []string{"stride", "features", "count"} {
		emit("MOVD %s+%d(FP), R%d", name, f[name], 3+r)
	}
	shift := 2 + p.bytes/8
	emit("LSL $%d, R3", shift)
	label("panel")
	for half := range 2 {
		for v := 16; v < 32; v++ {
			emit("VEOR V%d.B16, V%[1]d.B16, V%[1]d.B16", v)
		}
		emit("ADD $%d, R2, R6", 64*half)
		emit("MOVD R4, R7")
		emit("MOVD R1, R8")
		for row := 1; row < 4; row++ {
			emit("ADD R4<<%d, R%d, R%d", shift, 7+row, 8+row)
		}
		label(fmt.Sprint("feature", half))
		emit("VLD1 (R6), %s", four(0))
		emit("ADD $128, R6")
		for row := range 4 {
			emit("VLD1R.P %d(R%d), [V%d.%s]", p.bytes, 8+row, 4+row, p.lanes)
			for k := range 4 {
				if sum, difference := 16+4*row+k, 8+4*(row%2)+k; kind == "products" {
					p.op("FMLA", sum, k, 4+row)
				} else {
					p.op("FSUB", difference, k, 4+row)
					p.op("FMLA", sum, difference, difference)
				}
			}
		}
		emit("SUBS $1, R7")
		emit("BNE feature%d", half)
		emit("MOVD R0, R6")
		for row := range 4 {
			if sums := 16 + 4*row; kind == "lessDistances" {
				emit("VLD1 (R6), %s", four(0))
				emit("VEOR V4.B16, V4.B16, V4.B16")
				for k := range 4 {
					p.op("FSUB", sums+k, k, sums+k)
					p.op("FMAXNM", sums+k, sums+k, 4)
				}
			}
			emit("VST1 %s, (R6)", four(16+4*row))
			emit("ADD R3, R6")
		}
		emit("ADD $64, R0")
	}
	emit("ADD R4<<7, R2")
	emit("SUBS $1, R5")
	emit("BNE panel")
	emit("RET")
}

func (p precision) fill(v int, value float64) {
	for k := range 4 {
		p.constant(v+k, value)
	}
}

// load fetches the next four vectors of the slice in register r.
func load(r, v int) { emit("VLD1.P 64(R%d), %s", r, four(v)) }

func (p precision) minDiff() {
	f := p.function("minDiff", true, "x []T", "y []T")
	f.bases("x", "y")
	p.fill(8, math.Inf(1))
	p.sweep(f, "x", func() {
		load(0, 0)
		load(1, 4)
		for k := range 4 {
			p.op("FSUB", k, k, 4+k)
			p.op("FMINNM", 8+k, 8+k, k)
		}
	})
	p.reduce(f, "FMINNM", 8)
}

func dot() {
	f := double.function("dot", true, "x []T", "y []T")
	f.bases("x", "y")
	double.fill(8, 0)
	double.sweep(f, "x", func() {
		load(0, 0)
		load(1, 4)
		for k := range 4 {
			double.op("FMLA", 8+k, k, 4+k)
		}
	})
	double.reduce(f, "FADD", 8)
}

func (p precision) axpy() {
	f := p.function("axpy", false, "out []T", "factor T", "x []T")
	f.bases("out", "x")
	p.broadcast(f, "factor", 8)
	p.sweep(f, "out", func() {
		emit("VLD1 (R0), %s", four(0))
		load(1, 4)
		for k := range 4 {
			p.op("FMLA", k, 4+k, 8)
		}
		emit("VST1.P %s, 64(R0)", four(0))
	})
	emit("RET")
}

func scan() {
	const u, limit, least, bits = 12, 13, 16, 20
	p := double
	f := p.function("scan", true, "hits []uint64", "costs []T", "v []T", "limits []T", "u T", "limit T")
	f.bases("hits", "costs", "v", "limits")
	p.broadcast(f, "u", u)
	p.broadcast(f, "limit", limit)
	p.fill(least, math.Inf(1))
	for lane := range 8 {
		emit("MOVD $%d, R15", 1<<lane)
		emit("VMOV R15, V%d.D[%d]", bits+lane/2, lane%2)
	}
	p.sweep(f, "costs", func() {
		load(1, 0)
		load(2, 4)
		load(3, 8)
		for k := range 4 {
			p.op("FSUB", k, k, u)
			p.op("FSUB", k, k, 4+k)
			p.op("FMINNM", least+k, least+k, k)
			p.op("FMAXNM", 8+k, 8+k, limit)
			p.op("FCMGE", k, 8+k, k)
			if emit("VAND V%d.B16, V%d.B16, V%[2]d.B16", bits+k, k); k > 0 {
				emit("VORR V%d.B16, V0.B16, V0.B16", k)
			}
		}
		emit("VADDP V0.D2, V0.D2, V0.D2")
		emit("VMOV V0.D[0], R15")
		emit("MOVB.P R15, 1(R0)")
	})
	p.reduce(f, "FMINNM", least)
}
