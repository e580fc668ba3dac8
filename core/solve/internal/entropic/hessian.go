package entropic

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

const (
	linksPerPoint = 16
	// Damping keeps the preconditioned step within this many times reg.
	reach = 8.0
	// A point is pinned if its step is this many times its distance from the bound.
	overshoot, mostPinnings = 2, 3
)

// sketch is the plan as the largest shares of each row, and the sum of its other shares.
type sketch struct {
	links   [][]link
	dropped []float64
}

// hessian factors the dual's Hessian, which is the Laplacian of the plan over reg,
// on the largest entries of each row. At small reg those hold nearly all the mass,
// and span so many decades that Sinkhorn's step hardly moves. It returns nil if memory
// is short or, unless anyPlan is set, if the plan is too spread out for this to pay.
func (d *dual) hessian(ctl *work.Control, at *point, reg float64, anyPlan bool) (l *laplacian, whole bool) {
	n, m := d.Source.Dims()
	kept := linksPerPoint * (1 + m/n)
	if work.CheckMemory(250*float64(min(n*kept, cost.Count(d.Source))), "", "") != nil {
		return nil, false
	}
	s := sketch{make([][]link, n), make([]float64, n)}
	if !anyPlan && !d.draw(ctl, s, at, reg, kept, 1+n/128) {
		return nil, false
	}
	if whole = d.draw(ctl, s, at, reg, kept, 1); !whole && !anyPlan {
		return nil, false
	}
	// A point that is at its bound, and that the step would push through it, is pinned there.
	pinned := slices.Concat(at.held, make([]bool, n))
	for i, logShare := range at.logShares {
		pinned[m+i] = d.capped() && logShare < 0
	}
	for range mostPinnings {
		if l = d.factor(ctl, s, at, reg, pinned); !d.capped() || !d.pin(l, at, pinned) {
			break
		}
	}
	return l, whole
}

// draw lists the links of every stride-th group of rows, and tells whether they hold nearly all their mass.
func (d *dual) draw(ctl *work.Control, s sketch, at *point, reg float64, kept, stride int) (whole bool) {
	v, buffers := d.weighted(at.v, reg), make([][]float64, ctl.Threads())
	ctl.Spans(len(s.links), stride*vec.TileRows, func(worker, lo, hi int) {
		if buffers[worker] == nil {
			buffers[worker] = make([]float64, len(v))
		}
		block, largest := cost.BorrowBlock(), make([]link, 0, 2*kept)
		defer block.Return()
		cost.EachAllowed(ctl, d.Source, block, lo, min(lo+vec.TileRows, hi), func(i int, cols []int, costs []float64) {
			if at.rowMass[i] == 0 {
				return
			}
			shares, shown := buffers[worker][:len(costs)], v
			if cols != nil {
				shown = array.Pick(v, cols)
			}
			vec.Gibbs(shares, costs, shown, at.floors[i]-reg*at.logSums[i], 1/reg)
			s.links[i], s.dropped[i] = heaviest(shares, kept, largest)
			for k := 0; cols != nil && k < len(s.links[i]); k++ {
				s.links[i][k].to = cols[s.links[i][k].to]
			}
		})
	})
	var lost, seen float64
	for i, mass := range at.rowMass {
		if s.links[i] != nil {
			lost, seen = lost+mass*s.dropped[i], seen+mass
		}
	}
	return lost <= 0.05*seen
}

// factor has a node for each column and each row, one for the price that the pinned rows share,
// and a hub that stands for all the links that were dropped.
func (d *dual) factor(ctl *work.Control, s sketch, at *point, reg float64, pinned []bool) *laplacian {
	m, n := len(at.v), len(s.links)
	price, hub := m+n, m+n+1
	l, linked := newLaplacian(m+n+2), make([]float64, m)
	connect := func(node, other int, weight float64) {
		switch fixed := other < m && pinned[other]; {
		case !(weight > 0):
		case node == price && d.priced():
			l.leak(other, weight)
		case fixed:
			l.leak(node, weight)
		default:
			l.join(node, other, weight)
		}
	}
	for i, mass := range at.rowMass {
		node := m + i
		if pinned[node] {
			node = price
		}
		l.leak(node, mass/d.RhoA)
		connect(node, hub, mass*s.dropped[i]/reg)
		for _, e := range s.links[i] {
			connect(node, e.to, mass*e.weight/reg)
			linked[e.to] += mass * e.weight / reg
		}
	}
	for j, have := range at.colMass {
		if connect(hub, j, have/reg-linked[j]); pinned[j] {
			l.leak(j, max(have, d.B[j])/reg)
		} else if at.sinkhorn[j] > 0 {
			l.leak(j, have/d.RhoB+math.Abs(at.gradient[j])/(reach*reg))
		}
	}
	l.factor(ctl)
	return l
}

// pin marks the points that Newton's step would take far beyond their bounds, and tells whether it found any.
func (d *dual) pin(l *laplacian, at *point, pinned []bool) (found bool) {
	m := len(at.v)
	moves := slices.Concat(at.gradient, make([]float64, len(at.rowRoom)+1))
	l.solve(moves)
	for k := range pinned {
		// The rows' nodes hold their moves with the opposite sign.
		beyond := k < m && moves[k] > -overshoot*at.v[k] || k >= m && moves[len(pinned)]-moves[k] > overshoot*at.rowRoom[k-m]
		if beyond && !pinned[k] {
			pinned[k], found = true, true
		}
	}
	return found
}

// heaviest lists the count largest shares that matter, and sums the others.
func heaviest(shares []float64, count int, list []link) (largest []link, rest float64) {
	floor := 1e-14
	trim := func() {
		sortByWeight(list)
		for _, e := range list[min(count, len(list)):] {
			floor, rest = max(floor, e.weight), rest+e.weight
		}
		list = list[:min(count, len(list))]
	}
	for j, share := range shares {
		if share <= floor {
			rest += share
		} else if list = append(list, link{j, share}); len(list) == 2*count {
			trim()
		}
	}
	trim()
	return slices.Clone(list), rest
}
