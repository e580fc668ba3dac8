package cost

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
)

// Formula says how a cost follows from two points: their squared distance, plain
// or in the space of a kernel, less the squared distance of their embeddings.
type Formula struct {
	// Gamma > 0 chooses the RBF kernel, or the polynomial one if Degree > 0.
	Gamma, Coef0 float64
	Degree       int
	// Below Doubt, rounding may have spoiled a cost. Mend then gets the original
	// indices and the cost as computed, and returns an accurate one.
	Doubt float64
	Mend  func(i, j int, rough float64) float64
}

// Polynomial is the polynomial kernel of two points with the given inner product.
func (f *Formula) Polynomial(product float64) float64 {
	base, power := f.Gamma*product+f.Coef0, 1.0
	for range f.Degree {
		power *= base
	}
	return power
}

// Cloud is one side of a cost. Both matrices are row-major; Embedded may be absent.
type Cloud struct{ Points, Embedded array.Matrix }

type side struct {
	Cloud
	original []int
	self     []float64 // k(x, x) of a polynomial kernel
}

func (s side) pick(rows []int) side {
	picked := side{Cloud: Cloud{Points: s.Points.Pick(rows)}, original: array.Pick(s.original, rows)}
	if s.Embedded.Cols > 0 {
		picked.Embedded = s.Embedded.Pick(rows)
	}
	if s.self != nil {
		picked.self = array.Pick(s.self, rows)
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
	prepare := func(cloud Cloud) side {
		s := side{Cloud: cloud, original: array.Range(cloud.Points.Rows)}
		if formula.Degree > 0 {
			for i := range s.original {
				s.self = append(s.self, formula.Polynomial(vec.Dot(s.Points.Row(i), s.Points.Row(i))))
			}
		}
		return s
	}
	return pack(formula, prepare(x), prepare(y))
}

// Euclidean is the squared distance between the rows of two matrices.
func Euclidean(x, y array.Matrix) *Points {
	return FromPoints(Cloud{Points: x.RowMajor()}, Cloud{Points: y.RowMajor()}, Formula{})
}

func pack(formula Formula, x, y side) *Points {
	return &Points{formula, x, y, vec.Pack(y.Points), vec.Pack(y.Embedded)}
}

// Dims is the shape.
func (p *Points) Dims() (n, m int) { return p.x.Points.Rows, p.y.Points.Rows }

// Pick copies the chosen points.
func (p *Points) Pick(rows, cols []int) Source {
	return pack(p.formula, p.x.pick(rows), p.y.pick(cols))
}

// Read finishes one small tile at a time, while it is in the nearest cache.
func (p *Points) Read(block *Block, i0, i1, j0, j1 int) {
	stride := block.own(i1-i0, j1-j0)
	for lo := j0; lo < j1; lo += BlockCols {
		for i := i0; i < i1; i += vec.TileRows {
			tile := vec.Tile{Out: block.buffer[(i-i0)*stride+lo-j0:], Stride: stride, Lo: lo, Hi: min(lo+BlockCols, j1)}
			p.kernelDistances(tile, i, min(vec.TileRows, i1-i))
			if rank := p.x.Embedded.Cols; rank > 0 {
				p.embedded.LessDistances(tile, p.x.Embedded.Data[i*rank:])
			}
		}
	}
}

func (p *Points) kernelDistances(tile vec.Tile, i, rows int) {
	x := p.x.Points.Data[i*p.x.Points.Cols:]
	if p.formula.Degree > 0 {
		p.panels.Products(tile, x)
		for r := range rows {
			row := tile.Row(r)
			for k, self := range p.y.self[tile.Lo:tile.Hi] {
				row[k] = max(p.x.self[i+r]+self-2*p.formula.Polynomial(row[k]), 0)
			}
		}
		return
	}
	p.panels.Distances(tile, x)
	if p.formula.Gamma > 0 {
		for r := range rows {
			vec.Expm1(tile.Row(r), -p.formula.Gamma, -2)
		}
	}
}

// At is one entry.
func (p *Points) At(i, j int) float64 {
	x, y := p.x.Points.Row(i), p.y.Points.Row(j)
	value := vec.SquaredDistance(x, y)
	if f := &p.formula; f.Degree > 0 {
		value = p.x.self[i] + p.y.self[j] - 2*f.Polynomial(vec.Dot(x, y))
	} else if f.Gamma > 0 {
		value = -2 * math.Expm1(-f.Gamma*value)
	}
	if p.x.Embedded.Cols > 0 {
		value -= vec.SquaredDistance(p.x.Embedded.Row(i), p.y.Embedded.Row(j))
	}
	return p.mended(i, j, max(value, 0))
}

func (p *Points) mended(i, j int, rough float64) float64 {
	if rough < p.formula.Doubt {
		return p.formula.Mend(p.x.original[i], p.y.original[j], rough)
	}
	return rough
}

var zeros [BlockCols]float64

// mend corrects, in place, a block that Read has filled.
func (p *Points) mend(i0, j0 int, rows [][]float64) {
	for r, row := range rows {
		if vec.MinDiff(row, zeros[:]) < p.formula.Doubt {
			for k, rough := range row {
				row[k] = p.mended(i0+r, j0+k, rough)
			}
		}
	}
}
