package cost

import (
	"math"
	"slices"

	"reshapeot/internal/core/work"
)

const (
	// Fewer pairs are quickly read as they are.
	leastSearchedPairs = 1 << 22
	// A Hierarchy pays with so many pairs, if the typical cost is this many times that across a leaf.
	leastGroupedPairs, leastContrast = 1 << 25, 12
	// Single precision pays with this many features, if its error is this share of the cost across a leaf, and of a swap.
	leastRoughFeatures, mostRoughness = 6, 2e-3
)

// ForSearch prepares a large cost between points, whose neighbours stand together, for finding its
// least reduced costs. It adds a Hierarchy where that can rule out most pairs, or else makes it Rough.
func ForSearch(ctl *work.Control, source Source) Source {
	real, slack := withoutSlack(source)
	n, m := source.Dims()
	p, ok := real.(*Points)
	if !ok || n*m < leastSearchedPairs || min(n, m) < Leaf {
		return source
	}
	nearX, farX := p.formula.typicalCosts(&p.x)
	nearY, farY := p.formula.typicalCosts(&p.y)
	if leastContrast*nearX <= farX && leastContrast*nearY <= farY {
		if n*m < leastGroupedPairs {
			return source
		}
		return grouped{source, newHierarchy(ctl, p, slack)}
	}
	if Terms(p) >= leastRoughFeatures {
		if rough := NewRough(ctl, source); rough != nil && rough.Error < mostRoughness*min(nearX, nearY, p.typicalSwap()) {
			return rough
		}
	}
	return source
}

// withoutSlack also lists the rows and the columns at which the source differs from the real one.
func withoutSlack(source Source) (real Source, slack [2][]int) {
	if p, ok := source.(painted); ok {
		return p.real, [2][]int{p.slackRows, p.slackCols}
	}
	return source, slack
}

// typicalCosts are medians: between the ends of a leaf, and between any two points.
func (f *Formula) typicalCosts(s *side) (near, far float64) {
	const samples = 64
	var within, between [samples]float64
	for k := range samples {
		i := k * (s.Points.Rows / Leaf) / samples * Leaf
		within[k], between[k] = f.between(s, i, s, i+Leaf-1), f.between(s, i, s, (29*k+17)%samples*s.Points.Rows/samples)
	}
	slices.Sort(within[:])
	slices.Sort(between[:])
	return within[samples/2], between[samples/2]
}

// typicalSwap is the median change in cost when two pairs swap partners. It is tiny between
// sides that an RBF kernel sees as far apart.
func (p *Points) typicalSwap() float64 {
	const samples = 64
	n, m := p.Dims()
	at := func(k, l int) float64 { return p.formula.between(&p.x, k%samples*n/samples, &p.y, l%samples*m/samples) }
	var changes [samples]float64
	for k := range samples {
		other := 29*k + 17
		changes[k] = math.Abs((at(k, k) - at(k, other)) + (at(other, other) - at(other, k)))
	}
	slices.Sort(changes[:])
	return changes[samples/2]
}

type grouped struct {
	Source
	hierarchy *Hierarchy
}

// HierarchyOf gives nil unless ForSearch has made one.
func HierarchyOf(source Source) *Hierarchy {
	g, _ := source.(grouped)
	return g.hierarchy
}
