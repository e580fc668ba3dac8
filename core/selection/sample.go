package selection

import (
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/work"
)

// Large snapshots are searched on a sample of the targets. All sources stay, so that each of those
// targets keeps its partner. Only the winners then link the whole.

// SampleSize leaves a model some 30 moves for each coefficient of a curve in 30 dimensions.
const SampleSize = 2000

// Large tells whether a sample of so many targets would at least halve the work.
func Large(targets int) bool { return targets > 2*SampleSize }

// OnSample is the task with a sample of its targets, if they are many.
func (t Task) OnSample() *Task {
	if Large(t.M) {
		t.sample = observed.Thinning.Random(t.Seed).Perm(t.M)[:SampleSize]
		slices.Sort(t.sample)
	}
	return &t
}

func (t *Task) linkedTargets() []int {
	if t.sample == nil {
		return array.Range(t.M)
	}
	return t.sample
}

// targetRows turns a graph's numbers of targets into rows of the Data.
func (t *Task) targetRows(numbers []int) []int {
	if t.sample == nil {
		return numbers
	}
	return array.Pick(t.sample, numbers)
}

// ofSample picks from a value for each target.
func (t *Task) ofSample(values []float64) []float64 {
	if t.sample == nil {
		return values
	}
	return array.Pick(values, t.sample)
}

func (t *Task) sampledShare() float64 {
	if t.sample == nil {
		return 1
	}
	return float64(len(t.sample)) / float64(t.M)
}

// OnAllTargets is a selection that links them all. From a sample, only the winners go on.
func (s Selection) OnAllTargets(ctl *work.Control) Selection {
	if s.Open.Best().sample == nil {
		return s
	}
	ctl.Report("link", 0, 0)
	open := s.Open.Best().unsampled().redraw(ctl, nil).Improve(ctl, mostRounds)
	ctl.Report("link", 1, 0.5)
	// The two models are mostly alike, and can then share their candidate links.
	sampled := s.Closed.Simplest()
	closed := sampled.unsampled().expect(ctl, open.Posterior.Graph, nil)
	closed.drawnAt = closed.Score() - (sampled.Score() - s.Open.Best().Score())
	if closed.stale() {
		closed = closed.redraw(ctl, nil)
	}
	return Selection{Closed: Ranking{closed.Improve(ctl, mostRounds)}, Open: Ranking{open}}
}

// unsampled is the fit before it has linked all targets.
func (f Fit) unsampled() Fit {
	whole := *f.Task
	whole.sample = nil
	f.Converged, f.idle = false, 0
	f.Task, f.Posterior = &whole, nil
	return f
}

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
	switch {
	case len(targets) == 0:
		targets = array.Spaced(f.M, SampleSize)
	case Large(len(targets)): // they far outnumber the sources
		targets = array.Pick(targets, array.Spaced(len(targets), SampleSize))
	case closed:
		sources = partnered
	}
	return Part{sources, targets}
}
