package cost

import (
	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
)

// PlusProducts is source + left·rightᵀ, for row-major factors.
func PlusProducts(source Source, left, right array.Matrix) Source {
	return &products{source, left, right, right.Panels()}
}

type products struct {
	Source
	left, right array.Matrix
	panels      vec.Panels
}

func (p *products) At(i, j int) float64 {
	return p.Source.At(i, j) + vec.Dot(p.left.Row(i), p.right.Row(j))
}

func (p *products) Pick(rows, cols []int) Source {
	return PlusProducts(p.Source.Pick(rows, cols), p.left.Pick(rows), p.right.Pick(cols))
}

func (p *products) Read(block *Block, i0, i1, j0, j1 int) {
	stride := block.own(i1-i0, j1-j0)
	for i := i0; i < i1; i += vec.TileRows {
		p.panels.Products(vec.Tile{Out: block.buffer[(i-i0)*stride:], Stride: stride, Lo: j0, Hi: j1}, p.left.Data[i*p.left.Cols:])
	}
	for r, row := range block.readInner(p.Source, i0, i1, j0, j1) {
		vec.Axpy(block.Rows[r], 1, row)
	}
}
