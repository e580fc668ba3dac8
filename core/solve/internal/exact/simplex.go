package exact

import (
	"math"
	"slices"

	"reshapeot/internal/core/work"
)

// Potentials are sums along paths of the tree. A reduced cost counts as negative
// only beyond this share of the largest potential, some 500 units of rounding.
const relativeTolerance = 0x1p-43

type arc struct {
	from, to int32
	cost     float64
}

// simplex solves the problem on a list of arcs that may grow between runs. Arc k,
// for each node k, joins it to the root and carries the mass that is not yet placed.
type simplex struct {
	tree
	arcs      []arc
	tolerance float64
	// Only arcs whose reduced cost was lately below margin are priced.
	margin       float64
	watched      []arc
	watchedIndex []int32
	cursor       int
	pivots       int64
}

func newSimplex(supply, demand []int64, room int) *simplex {
	s := &simplex{tree: newTree(supply, demand)}
	s.arcs = make([]arc, s.root, int(s.root)+room)
	for k := range s.root {
		if k < s.rows {
			s.arcs[k] = arc{from: k, to: s.root}
		} else {
			s.arcs[k] = arc{from: s.root, to: k}
		}
	}
	return s
}

// confine prices unplaced mass so that no dual variable can rise by more than
// radius. Good duals then stay good while the arcs are too few to carry all mass.
func (s *simplex) confine(radius float64) {
	for k, potential := range s.potential[:s.root] {
		if int32(k) >= s.rows {
			potential = -potential
		}
		s.arcs[k].cost = potential + radius
	}
}

// refresh computes the potentials from the tree, which removes their drift.
func (s *simplex) refresh() {
	var largest float64
	s.potential[s.root] = 0
	for k := s.next[s.root]; k != s.root; k = s.next[k] {
		cost := s.arcs[s.arc[k]].cost
		if k >= s.rows {
			cost = -cost
		}
		s.potential[k] = s.potential[s.nodes[k].parent] + cost
		if size := math.Abs(s.potential[k]); size > largest {
			largest = size
		}
	}
	s.tolerance = relativeTolerance * largest
}

// run pivots until the arcs are solved, or until there have been limit pivots.
func (s *simplex) run(ctl *work.Control, limit int64) (solved bool) {
	for {
		s.refresh()
		if !s.watch() {
			return true
		}
		for range int(float64(s.root)*X2) + 8 {
			ctl.Poll()
			k, reduced := s.price()
			if k < 0 {
				break
			}
			if s.pivots == limit {
				s.refresh()
				return false
			}
			s.pivots++
			s.pivot(s.watchedIndex[k], s.watched[k].from, s.watched[k].to, reduced)
		}
	}
}

// watch selects the arcs to price for a while, and says whether any is worth entering.
func (s *simplex) watch() bool {
	watched, index := slices.Grow(s.watched[:0], len(s.arcs))[:len(s.arcs)], slices.Grow(s.watchedIndex[:0], len(s.arcs))[:len(s.arcs)]
	potential, count, violated := s.potential, 0, 0
	for k, a := range s.arcs {
		// Written so that it compiles without branches.
		reduced := a.cost - potential[a.from] + potential[a.to]
		watched[count], index[count] = a, int32(k)
		count += oneIf(reduced < s.margin)
		violated += oneIf(reduced < -s.tolerance)
	}
	s.watched, s.watchedIndex = watched[:count], index[:count]
	return violated > 0
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// price finds the best watched arc of the next block that has one worth entering, or -1.
func (s *simplex) price() (entering int, reduced float64) {
	potential, block := s.potential, int(BlockFactor)
	entering, reduced = -1, -s.tolerance
	for seen := 0; seen < len(s.watched) && entering < 0; {
		if s.cursor >= len(s.watched) {
			s.cursor = 0
		}
		start := s.cursor
		arcs := s.watched[start:min(start+block, len(s.watched))]
		for k := range arcs {
			a := &arcs[k]
			if value := a.cost - potential[a.from] + potential[a.to]; value < reduced {
				entering, reduced = start+k, value
			}
		}
		seen += len(arcs)
		s.cursor += len(arcs)
	}
	return entering, reduced
}

// unplaced is the mass that rows still send to the root.
func (s *simplex) unplaced() (mass int64) {
	for _, row := range s.nodes[:s.rows] {
		if row.parent == s.root {
			mass += row.flow
		}
	}
	return mass
}

// prune forgets the arcs outside the tree whose reduced cost exceeds ceiling.
func (s *simplex) prune(ceiling float64) {
	kept := s.root
	for k, a := range s.arcs[s.root:] {
		index := s.root + int32(k)
		switch {
		case s.arc[a.from] == index:
			s.arc[a.from] = kept
		case s.arc[a.to] == index:
			s.arc[a.to] = kept
		case a.cost-s.potential[a.from]+s.potential[a.to] > ceiling:
			continue
		}
		s.arcs[kept] = a
		kept++
	}
	s.arcs = s.arcs[:kept]
}
