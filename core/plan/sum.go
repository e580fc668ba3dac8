package plan

import (
	"cmp"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/linalg"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// Sum is an entropic plan with what clones add to it: the links that were known, and
// those spread to the points around them. Either may be nil.
type Sum struct {
	*Gibbs
	Links  *Sparse
	Spread *LowRank
}

// Parts takes a solver's plan apart. Any of the three may be nil.
func Parts(p Plan) Sum {
	if sum, ok := p.(Sum); ok {
		return sum
	}
	gibbs, _ := p.(*Gibbs)
	entries, _ := p.(*Sparse)
	return Sum{Gibbs: gibbs, Links: entries}
}

// Plan undoes Parts.
func (p Sum) Plan() Plan {
	switch {
	case p.Gibbs == nil:
		return p.Links
	case p.Links == nil && p.Spread == nil:
		return p.Gibbs
	}
	return p
}

// Check is for parts that came from the user.
func (p Sum) Check() error {
	if p.Gibbs == nil {
		return nil
	}
	n, m := p.Dims()
	if p.Links != nil && (p.Links.n != n || p.Links.m != m) {
		return work.Invalidf("the plan has entries of shape (%d, %d) but entropic fields of shape (%d, %d)", p.Links.n, p.Links.m, n, m)
	}
	return cmp.Or(p.Gibbs.Check(), p.Spread.check(n, m))
}

// Visit computes the rows from the cost.
func (p Sum) Visit(ctl *work.Control, lo, hi int, visit Visitor) {
	p.VisitWithCosts(ctl, lo, hi, func(i int, cols []int, mass, _ []float64) { visit(i, cols, mass) })
}

// VisitWithCosts adds each row's other masses to its entropic ones, whose cost is not sparse.
func (p Sum) VisitWithCosts(ctl *work.Control, lo, hi int, visit func(i int, cols []int, mass, costs []float64)) {
	var spread func(i int) []float64
	if p.Spread != nil {
		spread = p.Spread.rowReader(hi)
	}
	p.Gibbs.VisitWithCosts(ctl, lo, hi, func(i int, cols []int, mass, costs []float64) {
		if spread != nil {
			vec.Axpy(mass, 1, spread(i))
		}
		if p.Links != nil {
			p.Links.Visit(ctl, i, i+1, func(_ int, linked []int, extra []float64) {
				for k, j := range linked {
					mass[j] += extra[k]
				}
			})
		}
		visit(i, cols, mass, costs)
	})
}

// Totals are a plan's row sums and column sums, and ⟨P, C⟩.
type Totals struct {
	Sent, Received []float64
	Cost           float64
}

// Totals takes one pass. forbidden says that a cost may be +Inf.
func (p Sum) Totals(ctl *work.Control, forbidden bool) *Totals {
	n, m := p.Dims()
	t, costs, ones := &Totals{Sent: make([]float64, n)}, make([]float64, n), array.Ones(m)
	t.Received = SumStripes(ctl, n, p.Entries(), m, func(sums []float64, lo, hi int) {
		p.VisitWithCosts(ctl, lo, hi, func(i int, cols []int, mass, row []float64) {
			if len(cols) == m {
				vec.Axpy(sums, 1, mass)
			} else {
				for k, j := range cols {
					sums[j] += mass[k]
				}
			}
			t.Sent[i] = vec.Dot(mass, ones)
			if !forbidden {
				costs[i] = vec.Dot(mass, row)
				return
			}
			for k, value := range mass {
				if value > 0 {
					costs[i] += value * row[k]
				}
			}
		})
	})
	t.Cost = array.Sum(costs)
	return t
}

// LowRank is the plan Left·Rightᵀ, with row-major factors.
type LowRank struct{ Left, Right array.Matrix }

func (p *LowRank) check(n, m int) error {
	if p == nil {
		return nil
	}
	if p.Left.Rows != n || p.Right.Rows != m || p.Left.Cols != p.Right.Cols || p.Left.Cols == 0 {
		return work.Invalidf("%s and %s are no factors of a plan of shape (%d, %d)", p.Left.Describe("left"), p.Right.Describe("right"), n, m)
	}
	return cmp.Or(array.CheckMasses("left", p.Left.Data), array.CheckMasses("right", p.Right.Data))
}

// rowReader gives rising rows below end. It computes them in bands, so that Right is read less often.
func (p *LowRank) rowReader(end int) func(i int) []float64 {
	panels, m := p.Right.Panels(), p.Right.Rows
	band, first := array.New(cost.BlockRows, vec.RoundUp(m, vec.PanelWidth)), -cost.BlockRows
	return func(i int) []float64 {
		if i >= first+band.Rows {
			first = i
			for lo := 0; lo < m; lo += cost.BlockCols {
				for r := 0; r < min(band.Rows, end-first); r += vec.TileRows {
					tile := vec.Tile{Out: band.Data[r*band.Cols+lo:], Stride: band.Cols, Lo: lo, Hi: min(lo+cost.BlockCols, m)}
					panels.Products(tile, p.Left.Data[(first+r)*p.Left.Cols:])
				}
			}
		}
		return band.Row(i - first)[:m]
	}
}

// plusProduct adds left·rightᵀ·values to sums.
func plusProduct(ctl *work.Control, sums, left, right, values array.Matrix) array.Matrix {
	vec.Axpy(sums.Data, 1, linalg.MulT(ctl, left, linalg.MulT(ctl, values.T(), right.T())).Data)
	return sums
}

// applyAdditions multiplies some values by the links and the spread alone, or by their transpose.
func (p Sum) applyAdditions(ctl *work.Control, values array.Matrix, transposed bool) array.Matrix {
	n, m := p.Dims()
	links, spread := cmp.Or(p.Links, NewSparse(n, m, nil)), cmp.Or(p.Spread, &LowRank{array.New(n, 0), array.New(m, 0)})
	if transposed {
		return plusProduct(ctl, ApplyTransposed(ctl, links, values), spread.Right, spread.Left, values)
	}
	return plusProduct(ctl, Apply(ctl, links, values), spread.Left, spread.Right, values)
}

// withoutSpread is the rest of a plan that has a low-rank part, which is quicker to multiply apart.
func withoutSpread(p Plan) (rest Plan, spread *LowRank) {
	sum := Parts(p)
	spread, sum.Spread = sum.Spread, nil
	return sum.Plan(), spread
}

// ScaleRows multiplies each row of a solver's plan by its factor.
func ScaleRows(p Plan, factors []float64) Plan {
	sum := Parts(p)
	if sum.Gibbs != nil {
		scaled := *sum.Gibbs
		scaled.RowScale, sum.Gibbs = array.Products(scaled.RowScale, factors), &scaled
	}
	if sum.Links != nil {
		scaled := *sum.Links
		scaled.Mass, sum.Links = array.Products(scaled.Mass, array.Pick(factors, scaled.From)), &scaled
	}
	if sum.Spread != nil {
		sum.Spread = &LowRank{sum.Spread.Left.Clone(), sum.Spread.Right}
		for i, factor := range factors {
			vec.Scale(sum.Spread.Left.Row(i), factor)
		}
	}
	return sum.Plan()
}
