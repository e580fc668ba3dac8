package plan

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

const (
	// RoughError bounds the relative error of an entry in single precision. The usual one is a hundredth of that.
	RoughError = 1e-3
	// A smaller plan is read in double precision within a tenth of a second.
	leastRoughPairs = 1 << 25
	// So many columns of a few rows stay in the nearest cache.
	roughChunk = 256
)

// roughGibbs is the part of a large entropic plan that has mass, in single precision. A pass
// over it takes a third of the time.
type roughGibbs struct {
	costs *cost.Rough
	// rows and cols number its points in the plan.
	rows, cols []int
	// An entry is exp((u[i] + v[j] − cost) / reg).
	u   []float64
	v   []float32
	reg float64
}

// rough is nil unless the plan is large, and its cost a squared distance that single precision can hold.
func (p *Gibbs) rough(ctl *work.Control) *roughGibbs {
	if p == nil || p.Entries() < leastRoughPairs || !cost.IsSquaredDistance(p.Cost) {
		return nil
	}
	r := &roughGibbs{rows: array.Positive(p.RowScale), cols: array.Positive(p.ColScale), reg: p.Reg * p.CostScale}
	if len(r.rows) == 0 || len(r.cols) == 0 {
		return nil
	}
	v := make([]float64, len(r.cols))
	for k, j := range r.cols {
		v[k] = p.V[j]*p.CostScale + r.reg*math.Log(p.ColScale[j])
	}
	top := slices.Max(v)
	r.costs = cost.NewRough(ctl, p.Cost.Pick(r.rows, r.cols))
	if r.costs == nil || !(r.costs.Error+0x1p-22*(top-slices.Min(v)) < RoughError*r.reg) {
		return nil
	}
	r.v = slices.Repeat([]float32{-1e30}, vec.RoundUp(len(v), vec.SingleWidth)) // the padding gets no mass
	for k, potential := range v {
		r.v[k] = float32(potential - top)
	}
	for _, i := range r.rows {
		r.u = append(r.u, p.U[i]*p.CostScale+top+r.reg*math.Log(p.RowScale[i]))
	}
	return r
}

// transposed swaps the sides of a plan whose cost is a squared distance.
func (p *Gibbs) transposed() *Gibbs {
	x, y, _ := p.Cost.(*cost.Points).Clouds()
	return &Gibbs{cost.Squared(y.Points, x.Points), p.V, p.U, p.ColScale, p.RowScale, p.Reg, p.CostScale}
}

// pass adds P·values to product, and the columns' sums to received.
func (r *roughGibbs) pass(ctl *work.Control, values, product array.Matrix, received []float64) {
	panels, units := r.pack(values)
	pairs := len(r.rows) * len(r.cols)
	bands := (len(r.rows) + cost.BlockRows - 1) / cost.BlockRows
	sums := SumStripes(ctl, bands, pairs, len(r.v), func(sums []float64, lo, hi int) {
		room := r.newRoom(values.Cols)
		for band := lo; band < hi; band++ {
			first, end := band*cost.BlockRows, min((band+1)*cost.BlockRows, len(r.rows))
			for chunk, panel := range panels {
				ctl.Poll()
				room.addBlock(first, end, chunk*roughChunk, panel, product, units, sums)
			}
		}
	})
	for k, j := range r.cols {
		received[j] += sums[k]
	}
}

// pack cuts the values into chunks of rows, with each column in units of its largest.
func (r *roughGibbs) pack(values array.Matrix) (panels []vec.SinglePanels, units []float64) {
	// A smaller value, times the least exponential, would be subnormal and slow.
	const faintest = 1e-11
	byColumn := values.Pick(r.cols).T().Clone()
	for f := range byColumn.Rows {
		units = append(units, max(slices.Max(byColumn.Row(f)), -slices.Min(byColumn.Row(f)), 1e-300))
	}
	for lo := 0; lo < len(r.v); lo += roughChunk {
		width := min(roughChunk, len(r.v)-lo)
		chunk := make([]float32, byColumn.Rows*width)
		for f, unit := range units {
			for k, value := range byColumn.Row(f)[lo:min(lo+width, len(r.cols))] {
				if math.Abs(value) > faintest*unit {
					chunk[f*width+k] = float32(value / unit)
				}
			}
		}
		panels = append(panels, vec.PackSingles(chunk, width))
	}
	return panels, units
}

