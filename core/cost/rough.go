package cost

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

const singleRoundoff = 0x1p-24

// Rough reads costs between points in single precision, which is a third of the work.
type Rough struct {
	*Points
	// Error bounds that of each cost that is read.
	Error float64
	// Under an RBF metric, rest is 2 less the squared distance of the embeddings.
	distances, rest *roughDistances
	gamma           float32
}

// roughDistances are products of (−2x, |x|², 1) with (y, 1, |y|²).
type roughDistances struct {
	terms  int
	x      []float32
	panels vec.SinglePanels
	error  float64
}

// IsSquaredDistance tells whether a cost is a plain squared distance between points.
func IsSquaredDistance(source Source) bool {
	p, ok := source.(*Points)
	return ok && p.formula.Ground == (SquaredEuclidean{}) && p.x.Embedded.Cols == 0
}

// NewRough is for squared distances and RBF metrics. It gives nil for any other cost, and for
// points that do not suit single precision.
func NewRough(ctl *work.Control, source Source) *Rough {
	p, ok := source.(*Points)
	if !ok {
		return nil
	}
	rbf, isRBF := p.formula.Ground.(RBF)
	if !IsSquaredDistance(p) && !(isRBF && p.x.Embedded.Cols > 0) {
		return nil
	}
	r := &Rough{Points: p, distances: newRoughDistances(ctl, p.x.Points, p.y.Points, 0, 1), gamma: float32(rbf.Gamma)}
	if r.distances == nil {
		return nil
	}
	if r.Error = r.distances.error; !isRBF {
		return r
	}
	// The kernel is at most 1, so it is off by no more than its exponent is, and its own rounding.
	exponentError := rbf.Gamma * r.distances.error
	if r.rest = newRoughDistances(ctl, p.x.Embedded, p.y.Embedded, 2, -1); r.rest == nil || exponentError > 0.01 {
		return nil
	}
	r.Error = 2*(1.01*exponentError+10*singleRoundoff) + r.rest.error
	return r
}

// newRoughDistances is for offset + sign·|x − y|², or nil.
func newRoughDistances(ctl *work.Control, x, y array.Matrix, offset, sign float64) *roughDistances {
	d, centre := x.Cols, y.Mean()
	if work.CheckMemory(8*float64(x.Rows+y.Rows)*float64(d+2), "", "") != nil {
		return nil
	}
	var (
		sides [2][]float32
		reach float64
	)
	for side, points := range []array.Matrix{x, y} {
		sides[side] = make([]float32, (points.Rows+vec.TileRows*(1-side))*(d+2))
		var farthest float64
		for i := range points.Rows {
			ctl.Poll()
			out, square := sides[side][i*(d+2):], vec.SquaredDistance(points.Row(i), centre)
			factor, last := 1.0, [2]float64{1, square}
			if side == 0 {
				factor, last = -2*sign, [2]float64{offset + sign*square, sign}
			}
			for k, value := range points.Row(i) {
				out[k] = float32((value - centre[k]) * factor)
			}
			out[d], out[d+1], farthest = float32(last[0]), float32(last[1]), max(farthest, square)
		}
		reach += math.Sqrt(farthest)
	}
	if reach < 1e-10 || reach > 1e10 {
		return nil
	}
	// The terms' sizes add up to at most reach² and the offset, which comes last. Each is rounded twice, and each partial sum once.
	return &roughDistances{d + 2, sides[0], vec.PackSingles(sides[1], d+2), singleRoundoff * (float64(d+5)*reach*reach + 5*offset)}
}

func (r *roughDistances) tile(out []float32, stride, i, lo, hi int) {
	r.panels.Products(out, stride, r.x[i*r.terms:], lo, hi)
}

// Distances stores the squared distances of vec.TileRows rows from i on, which may go beyond the last, for the columns lo to hi.
func (r *Rough) Distances(out []float32, stride, i, lo, hi int) {
	r.distances.tile(out, stride, i, lo, hi)
}

var singleZeros [BlockCols]float32

// Read takes blocks whose first column is a multiple of vec.SingleWidth.
func (r *Rough) Read(block *Block, i0, i1, j0, j1 int) {
	const size = vec.TileRows * BlockCols
	block.own(i1-i0, j1-j0)
	block.singles = slices.Grow(block.singles[:0], 2*size)[:2*size]
	distances, rest := block.singles[:size], block.singles[size:]
	for lo := j0; lo < j1; lo += BlockCols {
		hi := min(lo+BlockCols, j1)
		for i := i0; i < i1; i += vec.TileRows {
			if r.distances.tile(distances, BlockCols, i, lo, hi); r.rest != nil {
				r.rest.tile(rest, BlockCols, i, lo, hi)
			}
			for k, row := range block.Rows[i-i0 : min(i+vec.TileRows, i1)-i0] {
				costs := distances[k*BlockCols:][:vec.RoundUp(hi-lo, vec.SingleWidth)]
				if r.rest != nil {
					kernel := costs
					vec.GibbsSingle(kernel, singleZeros[:], 0, r.gamma)
					costs = rest[k*BlockCols:][:len(kernel)]
					vec.AxpySingle(costs, -2, kernel)
				}
				vec.Widen(row[lo-j0:hi-j0], costs)
			}
		}
	}
}

// At is in double precision. Like the points' Read, it does not recompute a cost near zero, which can take long.
func (r *Rough) At(i, j int) float64 { return r.formula.between(&r.x, i, &r.y, j) }

// ReadError is 0 unless the source is Rough.
func ReadError(source Source) float64 {
	if rough, ok := source.(*Rough); ok {
		return rough.Error
	}
	return 0
}
