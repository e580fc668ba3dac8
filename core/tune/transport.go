package tune

import (
	"cmp"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/solve"
	"reshapeot/internal/core/work"
)

// Switch turns a part of Transport on or off. The values are the C ABI's.
type Switch int

const (
	Auto Switch = iota
	On
	Off
)

// Options are the settings of Transport. The zero value leaves all to the data.
type Options struct {
	Refine, Drift Switch
	Seed          uint64
}

// Outcome is an exact solution, the metric that it is optimal for, and why that one.
type Outcome struct {
	Metric *metric.Metric
	Result *solve.Result
	Report *Report

	recipe recipe
}

// recipe is all that was chosen. It can be followed again on other data.
type recipe struct {
	start fitter
	// kept numbers the tracked pairs in use.
	kept []int
	// rounds of refinement at most, with the basis of their drift.
	rounds int
	basis  *basis
}

func (r recipe) follow(ctl *work.Control, p pool, tracked pairs) (result attempt, rounds int) {
	return refine(ctl, p, tracked, r.basis, p.attempt(ctl, r.start.fit(ctl, tracked)), r.rounds)
}

// Transport chooses a cost from the data and solves with it.
func Transport(ctl *work.Control, d Data, o Options) (*Outcome, error) {
	p, tracked, err := d.check()
	if err = cmp.Or(err, o.check(tracked)); err != nil {
		return nil, err
	}
	c := runContest(ctl, p, tracked, d.Guidance.Tracks, o)
	sound, doubts := c.judge(ctl)
	method := c.winner(sound, o)
	r := recipe{start: c.fitters[method], basis: c.basis}
	if sound {
		r.kept = slices.DeleteFunc(array.Range(tracked.count()), func(k int) bool { return isOutlier(doubts[k]) })
	}
	switch {
	case method == Refined && sound:
		r.start, r.rounds = c.fitters[c.start], roundsFor(p)
	case method == Refined:
		r.start, r.rounds = c.fitters[Classical], roundsFor(p)
	case method == Drifted && len(r.kept) == 0:
		r.kept = array.Range(tracked.count()) // the caller insists
	}
	final, rounds := r.follow(ctl, p, tracked.pick(r.kept))
	final.metric.FeatureNames = slices.Clone(d.Guidance.FeatureNames)
	return &Outcome{final.metric, final.result, c.report(method, final.metric, rounds, sound, doubts), r}, nil
}

func (o Options) check(tracked pairs) error {
	switch {
	case o.Refine < Auto || o.Refine > Off:
		return work.Invalidf("refine is %d; it must be automatic, on or off", o.Refine)
	case o.Drift < Auto || o.Drift > Off:
		return work.Invalidf("drift is %d; it must be automatic, on or off", o.Drift)
	case o.Drift == On && o.Refine != On && tracked.count() == 0:
		return work.Invalidf("drift is on, but there is nothing to fit it to; give tracked pairs, or turn refine on")
	}
	return nil
}

// refines tells whether refinement is a candidate. With few points for their
// features, any plan explains itself perfectly and nothing is learned.
func (o Options) refines(p pool) bool {
	return o.Refine == On || o.Refine == Auto && min(p.x.Rows, p.y.Rows) >= max(20, 2*p.x.Cols)
}

// roundsFor gives large problems fewer rounds: each costs a solve, and learns from more pairs.
func roundsFor(p pool) int {
	if p.x.Rows+p.y.Rows > 4000 {
		return 4
	}
	return 10
}

// winner is the method to use. Refinement is the default, as it most often helps;
// but where there are enough pairs to show a benefit, one must show.
func (c *contest) winner(sound bool, o Options) Method {
	switch {
	case o.Refine == On:
		return Refined
	case o.Drift == On && sound:
		return c.preferred(Refined, Drifted)
	case o.Drift == On:
		return Drifted
	case !sound:
		return Classical
	}
	best := c.preferred(Refined, c.start, Classical)
	if c.pairs >= enoughPairs && !isBenefit(c.trials[best].misses.mean(), c.trials[Classical].misses.mean()) {
		return Classical
	}
	return best
}
