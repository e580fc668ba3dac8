// Package change says how each feature moved: by how much and which way, with intervals.
//
// A plan between strangers also pays for their differences, so it cannot simply be read off. A source
// moves to its partner as far as that is sure, and else as the model expects (linked.go), with
// the scatter that known moves show (scatter.go). Where no move is known at all, the answer is the least
// one that the snapshots call for (least.go). docs/model.md describes it.
package change

import (
	"cmp"
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/work"
)

// Moves is what transport found.
type Moves struct {
	X, Y   array.Matrix
	Plan   plan.Plan
	Metric *metric.Metric
	// Sureness is each source's probability of going where the plan sends it. It is nil between strangers.
	Sureness []float64
	// Pairs is the Scatter of the tracked pairs. It is absent without sound ones.
	Pairs array.Matrix
}

// Estimate has an entry for each feature.
type Estimate struct{ Value, Lower, Upper []float64 }

// Changes are the mean of the move and of its square.
type Changes struct {
	Mean, Squared Estimate
	// Least says that no move is known, so that Squared is a lower bound.
	Least bool
}

// Sureness has the probability of each source's partner, and 0 only for one without any: a link
// that the model cannot explain still counts for the mean.
func Sureness[Index int | int64](partners []Index, probabilities []float64) ([]float64, error) {
	if len(partners) != len(probabilities) {
		return nil, work.Invalidf("partners has length %d but partner_probability %d", len(partners), len(probabilities))
	}
	if len(partners) == 0 {
		return nil, nil
	}
	sureness := make([]float64, len(partners))
	for i, partner := range partners {
		if partner >= 0 {
			sureness[i] = min(max(probabilities[i], math.SmallestNonzeroFloat64), 1)
		}
	}
	return sureness, array.CheckMasses("partner_probability", probabilities)
}

// Of averages over the sources with the given weights, or alike if those are nil.
func Of(ctl *work.Control, m Moves, weights []float64, level float64) (*Changes, error) {
	if err := m.check(level); err != nil {
		return nil, err
	}
	weights, total, err := array.Weights("weights", weights, m.X.Describe("x"), m.X.Rows)
	if err != nil {
		return nil, err
	}
	shares := array.Column(weights).Divided([]float64{total}).Data
	m.X, m.Y = m.X.RowMajor(), m.Y.RowMajor()
	if m.Sureness == nil {
		m.Sureness = make([]float64, m.X.Rows)
	}
	changes, estimate := &Changes{Least: !m.anyKnown()}, m.linked
	if changes.Least {
		estimate = m.least
	}
	for _, feature := range estimate(ctl, shares, level) {
		changes.Mean.add(feature.mean)
		changes.Squared.add(feature.mean.squared().plus(feature.variance))
	}
	return changes, nil
}

// moments are those of the move in one feature.
type moments struct{ mean, variance interval }

func (e *Estimate) add(i interval) {
	e.Value = append(e.Value, i.value)
	e.Lower = append(e.Lower, i.lower)
	e.Upper = append(e.Upper, i.upper)
}

// anyKnown tells whether there are pairs, or enough sure links that they are no strangers who lie close.
func (m Moves) anyKnown() bool {
	return m.Pairs.Rows > 0 || prior.Model.CountSure(m.Sureness) >= prior.Model.LeastSure*float64(m.X.Rows)
}

func (m Moves) check(level float64) error {
	switch {
	case m.Metric == nil || m.Metric.Kinds() == 0 && m.Metric.Drift == nil:
		return work.Invalidf("changes needs the model of the moves, which only the metric that transport returns holds")
	case m.Metric.TwoSpaces():
		return work.Invalidf("X and Y have different features, so there is no move in any one of them")
	case m.Metric.Features != m.X.Cols:
		return work.Invalidf("x has %d columns but the metric has %d features", m.X.Cols, m.Metric.Features)
	case m.Sureness != nil && len(m.Sureness) != m.X.Rows:
		return work.Invalidf("partners has length %d but x has %d rows", len(m.Sureness), m.X.Rows)
	}
	return cmp.Or(CheckLevel(level), array.CheckClouds("x", m.X, "y", m.Y), plan.CheckShape("plan", m.Plan, "x", m.X, "y", m.Y),
		checkScatter(m.Pairs, m.X.Cols))
}

// CheckLevel refuses what is no probability.
func CheckLevel(level float64) error {
	if !(level > 0 && level < 1) {
		return work.Invalidf("level is %v; it must be between 0 and 1, such as 0.95", level)
	}
	return nil
}

// effectiveCount is Kish's, of weights that sum to 1.
func effectiveCount(shares []float64) float64 { return 1 / vec.Dot(shares, shares) }

// Columns lists the mean with its lower and upper end, and then the square with its.
func (c *Changes) Columns() [6][]float64 {
	return [...][]float64{c.Mean.Value, c.Mean.Lower, c.Mean.Upper, c.Squared.Value, c.Squared.Lower, c.Squared.Upper}
}
