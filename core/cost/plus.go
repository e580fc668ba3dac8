package cost

import (
	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
)

// Plus adds left[i] · right[j] to a cost. No entry may be negative. It is quick where most of left is 0.
func Plus(source Source, left, right array.Matrix) Source {
	return plus{source, left, right, right.T().Clone()}
}

type plus struct {
	Source
	left, right, rightByTerm array.Matrix
}

func (p plus) At(i, j int) float64 { return p.Source.At(i, j) + vec.Dot(p.left.Row(i), p.right.Row(j)) }

func (p plus) Pick(rows, cols []int) Source {
	return Plus(p.Source.Pick(rows, cols), p.left.Pick(rows), p.right.Pick(cols))
}

func (p plus) Read(block *Block, i0, i1, j0, j1 int) {
	block.own(i1-i0, j1-j0)
	for r, costs := range block.readInner(p.Source, i0, i1, j0, j1) {
		copy(block.Rows[r], costs)
		for term, factor := range p.left.Row(i0 + r) {
			if factor != 0 {
				vec.Axpy(block.Rows[r], factor, p.rightByTerm.Row(term)[j0:j1])
			}
		}
	}
}
