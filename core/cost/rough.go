package cost

import (
	"math"
	"slices"

	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// Rough reads squared distances in single precision, as products of (−2x, |x|², 1) with (y, 1, |y|²).
// That is a third of the work. Its At is still accurate.
type Rough struct {
	Source
	// Error bounds that of each cost that is read.
	Error  float64
	terms  int
	x      []float32
	panels vec.SinglePanels
}

// MayBeRough tells whether a cost is a plain squared distance between points.
func MayBeRough(source Source) bool {
	p, ok := source.(*Points)
	return ok && p.formula.Ground == (SquaredEuclidean{}) && p.x.Embedded.Cols == 0
}

// NewRough gives nil for any other cost, and for points that do not suit single precision.
func NewRough(ctl *work.Control, source Source) *Rough {
	if !MayBeRough(source) {
		return nil
	}
	p := source.(*Points)
	n, m := p.Dims()
	d, centre := p.x.Points.Cols, p.y.Points.Mean()
	if work.CheckMemory(8*float64(n+m)*float64(d+2), "", "") != nil {
		return nil
	}
	var (
		sides [2][]float32
		reach float64
	)
	for side, cloud := range []Cloud{p.x.Cloud, p.y.Cloud} {
		sides[side] = make([]float32, (cloud.Points.Rows+vec.TileRows*(1-side))*(d+2))
		var farthest float64
		for i := range cloud.Points.Rows {
			ctl.Poll()
			out, square := sides[side][i*(d+2):], vec.SquaredDistance(cloud.Points.Row(i), centre)
			for k, value := range cloud.Points.Row(i) {
				out[k] = float32((value - centre[k]) * float64(3*side-2))
			}
			out[d+side], out[d+1-side], farthest = float32(square), 1, max(farthest, square)
		}
		reach += math.Sqrt(farthest)
	}
	if reach < 1e-10 || reach > 1e10 {
		return nil
	}
	// The terms' sizes add up to at most reach². Each is rounded twice, and each partial sum once.
	return &Rough{source, 0x1p-24 * float64(d+5) * reach * reach, d + 2, sides[0], vec.PackSingles(sides[1], d+2)}
}

// Tile stores the costs of vec.TileRows rows from i on, which may go beyond the last, for the columns lo to hi.
func (r *Rough) Tile(out []float32, stride, i, lo, hi int) {
	r.panels.Products(out, stride, r.x[i*r.terms:], lo, hi)
}

// Read takes blocks whose first column is a multiple of vec.SingleWidth.
func (r *Rough) Read(block *Block, i0, i1, j0, j1 int) {
	block.own(i1-i0, j1-j0)
	block.singles = slices.Grow(block.singles[:0], vec.TileRows*BlockCols)[:vec.TileRows*BlockCols]
	for lo := j0; lo < j1; lo += BlockCols {
		hi := min(lo+BlockCols, j1)
		for i := i0; i < i1; i += vec.TileRows {
			r.Tile(block.singles, BlockCols, i, lo, hi)
			for k, row := range block.Rows[i-i0 : min(i+vec.TileRows, i1)-i0] {
				vec.Widen(row[lo-j0:hi-j0], block.singles[k*BlockCols:])
			}
		}
	}
}

// ReadError is 0 unless the source is Rough.
func ReadError(source Source) float64 {
	if rough, ok := source.(*Rough); ok {
		return rough.Error
	}
	return 0
}