// roughRoom is one goroutine's.
type roughRoom struct {
	*roughGibbs
	masses, products, columnSums []float32
	wide                         []float64
}

func (r *roughGibbs) newRoom(width int) roughRoom {
	stride := vec.RoundUp(width, vec.SingleWidth)
	return roughRoom{
		r, make([]float32, cost.BlockRows*roughChunk), make([]float32, vec.TileRows*stride),
		make([]float32, roughChunk), make([]float64, max(roughChunk, stride)),
	}
}

// addBlock takes the rows first to end, and the chunk of columns from lo on.
func (r roughRoom) addBlock(first, end, lo int, panel vec.SinglePanels, product array.Matrix, units, sums []float64) {
	width, stride := min(roughChunk, len(r.v)-lo), len(r.products)/vec.TileRows
	v := r.v[lo : lo+width]
	// Each row is kept in units of its largest entry.
	var factors [cost.BlockRows]float64
	for i := first; i < end; i += vec.TileRows {
		r.costs.Distances(r.masses[(i-first)*width:], width, i, lo, lo+width)
	}
	for k := range end - first {
		row := r.masses[k*width:][:width]
		floor := vec.MinDiffSingle(row, v)
		vec.GibbsSingle(row, v, floor, float32(1/r.reg))
		factors[k] = (r.u[first+k] - float64(floor)) / r.reg
	}
	vec.Exp(factors[:])
	largest := slices.Max(factors[:end-first])
	clear(r.columnSums)
	for k, factor := range factors[:end-first] {
		if k%vec.TileRows == 0 {
			panel.Products(r.products, stride, r.masses[k*width:], 0, len(units))
		}
		out := product.Row(r.rows[first+k])
		for f, value := range r.products[k%vec.TileRows*stride:][:len(out)] {
			out[f] += factor * units[f] * float64(value)
		}
		if factor > 1e-11*largest {
			vec.AxpySingle(r.columnSums[:width], float32(factor/largest), r.masses[k*width:])
		}
	}
	vec.Widen(r.wide[:width], r.columnSums)
	vec.Axpy(sums[lo:lo+width], largest, r.wide)
}

// RoughApply is Apply, or if transposed ApplyTransposed, but may be off by RoughError of a column's largest value.
func RoughApply(ctl *work.Control, p Plan, values array.Matrix, transposed bool) array.Matrix {
	parts := Parts(p)
	r := parts.Gibbs.rough(ctl)
	if transposed && r != nil {
		r = parts.transposed().rough(ctl)
	}
	switch {
	case r == nil && transposed:
		return ApplyTransposed(ctl, p, values)
	case r == nil:
		return Apply(ctl, p, values)
	}
	product := parts.applyAdditions(ctl, values, transposed)
	r.pass(ctl, values, product, make([]float64, values.Rows))
	return product
}

// RoughTotals are off by up to RoughError. They are nil for a plan that single precision does not suit.
func RoughTotals(ctl *work.Control, p Plan) *Totals {
	parts := Parts(p)
	r := parts.Gibbs.rough(ctl)
	if r == nil {
		return nil
	}
	// Σ P |x − y|² needs only P·y, and the squared lengths under the marginals.
	x, y, _ := parts.Cost.(*cost.Points).Clouds()
	centre := y.Points.Pick(r.cols).Mean()
	sources, targets := x.Points.Minus(centre), y.Points.Minus(centre)
	values := array.Stack(targets.T().Clone(), array.Column(array.Ones(targets.Rows)).T().Clone()).T().Clone()
	product := parts.applyAdditions(ctl, values, false)
	t := &Totals{Received: parts.applyAdditions(ctl, array.Column(array.Ones(sources.Rows)), true).Data}
	r.pass(ctl, values, product, t.Received)
	for i := range sources.Rows {
		source, sent := sources.Row(i), product.At(i, sources.Cols)
		t.Sent = append(t.Sent, sent)
		t.Cost += sent*vec.Dot(source, source) - 2*vec.Dot(source, product.Row(i))
	}
	for j, received := range t.Received {
		t.Cost += received * vec.Dot(targets.Row(j), targets.Row(j))
	}
	return t
}
