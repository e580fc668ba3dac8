package transport

import (
	"reshapeot/internal/core/associate"
	"reshapeot/internal/core/population"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/tune"
	"reshapeot/internal/core/validation"
	"reshapeot/internal/core/work"
)

// chooseClosed settles a closed population's fit and the cost of its plan.
func (c *choice) chooseClosed(ctl *work.Control) {
	if c.evident != population.Resampled {
		// Where moves are long beside the spacing of the points, not every partner can be
		// identified, and the data allow any overlap between the open fit's and the closed one's. The surer
		// the latter's links, the more they count.
		overlap := c.Open.Best().Posterior.Overlap()
		if c.evident == population.Closed {
			overlap += (c.fit.Posterior.Overlap() - overlap) * (1 + c.fit.Posterior.SureShare()) / 2
		}
		simplest := c.rivals.Simplest()
		c.fit = simplest.Under(ctl, associate.Overlap{Share: max(overlap, prior.Model.Strays), Fixed: true})
		c.fit.Converged = c.rivals.Best().Converged // they find the same links
	}
	var cost population.Cost
	switch {
	case c.staysClassical(), c.classicalSuffices(ctl):
		c.method, cost = Classical, population.Fixed(tune.Classical(ctl, c.Whole.X.Cols, nil))
	case c.method == Reshaped:
		cost = c.paper.Fit
	}
	if cost != nil || c.evident == population.Resampled || c.fit.Model != c.Closed.Best().Model {
		c.balanced = nil
	}
	if c.Population == population.Closed {
		c.population = population.Imposed(c.Data, cost, c.evident)
	} else {
		c.population = population.NewClosed(c.Data, cost)
	}
}

// staysClassical tells whether a closed plan has nothing to go by. Without sound pairs, the snapshots'
// own links are followed only if the caller left it to the data, or if the pairs were a mistake and
// most links are sure.
func (c choice) staysClassical() bool {
	switch {
	case c.verdict.Sound || c.needsPairs() || c.Refine == On:
		return false
	case c.Refine == Off:
		return true
	case c.Population == population.Auto:
		return false
	}
	return c.Pairs.Count() == 0 || !c.settled()
}

// classicalSuffices asks the held-out plans. An exact plan pays the square of every miss, so under very
// heavy tails the likelier model need not give the better plan.
func (c *choice) classicalSuffices(ctl *work.Control) bool {
	if !c.comparable() || c.TwoSpaces || c.Refine != Auto || c.Drift != Auto {
		return false
	}
	// The plans are compared on samples, which part most partners and so cannot overrule sure links.
	if c.fit.N > validation.Usual.Points && c.settled() {
		return false
	}
	c.trial = c.newTrial(ctl)
	c.compared = c.trial.compare(ctl)
	own := c.compared.errors[c.method]
	return own.Mean() > 0 && tune.ShowsNoBenefit(own, c.compared.errors[Classical])
}
