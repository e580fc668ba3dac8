// Package population turns a fitted model into a plan and answers. Who is in the snapshots
// decides their form: the same individuals, some of them, or different ones.
package population

import (
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/selection"
	"reshapeot/internal/core/solve"
	"reshapeot/internal/core/validation"
	"reshapeot/internal/core/work"
)

// Kind says who is in the snapshots. The values are the C ABI's.
type Kind int

const (
	Closed Kind = iota
	Open
	Resampled
	Auto
)

func (k Kind) String() string { return [...]string{"closed", "open", "resampled", "auto"}[k] }

// Population is one form of plan, with the settings that it has chosen. The fit is an argument,
// so that the same choices can be followed with other weights on the data.
type Population interface {
	Kind() Kind
	// Metric is the plan's cost. It always has the fit's predictor.
	Metric(ctl *work.Control, fit selection.Fit) *metric.Metric
	// Plan links the whole snapshots, with their own weights or others.
	Plan(ctl *work.Control, fit selection.Fit, m *metric.Metric, whole observed.Pool) *solve.Result
	// Answers reads off what the plan says of each point.
	Answers(ctl *work.Control, fit selection.Fit, m *metric.Metric, result *solve.Result) Answers
	// Misses is how far the predictions miss the pairs that a fold hides from the fit, in the user's
	// units: with their targets among the others, and without.
	Misses(ctl *work.Control, fit selection.Fit, fold validation.Fold) (seen, unseen array.Matrix)
}

// Answers have an entry for each source.
type Answers struct {
	// Partners has the likeliest target, or -1 if having none is likelier.
	Partners []int
	// PartnerProbability is that of the answer in Partners.
	PartnerProbability []float64
	// Predicted is the later position, seen or not.
	Predicted array.Matrix
	// Predecessors has an entry for each target instead: the source that it is, or is a
	// daughter of, or -1.
	Predecessors []int
	// PredecessorProbability is that of the link to the predecessor, where there is one.
	PredecessorProbability []float64
}

// Cost gives a plan's cost where that is not the model's, from the pairs that are trusted.
type Cost func(ctl *work.Control, trusted observed.Pairs) *metric.Metric

// Fixed is a cost that no pair changes.
func Fixed(m *metric.Metric) Cost {
	return func(*work.Control, observed.Pairs) *metric.Metric { return m }
}

// common is what all populations do alike.
type common struct {
	*observed.Data
	// cost is nil for the model's.
	cost Cost
}

func (c common) Metric(ctl *work.Control, fit selection.Fit) *metric.Metric {
	if c.cost == nil {
		return fit.Model.Metric(ctl)
	}
	return c.cost(ctl, c.Pairs.Trusted(fit.Trust)).PredictingAs(fit.Model.Metric(ctl))
}

// unlinked has the answers that only the model and the known links give.
func (c common) unlinked(ctl *work.Control, fit selection.Fit, m *metric.Metric, result *solve.Result) Answers {
	n := c.Whole.X.Rows
	a := Answers{
		Partners: slices.Repeat([]int{-1}, n), PartnerProbability: array.Ones(n),
		Predicted: m.Expected(ctl, c.Whole.X), Predecessors: heaviestSources(result, c.Whole.Y.Rows),
	}
	for k, i := range c.FreeRows {
		a.PartnerProbability[i] = fit.Posterior.Unmatched[k]
	}
	return a
}

// PredecessorProbabilities are the model's for the free targets. The links of the others are known.
func PredecessorProbabilities(d *observed.Data, fit selection.Fit, predecessors []int) []float64 {
	probabilities := array.Ones(len(predecessors))
	for _, j := range d.FreeCols {
		probabilities[j] = 0
	}
	for k, links := range fit.Posterior.Links() {
		for _, link := range links {
			if j := d.FreeCols[link.Target]; predecessors[j] == d.FreeRows[k] {
				probabilities[j] = link.Probability
			}
		}
	}
	return probabilities
}

// predictFree gives the free sources the model's predictions, which also use the targets.
func (c common) predictFree(ctl *work.Control, fit selection.Fit, a Answers) {
	positions, partners := fit.Predictions(ctl)
	for k, i := range c.FreeRows {
		if partners[k] >= 0 {
			copy(a.Predicted.Row(i), c.Free.Y.Row(partners[k])) // to the last digit
		} else {
			copy(a.Predicted.Row(i), positions.Row(k))
		}
	}
}

// freeMisses is Misses for predictFree.
func (c common) freeMisses(ctl *work.Control, fit selection.Fit, fold validation.Fold) (seen, unseen array.Matrix) {
	seen, unseen = fit.HeldOutResiduals(ctl, fold.Rows)
	return seen.Times(c.TargetScale), unseen.Times(c.TargetScale)
}
