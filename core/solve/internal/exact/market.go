package exact

import (
	"math"
	"slices"

	"reshapeot/internal/core/work"
)

// market carries the duals from one phase of an auction to the next.
type market struct {
	*auction
	// arcs are sorted by row, at the auction's starts.
	arcs []arc
	// potential is as the simplex has it: the rows' duals, and then the columns' negated.
	potential []float64
}

// list takes the arcs that may be bid on.
func (m *market) list(ctl *work.Control, arcs []arc) {
	m.start = make([]int32, len(m.supply)+2)
	for _, a := range arcs {
		m.start[a.from+2]++
	}
	for i := range m.supply {
		m.start[i+2] += m.start[i+1]
	}
	ctl.Poll()
	m.arcs, m.offers = slices.Grow(m.arcs[:0], len(arcs))[:len(arcs)], slices.Grow(m.offers[:0], len(arcs))[:len(arcs)]
	for _, a := range arcs {
		m.arcs[m.start[a.from+1]] = a
		m.start[a.from+1]++
	}
	m.tightenRows(ctl)
	m.tightenColumns(ctl)
}

func (m *market) eachRow(ctl *work.Control, visit func(i int, arcs []arc)) {
	ctl.Spans(len(m.supply), 1<<12, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			visit(i, m.arcs[m.start[i]:m.start[i+1]])
		}
	})
}

func (m *market) tightenRows(ctl *work.Control) {
	m.eachRow(ctl, func(i int, arcs []arc) {
		least := math.Inf(1)
		for _, a := range arcs {
			least = min(least, a.cost+m.potential[a.to])
		}
		if len(arcs) > 0 {
			m.potential[i] = least
		}
	})
}

// tightenColumns brings back those that nobody wants at their price.
func (m *market) tightenColumns(ctl *work.Control) {
	n := len(m.supply)
	least := slices.Repeat([]float64{math.Inf(1)}, len(m.columns))
	m.eachRow(ctl.Sub(1), func(i int, arcs []arc) {
		for _, a := range arcs {
			least[int(a.to)-n] = min(least[int(a.to)-n], a.cost-m.potential[i])
		}
	})
	for j, dual := range least {
		if dual < math.Inf(1) {
			m.potential[n+j] = -dual
		}
	}
}

// phase runs the auction on the arcs within its reach, with about so many bids for each point. It returns
// the number of rows that have lots left.
func (m *market) phase(ctl *work.Control, epsilon float64, bids int) (left int) {
	n, perEpsilon := len(m.supply), 1/epsilon
	m.eachRow(ctl, func(i int, arcs []arc) {
		end := m.start[i]
		for _, a := range arcs {
			reduced := math.Abs(a.cost+m.potential[a.to]-m.potential[i]) * perEpsilon
			if m.offers[end] = (offer{float32(reduced), a.to - int32(n)}); reduced < reach {
				end++
			}
		}
		m.end[i] = end
	})
	if m.owners == nil {
		bids *= 2
	}
	left = m.run(ctl, bids*max(n, len(m.columns)))
	idle := false
	for j, price := range m.prices {
		m.potential[n+j] += epsilon * float64(price)
		idle = idle || m.columns[j].demand == 0
	}
	if m.tightenRows(ctl); idle || left > 0 {
		m.tightenColumns(ctl)
	}
	return left
}
