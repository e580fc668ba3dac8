package exact

import (
	"fmt"
	"math"
	"slices"
	"time"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/work"
)

var (
	RowLength, ColLength         = 6, 4
	BlockFactor, Growth, Radius0 = 64.0, 3.0, 3.0
	Inner, CoarseRounds, Factor  = 1, 12, 4
	PruneAt                      = 1e300
	Trace                        bool
	X1, X2                       = 1.0, 1.0
)

// level is the problem at one resolution, in whole units of mass.
type level struct {
	source         cost.Source
	supply, demand []int64
}

// search is a level being solved: the simplex on some arcs, and pricing of the rest.
type search struct {
	level
	*simplex
	pricer *pricer
	// radius is how far the duals may move in one round.
	radius float64
	rounds int
}

// begin shortlists arcs under approximate duals, which it keeps.
func (l level) begin(ctl *work.Control, g guess) *search {
	u, v := g.u, g.v
	t0 := time.Now()
	s := &search{level: l, pricer: newPricer(ctl, l.source, u, v)}
	s.simplex = newSimplex(l.supply, l.demand, 2*(len(u)*RowLength+len(v)*ColLength))
	s.pricer.search(ctl, s.potential, s.pricer.firstLimit(ctl))
	s.arcs = s.pricer.appendArcs(s.arcs)
	// Where one side is far larger, a small move of the other's duals shifts much mass.
	gap := s.typicalGap() * float64(min(len(u), len(v))) / float64(max(len(u), len(v)))
	s.radius, s.margin = min(Radius0*gap, g.mostRadius), X1*gap
	if Trace {
		fmt.Println("level", len(u), len(v), "first pass", time.Since(t0), "radius", s.radius)
	}
	return s
}

// typicalGap is the median spread of reduced costs within a row's shortlist.
func (s *search) typicalGap() float64 {
	var gaps []float64
	for _, lists := range []*shortlists{&s.pricer.rows, &s.pricer.cols} {
		for point := 0; point < len(lists.counts); point += 1 + len(lists.counts)/64 {
			if list := lists.of(point); len(list) > 0 && list[len(list)-1].reduced > list[0].reduced {
				gaps = append(gaps, list[len(list)-1].reduced-list[0].reduced)
			}
		}
	}
	if len(gaps) == 0 {
		// All is tied. The radius grows as needed from next to nothing.
		return 0x1p-900
	}
	slices.Sort(gaps)
	return gaps[len(gaps)/2]
}

// negligible is the unplaced mass that rounding of the weights can explain.
func (s *search) negligible() int64 { return totalUnits>>49 + int64(s.root) }

// round solves on the present arcs and adds violated ones. It reports how many.
func (s *search) round(ctl *work.Control, pivotLimit int64, price bool) (added int, solved bool) {
	s.rounds++
	t0, p0 := time.Now(), s.pivots
	for range Inner {
		if s.rounds == 1 || s.unplaced() > s.negligible() {
			s.confine(s.radius)
		}
		if !s.run(ctl, pivotLimit) {
			return 0, false
		}
		if s.unplaced() <= s.negligible() {
			break
		}
		s.radius = min(Growth*s.radius, 1e301)
	}
	t1 := time.Now()
	if price {
		if s.rounds < 12 {
			s.prune(PruneAt * s.radius)
		}
		before := len(s.arcs)
		s.pricer.search(ctl, s.potential, math.Nextafter(-s.tolerance, math.Inf(-1)))
		s.arcs = s.pricer.appendArcs(s.arcs)
		added = len(s.arcs) - before
	}
	if Trace {
		p := max(int(s.pivots-p0), 1)
		fmt.Printf("  round %d simplex %v pivots %d unplaced %.2g | pass %v added %d of %d\n", s.rounds, t1.Sub(t0), p, float64(s.unplaced())/totalUnits, time.Since(t1), added, len(s.arcs))
	}
	return added, true
}

// eachFlow visits the pairs that carry mass.
func (s *search) eachFlow(visit func(row, col int, flow int64)) {
	for k, node := range s.nodes[:s.root] {
		if node.parent != s.root && node.flow > 0 {
			visit(min(k, int(node.parent)), max(k, int(node.parent))-int(s.rows), node.flow)
		}
	}
}

// duals adds the simplex's potentials to the base.
func (s *search) duals() (u, v []float64) {
	u, v = slices.Clone(s.pricer.baseU), slices.Clone(s.pricer.baseV)
	for i := range u {
		u[i] += s.potential[i]
	}
	for j := range v {
		v[j] -= s.potential[len(u)+j]
	}
	return u, v
}

// bottleneck is how much further the duals must move before any pair can take more
// of the unplaced mass. +Inf proves that none ever will.
func (s *search) bottleneck(ctl *work.Control) float64 {
	var senders, takers []int
	inSurplus := false
	for k := s.next[s.root]; k != s.root; k = s.next[k] {
		if s.nodes[k].parent == s.root {
			inSurplus = k < s.rows
		}
		if k < s.rows && inSurplus {
			senders = append(senders, int(k))
		} else if k >= s.rows && !inSurplus {
			takers = append(takers, int(k-s.rows))
		}
	}
	slices.Sort(senders)
	slices.Sort(takers)
	u, v := s.duals()
	rows, cols := array.Range(len(u)), array.Range(len(v))
	blocked := slices.Repeat([]float64{math.Inf(-1)}, len(cols))
	for _, j := range takers {
		blocked[j] = v[j]
	}
	if last := len(rows) - 1; senders[len(senders)-1] != last {
		// A source with slack is always picked with its last row.
		rows = append(senders[:len(senders):len(senders)], last)
	} else {
		rows = senders
	}
	least, _ := cost.Cheapest(ctl, s.source.Pick(rows, cols), blocked)
	gap := math.Inf(1)
	for k, i := range senders {
		gap = min(gap, least[k]-u[i])
	}
	return gap
}
