// Package transport turns two snapshots and some guidance into a plan, and says how well it did.
//
// It follows the method's outline. The input is checked (package observed). Motion models are
// fitted and compared, and judge the pairs (learn.go). The same score says which population this
// is (choose.go), and that decides the form of the plan (package population). Last, held-out
// pairs measure the error to expect (assess.go). docs/model.md describes the model.
package transport

import (
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/population"
	"reshapeot/internal/core/selection"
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

// Options are the settings of Transport. The zero value is a closed population, and
// leaves all else to the data.
type Options struct {
	Population    population.Kind
	Refine, Drift Switch
	// TrustPairs keeps any pair from being set aside as wrong.
	TrustPairs bool
	Seed       uint64
}

// Step is what sets a step of a time course apart from a lone pair of snapshots. Its tracked pairs
// are borrowed from other steps, and the weights of resampled sources are their growth.
type Step struct {
	// GrowthGiven holds those weights to what was given, save for what clones add.
	GrowthGiven bool
	// Tracks says that the course has ids, and that each is one individual.
	Tracks bool
}

// Outcome is a plan, the metric behind it, what it says of each source, and why.
type Outcome struct {
	Metric *metric.Metric
	Result *solve.Result
	population.Answers
	Report *Report
	// CompletedX and CompletedY are absent unless values are missing. They are then the snapshots that the
	// plan links, with those values filled in.
	CompletedX, CompletedY array.Matrix
}

// request is a checked call.
type request struct {
	*observed.Data
	Options
	// step is nil unless the snapshots are part of a time course.
	step *Step
}

// Transport learns how the population moved, and links the snapshots.
func Transport(ctl *work.Control, in observed.Input, o Options) (*Outcome, error) {
	in.MayLackValues = true
	r, err := check(ctl, in, o, nil)
	if err != nil {
		return nil, err
	}
	return r.learn(ctl).outcome(ctl, in.Guidance), nil
}

// Transport is the package's, for a step. The population may move otherwise here than in the other
// steps, so it is also learned without the borrowed pairs, and the better score on its own data stands.
func (step Step) Transport(ctl *work.Control, in observed.Input, o Options) (*Outcome, error) {
	in.MayLackValues = true
	r, err := check(ctl, in, o, &step)
	if err != nil {
		return nil, err
	}
	learned := r.learn(ctl)
	if r.Outside > 0 && !learned.settled() {
		own := in
		own.Guidance = metric.Guidance{}
		r.Data = work.Must(own.Check(ctl, false))
		if alone := r.learn(ctl); alone.beats(learned) {
			learned = alone
		}
	}
	return learned.outcome(ctl, in.Guidance), nil
}

func (l *lesson) outcome(ctl *work.Control, names metric.Guidance) *Outcome {
	c := l.choose(ctl)
	m := c.population.Metric(ctl, c.fit)
	report := c.report(ctl, m)
	o := link(ctl, l.Data, c.population, c.fit, m, names, c.balanced)
	o.Report = report
	c.withoutFalseCertainty(o.Answers)
	return o
}

// link is an Outcome without a report. It solves the plan unless that is given.
func link(ctl *work.Control, d *observed.Data, who population.Population, fit selection.Fit, m *metric.Metric,
	names metric.Guidance, solved *solve.Result,
) *Outcome {
	m.FeatureNames = slices.Clone(names.FeatureNames)
	if m.Target != nil {
		m.Target.Names = slices.Clone(names.TargetNames)
	}
	o := &Outcome{Metric: m, Result: solved}
	if d.Incomplete() {
		population.Complete(ctl, d, fit, m)
		o.CompletedX, o.CompletedY = d.Whole.X, d.Whole.Y
	}
	if solved == nil {
		o.Result = who.Plan(ctl, fit, m, d.Whole)
	}
	o.Answers = who.Answers(ctl, fit, m, o.Result)
	o.PredecessorProbability = population.PredecessorProbabilities(d, fit, o.Predecessors)
	return o
}

func check(ctl *work.Control, in observed.Input, o Options, step *Step) (request, error) {
	guided := in.Guidance.Source.Rows > 0 || in.SourceIDs != nil
	in.TwoSpaces = in.TwoSpaces || guided && in.X.Cols != in.Y.Cols
	d, err := in.Check(ctl, o.Population == population.Closed)
	if err != nil {
		return request{}, err
	}
	r := request{d, o, step}
	return r, r.checkOptions()
}

func (r request) checkOptions() error {
	unguided := r.Pairs.Count() == 0
	switch {
	case r.Population < population.Closed || r.Population > population.Auto:
		return work.Invalidf("population is %d; it must be closed, open, resampled or automatic", r.Population)
	case r.Refine < Auto || r.Refine > Off:
		return work.Invalidf("refine is %d; it must be automatic, on or off", r.Refine)
	case r.Drift < Auto || r.Drift > Off:
		return work.Invalidf("drift is %d; it must be automatic, on or off", r.Drift)
	case r.TwoSpaces && unguided:
		return work.Invalidf("X and Y have different features, and nothing says how they relate; " +
			"give tracked pairs, or ids that both sides share")
	case r.TwoSpaces && r.Drift == Off:
		return work.Invalidf("drift is off, but X and Y have different features, " +
			"and only a drift leads from one to the other")
	case r.Drift == On && r.Refine != On && unguided:
		return work.Invalidf("drift is on, but there is nothing to fit it to; give tracked pairs, or turn refine on")
	}
	return nil
}
