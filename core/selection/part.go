package selection

import (
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/work"
)

// Part is some of the Data's sources and targets.
type Part struct{ Sources, Targets []int }

// Within is the fit that hides pairs only among a part.
func (f Fit) Within(part Part) Fit {
	f.part = &part
	return f
}

// Around is a part of the population that is as dense as the whole: about SampleSize of the sources
// that lie nearest to those of some pairs, and the targets that the posterior draws for them.
// A closed part has only partners, or its plan would have to carry mass from one place to another.
func (f Fit) Around(ctl *work.Control, pairs []int, closed bool) Part {
	centres := f.Sources.Pick(array.Pick(f.Pairs.From, pairs))
	nearest := cost.Neighbours(ctl, cost.Squared(centres, f.Sources.Slice(0, f.N)), SampleSize/len(pairs), false)
	sources := slices.Compact(slices.Sorted(slices.Values(slices.Concat(nearest...))))
	var targets, partnered []int
	for j, origin := range f.Posterior.DrawOrigins(observed.Thinning.Random(f.Seed)) {
		if _, near := slices.BinarySearch(sources, origin.Source); near && (origin.Partner || !closed) {
			targets, partnered = append(targets, j), append(partnered, origin.Source)
		}
	}
	if len(targets) == 0 {
		targets = array.Spaced(f.M, SampleSize)
	} else if closed {
		sources = partnered
	}
	return Part{sources, targets}
}
