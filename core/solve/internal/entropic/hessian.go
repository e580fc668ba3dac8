package entropic

import (
	"cmp"
	"math"
	"slices"

	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

const (
	linksPerPoint = 16
	// Damping keeps the preconditioned step within this many times reg.
	reach = 8.0
)

// hessian factors the dual's Hessian, which is the Laplacian of the plan over reg,
// on the largest entries of each row. At small reg those hold nearly all the mass,
// and span so many decades that Sinkhorn's step hardly moves. It returns nil if the
// plan is too spread out for this to pay, or if memory is short.
func (d *dual) hessian(ctl *work.Control, at *point, reg float64) *laplacian {
	n, m := d.Source.Dims()
	kept := linksPerPoint * (1 + m/n)
	if work.CheckMemory(250*float64(n*kept), "", "") != nil {
		return nil
	}
	links, dropped := make([][]link, n), make([]float64, n)
	v := d.weighted(at.v, reg)
	// sparse lists the links of every stride-th group of rows, and judges by those.
	sparse := func(stride int) bool {
		var lost, seen float64
		ctl.Spans(n, stride*vec.TileRows, func(_, lo, hi int) {
			block, shares, largest := cost.BorrowBlock(), make([]float64, m), make([]link, 0, 2*kept)
			defer block.Return()
			cost.EachRow(ctl, d.Source, block, lo, min(lo+vec.TileRows, hi), func(i int, costs []float64) {
				if at.rowMass[i] > 0 {
					vec.Gibbs(shares, costs, v, at.floors[i]-reg*at.logSums[i], 1/reg)
					links[i], dropped[i] = heaviest(shares, kept, largest)
				}
			})
		})
		for i, mass := range at.rowMass {
			if links[i] != nil {
				lost, seen = lost+mass*dropped[i], seen+mass
			}
		}
		return lost <= 0.05*seen
	}
	if !sparse(1+n/128) || !sparse(1) {
		return nil
	}

	// The nodes are the columns, the rows, and the rows that share a partial problem's price.
	l, linked := newLaplacian(m+n+1), make([]float64, m)
	for i, mass := range at.rowMass {
		node := m + i
		if d.Mass > 0 && at.logShares[i] < 0 {
			node = m + n
		}
		l.leak(node, mass*(dropped[i]/reg+1/d.RhoA))
		for _, e := range links[i] {
			if weight := mass * e.weight / reg; at.held[e.to] {
				l.leak(node, weight)
			} else if weight > 0 {
				l.join(node, e.to, weight)
				linked[e.to] += weight
			}
		}
	}
	for j, have := range at.colMass {
		if at.sinkhorn[j] > 0 {
			l.leak(j, max(have/reg-linked[j], 0)+have/d.RhoB+math.Abs(at.gradient[j])/(reach*reg))
		}
	}
	l.factor(ctl)
	return l
}

// heaviest lists the count largest shares that matter, and sums the others.
func heaviest(shares []float64, count int, list []link) (largest []link, rest float64) {
	floor := 1e-14
	trim := func() {
		slices.SortFunc(list, func(a, b link) int { return cmp.Compare(b.weight, a.weight) })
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
