package cost

import (
	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
)

// A tile of targets has at most this many coordinates, unless it is a single panel.
const cachedCoordinates = 3 << 13

// Formula says how a cost follows from two points: their ground cost, less the squared
// distance of their embeddings.
type Formula struct {
	Ground Ground
	// Below RecomputeBelow, rounding may have spoiled a cost. Recompute then gets the
	// original indices and the cost as computed, and returns an accurate one.
	RecomputeBelow float64
	Recompute      func(i, j int, rough float64) float64
}

// Cloud is one side of a cost. Both matrices are row-major; Embedded may be absent.
type Cloud struct{ Points, Embedded array.Matrix }

type side struct {
	Cloud
	original []int     // nil until points are picked
	squares  []float64 // |x|², if the ground cost needs it
}

func (s *side) index(i int) int {
	if s.original == nil {
		return i
	}
	return s.original[i]
}

func (s *side) pick(rows []int) side {
	picked := side{Cloud: Cloud{Points: s.Points.Pick(rows)}, original: make([]int, len(rows))}
	for k, i := range rows {
		picked.original[k] = s.index(i)
	}
	if s.Embedded.Cols > 0 {
		picked.Embedded = s.Embedded.Pick(rows)
	}
	if s.squares != nil {
		picked.squares = array.Pick(s.squares, rows)
	}
	return picked
}

// Points computes costs when they are read, in memory linear in n + m.
type Points struct {
	formula          Formula
	x, y             side
	panels, embedded vec.Panels
}

// FromPoints keeps the clouds without copying them.
func FromPoints(x, y Cloud, formula Formula) *Points {
	squared := needsSquares(formula.Ground, x.Points, y.Points)
	prepare := func(cloud Cloud) side {
		s := side{Cloud: cloud}
		if squared {
			for i := range s.Points.Rows {
				s.squares = append(s.squares, vec.Dot(s.Points.Row(i), s.Points.Row(i)))
			}
		}
		return s
	}
	return pack(formula, prepare(x), prepare(y))
}

// Squared is the squared distance between the rows of two matrices.
func Squared(x, y array.Matrix) *Points {
	return FromPoints(Cloud{Points: x.RowMajor()}, Cloud{Points: y.RowMajor()}, Formula{Ground: SquaredEuclidean{}})
}

func pack(formula Formula, x, y side) *Points {
	return &Points{formula, x, y, y.Points.Panels(), y.Embedded.Panels()}
}

// Dims is the shape.
func (p *Points) Dims() (n, m int) { return p.x.Points.Rows, p.y.Points.Rows }

// Pick copies the chosen points.
func (p *Points) Pick(rows, cols []int) Source {
	return pack(p.formula, p.x.pick(rows), p.y.pick(cols))
}

// Read finishes one small tile at a time, while its targets are in a near cache.
func (p *Points) Read(block *Block, i0, i1, j0, j1 int) {
	stride, width := block.own(i1-i0, j1-j0), BlockCols
	// Halving leaves no narrow tile at the end of a block.
	for width > vec.PanelWidth && width*Terms(p) > cachedCoordinates {
		width /= 2
	}
	sources := p.x.Points.Data[i0*p.x.Points.Cols : i1*p.x.Points.Cols]
	multiplied := p.x.squares != nil && p.panels.ProductsBySlabs(vec.Tile{Out: block.buffer, Stride: stride, Lo: j0, Hi: j1}, sources, &block.slabs)
	for lo := j0; lo < j1; lo += width {
		for i := i0; i < i1; i += vec.TileRows {
			tile := vec.Tile{Out: block.buffer[(i-i0)*stride+lo-j0:], Stride: stride, Lo: lo, Hi: min(lo+width, j1)}
			if p.x.squares != nil && !multiplied {
				p.panels.Products(tile, p.from(i))
			}
			p.formula.Ground.fill(p, tile, i, min(vec.TileRows, i1-i))
			if rank := p.x.Embedded.Cols; rank > 0 {
				p.embedded.LessDistances(tile, p.x.Embedded.Data[i*rank:])
			}
		}
	}
}

// from is the sources from row i on.
func (p *Points) from(i int) []float64 { return p.x.Points.Data[i*p.x.Points.Cols:] }

// At is one entry.
func (p *Points) At(i, j int) float64 { return p.mended(i, j, p.formula.between(&p.x, i, &p.y, j)) }

func (f *Formula) between(x *side, i int, y *side, j int) float64 {
	value := f.Ground.Between(x.Points.Row(i), y.Points.Row(j))
	if x.Embedded.Cols > 0 {
		value -= vec.SquaredDistance(x.Embedded.Row(i), y.Embedded.Row(j))
	}
	return max(value, 0)
}

// Clouds are the two sides, as the ground cost sees them.
func (p *Points) Clouds() (x, y Cloud, ground Ground) { return p.x.Cloud, p.y.Cloud, p.formula.Ground }

func (p *Points) mended(i, j int, rough float64) float64 {
	if rough < p.formula.RecomputeBelow {
		return p.formula.Recompute(p.x.index(i), p.y.index(j), rough)
	}
	return rough
}

var zeros [BlockCols]float64

// mend corrects, in place, a block that Read has filled.
func (p *Points) mend(i0, j0 int, rows [][]float64) {
	for r, row := range rows {
		if vec.MinDiff(row, zeros[:]) < p.formula.RecomputeBelow {
			for k, rough := range row {
				row[k] = p.mended(i0+r, j0+k, rough)
			}
		}
	}
}
