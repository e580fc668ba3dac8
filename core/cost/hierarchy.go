package cost

import (
	"math"
	"slices"

	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

const (
	// Leaf is the size of the smallest groups. Each level has groups that are fanOut times as large.
	Leaf   = BlockRows
	fanOut = vec.TileRows
)

// Hierarchy bounds the reduced costs between groups of consecutive points, so that a search can
// pass over most pairs (a dual-tree traversal). Neighbours must stand together.
//
// Every cost between points is a squared distance in some Hilbert space. So for groups with
// centres p and q and radii r and s, Cauchy–Schwarz gives c(x, y) ≥ c(x, q) + c(p, y) − c(p, q) − 2rs.
// Unlike a bound from boxes, this one does not suffer from the slope of the duals.
type Hierarchy struct{ rows, cols []groups }

// groups is one level of one side.
type groups struct {
	size, points int
	centres      []int
	radii        []float64
	// across has the costs from the centres to the other side's points.
	across *Points
}

func (g *groups) span(group int) (lo, hi int) { return group * g.size, min((group+1)*g.size, g.points) }

// children are the groups of this level that make up one of the next.
func (g *groups) children(parent int) (lo, hi int) {
	return parent * fanOut, min((parent+1)*fanOut, len(g.centres))
}

// newHierarchy takes the rows and the columns whose costs are not those of their points.
func newHierarchy(ctl *work.Control, forward *Points, slack [2][]int) *Hierarchy {
	n, m := forward.Dims()
	directions := [2]*Points{forward, pack(forward.formula, forward.y, forward.x)}
	var levels [2][]groups
	ctl.For(2, func(_, side int) {
		for size := Leaf; size == Leaf || size < max(n, m); size *= fanOut {
			g := newGroups(ctl, directions[side], directions[1-side], size)
			for _, point := range slack[side] {
				g.radii[point/size] = math.Inf(1)
			}
			levels[side] = append(levels[side], g)
		}
	})
	return &Hierarchy{levels[0], levels[1]}
}

// newGroups cuts up the rows of a cost, which are the columns of its transpose.
func newGroups(ctl *work.Control, cost, transpose *Points, size int) groups {
	points := cost.x.Points
	g := groups{size: size, points: points.Rows, centres: make([]int, (points.Rows+size-1)/size)}
	g.radii = make([]float64, len(g.centres))
	for k := range g.centres {
		ctl.Poll()
		lo, hi := g.span(k)
		mean, least := points.Slice(lo, hi).Mean(), math.Inf(1)
		for i := lo; i < hi; i++ {
			if distance := vec.SquaredDistance(mean, points.Row(i)); i == lo || distance < least {
				g.centres[k], least = i, distance
			}
		}
	}
	centres := cost.x.pick(g.centres)
	g.across = cost.withRows(centres)
	within, block := transpose.withRows(centres), BorrowBlock()
	defer block.Return()
	for k := range g.radii {
		for lo, hi := g.span(k); lo < hi; lo += BlockCols {
			ctl.Poll()
			within.Read(block, k/fanOut*fanOut, min((k/fanOut+1)*fanOut, len(g.radii)), lo, min(lo+BlockCols, hi))
			_, farthest, _, _ := vec.Extent(block.Rows[k%fanOut])
			g.radii[k] = max(g.radii[k], math.Sqrt(farthest))
		}
	}
	return g
}

func (p Points) withRows(x side) *Points {
	p.x = x
	return &p
}

// T is the hierarchy of the transposed cost.
func (h *Hierarchy) T() *Hierarchy { return &Hierarchy{h.cols, h.rows} }

// pairing is a group of rows, and the groups of columns at its level that cannot be ruled out.
type pairing struct {
	level, group int
	others       []int
}

// EachNear lists, for each leaf of rows, the leaves of columns where a cost less u and v may be 0 or
// below. If u is nil, it lists those that may hold a row's least cost less v.
func (h *Hierarchy) EachNear(ctl *work.Control, u, v []float64, visit func(worker, leaf int, others []int)) {
	const enoughTasks = 32
	s := descent{h, u, v, u == nil}
	if s.cheapest {
		s.u = slices.Repeat([]float64{math.MaxFloat64}, h.rows[0].points)
	}
	frontier := []pairing{{len(h.rows), 0, []int{0}}}
	for len(frontier) < enoughTasks && frontier[0].level > 0 {
		found := make([][]pairing, len(frontier))
		ctl.For(len(frontier), func(_, k int) { found[k] = s.split(ctl, frontier[k]) })
		frontier = slices.Concat(found...)
	}
	var descend func(worker int, p pairing)
	descend = func(worker int, p pairing) {
		if p.level == 0 {
			visit(worker, p.group, p.others)
			return
		}
		for _, child := range s.split(ctl, p) {
			descend(worker, child)
		}
	}
	ctl.For(len(frontier), func(worker, k int) { descend(worker, frontier[k]) })
}

type descent struct {
	*Hierarchy
	u, v []float64
	// cheapest says that u falls to what the centres of the columns offer.
	cheapest bool
}

// split goes down one level on both sides.
func (s descent) split(ctl *work.Control, p pairing) []pairing {
	rows, cols, block := &s.rows[p.level-1], &s.cols[p.level-1], BorrowBlock()
	defer block.Return()
	first, end := rows.children(p.group)
	for k := 0; s.cheapest && k < len(p.others); k++ {
		s.lower(ctl, block, rows, cols, p.group, p.others[k])
	}
	found := make([]pairing, end-first)
	for a := range found {
		found[a] = pairing{p.level - 1, first + a, make([]int, 0, len(p.others))}
	}
	for _, other := range p.others {
		ctl.Poll()
		toCols, between := leastFromCentres(block, rows, cols, p.group, other, s.v)
		toRows, _ := leastFromCentres(block, cols, rows, other, p.group, s.u)
		lo, hi := cols.children(other)
		for a := range found {
			for b := range hi - lo {
				x, y, bend := toCols[a][b], toRows[b][a], between[a][b]+2*rows.radii[first+a]*cols.radii[lo+b]
				if rounding := 1e-9 * (math.Abs(x) + math.Abs(y) + bend); !(x+y-bend > rounding) && !(math.IsInf(x+y, 1) && bend < math.Inf(1)) {
					found[a].others = append(found[a].others, lo+b)
				}
			}
		}
	}
	return found
}

// eachPiece reads the costs from the centres under one parent to the points under another.
func eachPiece(block *Block, from, to *groups, parent, other int, visit func(start int, rows [][]float64)) {
	first, end := from.children(parent)
	for lo, hi := other*fanOut*to.size, min((other+1)*fanOut*to.size, to.points); lo < hi; lo += BlockCols {
		from.across.Read(block, first, end, lo, min(lo+BlockCols, hi))
		visit(lo, block.Rows)
	}
}

// leastFromCentres has, for each centre and each group of the other side, the least cost less the
// duals, and the cost between the centres.
func leastFromCentres(block *Block, from, to *groups, parent, other int, duals []float64) (least, between [fanOut][fanOut]float64) {
	eachPiece(block, from, to, parent, other, func(start int, rows [][]float64) {
		for lo := 0; lo < len(rows[0]); lo += to.size {
			group, hi := (start+lo)/to.size, min(lo+to.size, len(rows[0]))
			b, centre := group%fanOut, to.centres[group]-start
			for a, costs := range rows {
				if low := vec.MinDiff(costs[lo:hi], duals[start+lo:]); start+lo == group*to.size || low < least[a][b] {
					least[a][b] = low
				}
				if centre >= lo && centre < hi {
					between[a][b] = costs[centre]
				}
			}
		}
	})
	return least, between
}

// lower caps the rows' duals by their costs to some centres.
func (s descent) lower(ctl *work.Control, block *Block, rows, cols *groups, parent, other int) {
	ctl.Poll()
	eachPiece(block, cols, rows, other, parent, func(start int, byCentre [][]float64) {
		for b, costs := range byCentre {
			if group := other*fanOut + b; cols.radii[group] < math.Inf(1) {
				vec.Relax(s.u[start:][:len(costs)], costs, zeros[:], s.v[cols.centres[group]], 0)
			}
		}
	})
}

// EachRun joins adjacent leaves of columns into blocks, which stay within multiples of BlockCols.
func EachRun(leaves []int, m int, visit func(j0, j1 int)) {
	for k := 0; k < len(leaves); {
		first := k
		for k++; k < len(leaves) && leaves[k] == leaves[k-1]+1 && leaves[k]%(BlockCols/Leaf) != 0; {
			k++
		}
		visit(leaves[first]*Leaf, min((leaves[k-1]+1)*Leaf, m))
	}
}
