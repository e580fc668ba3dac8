package selection

import (
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/work"
)

// Large snapshots are searched on a sample of the targets. All sources stay, so that each of those
// targets keeps its partner. Only the winners then link the whole.

// SampleSize leaves a model some 30 moves for each coefficient of a curve in 30 dimensions.
const SampleSize = 2000

// Large tells whether a sample would at least halve the work.
func Large(sources, targets int) bool { return min(sources, targets) > 2*SampleSize }

// OnSample is the task with a sample of its targets, if it is large. Where those outnumber the sources,
// fewer have a partner, and the sample is larger.
func (t Task) OnSample() *Task {
	if Large(t.N, t.M) {
		t.sample = observed.Thinning.Random(t.Seed).Perm(t.M)[:SampleSize*t.M/min(t.N, t.M)]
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
	// The closed model shares the open one's candidate links, unless it differed too much on the sample.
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
