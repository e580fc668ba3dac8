package exact

import (
	"cmp"
	"math"
	"slices"

	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

const (
	// The radius starts at this many times a typical gap between reduced costs, and
	// grows by this factor after each round that leaves mass unplaced.
	denseStart, denseGrowth = 5, 2.5
	// Rounds over a sparse cost are cheap, and in small ones the tree stays in small pieces for longer.
	sparseStart, sparseGrowth = 0.08, 1.3
	leastRadius               = 0x1p-900
	largestRadius             = 1e301
	// Shortlists do not pay for so few pairs.
	fewPairs = 40_000
)

// level is the problem at one resolution, in whole units of mass.
type level struct {
	source         cost.Source
	supply, demand []int64
}

func (l level) fewCosts() (costs cost.Matrix, ok bool) {
	costs, ok = l.source.(cost.Matrix)
	return costs, ok && len(costs.Data) <= fewPairs
}

// search is a level being solved: the simplex on some arcs, and pricing of the rest.
type search struct {
	level
	*simplex
	// The simplex works on cost − baseU − baseV, so that its numbers are small.
	baseU, baseV []float64
	// pricer is nil if the simplex has all pairs.
	pricer *pricer
	// radius is how far the duals may move in one round.
	radius, growth float64
	// gap is the typical spread of the reduced costs on a shortlist.
	gap float64
	// market is nil unless an auction is to come first.
	market *market
	// done is the progress, which only the finest level reports.
	done    float64
	reports bool
}

// begin shortlists arcs under approximate duals, which it keeps.
func (l level) begin(ctl *work.Control, g guess, mayBid bool) *search {
	u, v := g.u, g.v
	s := &search{level: l, baseU: u, baseV: v, growth: denseGrowth}
	if matrix, ok := l.fewCosts(); ok {
		s.takeAll(ctl, matrix, g)
		return s
	}
	s.pricer = newPricer(ctl, l.source, u, v)
	supply, demand := l.lots()
	limit, rowLength, colLength := math.MaxFloat64, perRow, perCol
	if mayBid = mayBid && supply != nil && math.IsInf(g.mostRadius, 1); mayBid {
		rowLength, colLength = perBiddingRow, perBiddingCol
	}
	s.pricer.rows, s.pricer.cols = newShortlists(len(u), rowLength), newShortlists(len(v), colLength)
	if !mayBid && s.pricer.hierarchy == nil {
		limit = s.pricer.firstLimit(ctl)
	}
	s.simplex = newSimplex(l.supply, l.demand, 2*(len(u)*perRow+len(v)*perCol))
	s.pricer.search(ctl, s.potential, limit)
	s.arcs = s.pricer.appendArcs(ctl, s.arcs)
	// Where one side is far larger, a small move of the other's duals shifts much mass.
	s.gap = s.typicalGap(ctl) * float64(min(len(u), len(v))) / float64(max(len(u), len(v)))
	if mayBid && s.gap > 1e-250 && s.gap < 1e250 {
		s.market = &market{auction: newAuction(supply, demand), potential: s.potential}
	}
	start := float64(denseStart)
	if _, sparse := l.source.(*cost.Sparse); sparse {
		start, s.growth = sparseStart, sparseGrowth
	}
	s.radius = min(start*s.gap, g.mostRadius, largestRadius)
	return s
}

// takeAll gives the simplex every pair, and room to place all mass in one round.
func (s *search) takeAll(ctl *work.Control, costs cost.Matrix, g guess) {
	s.simplex = newSimplex(s.supply, s.demand, 3*(costs.Rows+costs.Cols))
	table, highest, complete := newTable(costs.Matrix, g.u, g.v)
	if s.table = table; !complete {
		s.pricer = newPricer(ctl, s.source, g.u, g.v)
		s.pricer.rows, s.pricer.cols = newShortlists(len(g.u), perRow), newShortlists(len(g.v), perCol)
	}
	s.radius = min(cmp.Or(highest, leastRadius), g.mostRadius)
}

// typicalGap is the median spread of reduced costs within a row's shortlist.
func (s *search) typicalGap(ctl *work.Control) float64 {
	var gaps []float64
	for _, lists := range []*shortlists{&s.pricer.rows, &s.pricer.cols} {
		for point := 0; point < len(lists.counts); point += 1 + len(lists.counts)/64 {
			if list := lists.of(point); len(list) > 0 && list[len(list)-1].reduced > list[0].reduced {
				gaps = append(gaps, list[len(list)-1].reduced-list[0].reduced)
			}
		}
	}
	if len(gaps) > 0 {
		return median(gaps)
	}
	// The shortlists are full of ties, so take the step to the next value in some rows.
	p := s.pricer
	for _, i := range spaced(len(p.u), min(len(p.u), 8)) {
		cost.EachRow(ctl, s.source, &p.blocks[0], i, i+1, func(_ int, costs []float64) {
			least, gap := vec.MinDiff(costs, p.baseV), math.Inf(1)
			for j, value := range costs {
				if step := (value - p.baseV[j]) - least; step > 0 {
					gap = min(gap, step)
				}
			}
			if !math.IsInf(gap, 1) {
				gaps = append(gaps, gap)
			}
		})
	}
	return max(median(gaps), leastRadius)
}

// advance reports that a share of the remaining work is done.
func (s *search) advance(ctl *work.Control, share float64) {
	if s.done += share * (1 - s.done); s.reports {
		ctl.Report("exact", s.pivots, s.done)
	}
}

func (s *search) allPlaced() bool { return s.unplaced() <= s.negligible() }

// round solves on the present arcs, and then adds violated ones. It stops short of
// that at pivotLimit, which is -1 for none.
func (s *search) round(ctl *work.Control, pivotLimit int64) (added int, solved bool) {
	if !s.allPlaced() {
		s.setTrustRegion(s.radius)
	}
	if !s.run(ctl, pivotLimit) {
		return 0, false
	}
	if !s.allPlaced() {
		s.radius = min(s.growth*max(s.radius, 1024*s.tolerance), largestRadius)
	}
	if s.pricer == nil {
		return 0, true
	}
	before := len(s.arcs)
	// Beyond what the simplex overlooks, so that each new arc leads to a pivot.
	s.pricer.search(ctl, s.potential, -2*s.tolerance-math.SmallestNonzeroFloat64)
	s.arcs = s.pricer.appendArcs(ctl, s.arcs)
	return len(s.arcs) - before, true
}

// eachFlow visits the pairs that carry mass.
func (s *search) eachFlow(visit func(row, col int, flow int64)) {
	for k, node := range s.nodes[:s.root] {
		if node.parent != s.root && node.flow != 0 {
			visit(min(k, int(node.parent)), max(k, int(node.parent))-int(s.rows), max(node.flow, -node.flow))
		}
	}
}

// duals adds the simplex's potentials to the base.
func (s *search) duals() (u, v []float64) {
	u, v = slices.Clone(s.baseU), slices.Clone(s.baseV)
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
	u, v := s.duals()
	blocked := slices.Repeat([]float64{math.Inf(-1)}, len(v))
	for _, j := range takers {
		blocked[j] = v[j]
	}
	least, _ := cost.CTransform(ctl, s.source, blocked)
	gap := math.Inf(1)
	for _, i := range senders {
		gap = min(gap, least[i]-u[i])
	}
	return gap
}
