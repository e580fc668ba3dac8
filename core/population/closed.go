package population

import (
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/selection"
	"reshapeot/internal/core/solve"
	"reshapeot/internal/core/validation"
	"reshapeot/internal/core/work"
)

// closed is the same individuals in both snapshots. Its plan is exact and balanced.
type closed struct {
	common
	// imposed says that the caller asked for it. The plan's barycentres are then the predictions too.
	imposed bool
	// strangers says that the data point to different individuals.
	strangers bool
}

// Imposed is a closed population that the caller asked for, whatever the data point to. A nil cost is the model's.
func Imposed(d *observed.Data, cost Cost, evident Kind) Population {
	return closed{common: common{d, cost}, imposed: true, strangers: evident == Resampled}
}

// NewClosed is a closed population that the data point to.
func NewClosed(d *observed.Data, cost Cost) Population {
	return closed{common: common{Data: d, cost: cost}}
}

func (closed) Kind() Kind { return Closed }

// Plan solves exactly for the weights that the known links leave.
func (c closed) Plan(ctl *work.Control, fit selection.Fit, m *metric.Metric, p observed.Pool) *solve.Result {
	if len(c.Clones) == 0 && !c.followsModel() {
		return p.Solve(ctl, m, nil)
	}
	p.B = slices.Clone(p.B)
	vec.Scale(p.B, array.Sum(p.A)/array.Sum(p.B))
	links := c.knownLinks(ctl, p, asMuchAsFits(m))
	if c.followsModel() {
		freeA, freeB := c.FreeWeights(p.A, p.B)
		for _, link := range mutualMatches(c.Data, fit) {
			if mass := min(freeA[link.source], freeB[link.target]); mass > 0 {
				links = append(links, plan.Entry{From: link.source, To: link.target, Mass: mass})
			}
		}
	}
	return balanceAround(ctl, links, m, p)
}

// balanceAround solves exactly for the weights that some links leave.
func balanceAround(ctl *work.Control, links []plan.Entry, m *metric.Metric, p observed.Pool) *solve.Result {
	sent, received := plan.Marginals(ctl, plan.NewSparse(p.X.Rows, p.Y.Rows, slices.Clone(links)))
	p.A, p.B = weightsLeft(p.A, sent), weightsLeft(p.B, received)
	if array.Sum(p.A) == 0 || array.Sum(p.B) == 0 {
		return withLinks(ctl, unsolved(p, "exact"), links, m, p)
	}
	vec.Scale(p.B, array.Sum(p.A)/array.Sum(p.B))
	return withLinks(ctl, p.Solve(ctl, m, nil), links, m, p)
}

// followsModel tells whether the model's own matches count as known links. A cost cannot leave a
// missing value out as the model does, and a poor guess of one would break a sure link.
func (c closed) followsModel() bool { return c.Incomplete() && c.cost == nil && !c.strangers }

func weightsLeft(weights, used []float64) []float64 {
	left := make([]float64, len(weights))
	for k, weight := range weights {
		if rest := weight - used[k]; rest >= 1e-12*weight {
			left[k] = rest
		}
	}
	return left
}

func (c closed) Answers(ctl *work.Control, fit selection.Fit, m *metric.Metric, result *solve.Result) Answers {
	a := c.planAnswers(ctl, fit, m, result)
	if !c.imposed {
		c.predictFree(ctl, fit, a)
	}
	return c.withClones(ctl, result, a)
}

// planAnswers give each free source its heaviest link.
func (c closed) planAnswers(ctl *work.Control, fit selection.Fit, m *metric.Metric, result *solve.Result) Answers {
	a := c.unlinked(ctl, fit, m, result)
	for k, links := range fit.Posterior.Links() {
		i := c.FreeRows[k]
		c.readOff(ctl, result, a, i)
		a.PartnerProbability[i] = 0
		for _, link := range links {
			if c.FreeCols[link.Target] == a.Partners[i] {
				a.PartnerProbability[i] = link.Probability
			}
		}
	}
	return a
}

func (c closed) Misses(ctl *work.Control, fit selection.Fit, fold validation.Fold) (seen, unseen array.Matrix) {
	if !c.imposed || c.followsModel() {
		return c.freeMisses(ctl, fit, fold)
	}
	m := c.Metric(ctl, fit)
	result := fold.Pool.Solve(ctl, m, nil)
	// Without its partner, a source takes the target that is cheapest at the plan's prices.
	strangers := fold.Pool.Y.Slice(0, fold.Pool.Y.Rows-len(fold.Rows))
	_, taken := cost.CTransform(ctl, work.Must(m.Source(ctl, fold.Hidden.Source, strangers)), result.V)
	return fold.PlanResiduals(ctl, result), strangers.Pick(taken).Less(fold.Hidden.Target)
}
