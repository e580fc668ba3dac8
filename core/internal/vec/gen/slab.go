package main

import (
	"fmt"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These match those of vec.
const slabRows, slabFeatures, slabStep = 6, 192, 4

// addProducts adds the products of 6 points with one panel. x is the first of them, and the others follow
// slabFeatures apart. Its 12 sums need fewer loads for each than a tile's 8.
func (s isa) addProducts() {
	s.function("addProducts", "func(out []float64, stride int, x, panel []float64)")
	out, stride, panel := base("out"), integer("stride"), base("panel")
	asm.SHLQ(op.U8(3), stride)
	end := length("x")
	asm.LEAQ(op.Mem{Base: base("x"), Index: end, Scale: 8}, end)
	for half := range panelWidth / (2 * s.lanes) {
		offset := half * 2 * s.lanes * 8
		sums, x, y, row := several(2*slabRows, s.zero), base("x"), asm.GP64(), asm.GP64()
		asm.MOVQ(panel, y)
		asm.MOVQ(out, row)
		for range slabRows {
			asm.PREFETCHT0(op.Mem{Base: row, Disp: offset})
			asm.ADDQ(stride, row)
		}
		loop := fmt.Sprint("features", half)
		asm.Label(loop)
		for feature := range slabStep {
			at := offset + 8*panelWidth*feature
			ys := []reg.VecVirtual{s.load(op.Mem{Base: y, Disp: at}), s.load(op.Mem{Base: y, Disp: at + 8*s.lanes})}
			for r := range slabRows {
				xs := s.vector()
				asm.VBROADCASTSD(op.Mem{Base: x, Disp: 8 * (r*slabFeatures + feature)}, xs)
				for k := range ys {
					asm.VFMADD231PD(xs, ys[k], sums[2*r+k])
				}
			}
		}
		asm.ADDQ(op.U32(8*panelWidth*slabStep), y)
		asm.ADDQ(op.U8(8*slabStep), x)
		asm.CMPQ(x, end)
		asm.JB(op.LabelRef(loop))

		asm.MOVQ(out, row)
		for r := range slabRows {
			for k := range 2 {
				to := op.Mem{Base: row, Disp: offset + 8*s.lanes*k}
				asm.VADDPD(to, sums[2*r+k], sums[2*r+k])
				asm.VMOVUPD(sums[2*r+k], to)
			}
			asm.ADDQ(stride, row)
		}
	}
	s.finish()
}
