package transport

import (
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/associate"
	"reshapeot/internal/core/motion"
	"reshapeot/internal/core/population"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/selection"
	"reshapeot/internal/core/solve"
	"reshapeot/internal/core/work"
)

// choice is a population with the fit that it follows.
type choice struct {
	*lesson
	// evident is the population that the data point to, and contradicted says that it is surely not a closed one.
	evident      population.Kind
	contradicted bool
	// unconfirmed says that nothing but the model itself speaks for its sure links.
	unconfirmed bool

	kind       population.Kind
	population population.Population
	fit        selection.Fit
	// rivals are the fits among which that one was chosen.
	rivals selection.Ranking
	method Method
	// balanced is the exact plan under the best closed fit's cost, if that has been solved and may yet be the answer.
	balanced *solve.Result
	// trial is nil until errors are measured, and compared until the methods have been.
	trial    *trial
	compared *comparison
}

func (l *lesson) choose(ctl *work.Control) choice {
	c := choice{lesson: l, unconfirmed: l.vouchesForItself(ctl)}
	if l.Population == population.Closed || l.Population == population.Auto && (l.thinned || !l.openLeads()) {
		c.contradicted = l.thinned || !l.CountsAgree() || c.breaksSureAnswers(ctl)
	}
	c.evident = c.evidentPopulation()
	c.kind = l.Population
	if c.kind == population.Auto {
		c.kind = c.evident
		if c.kind == population.Closed && solve.TotalsDiffer(array.Sum(l.Whole.A), array.Sum(l.Whole.B)) {
			c.kind = population.Open
		}
	}
	c.rivals = c.rankingIn(l.Selection)
	if c.kind == population.Resampled {
		c.rivals = c.rivals.AmongStrangers(ctl)
	}
	c.fit = c.rivals.Best()
	c.method = c.modelMethod()
	if c.kind != population.Closed {
		c.balanced = nil
	}
	switch c.kind {
	case population.Closed:
		c.chooseClosed(ctl)
	case population.Open:
		c.population = population.NewOpen(l.Data)
	default:
		strangers := population.NewResampled(ctl, l.Data, c.fit, l.resampling())
		c.population = strangers
		if strangers.Plain() {
			c.method = Classical
		}
	}
	return c
}

// withoutFalseCertainty makes no link that a closed population forces on strangers likelier than not.
func (c choice) withoutFalseCertainty(answers population.Answers) {
	if !c.unconfirmed || c.population.Kind() != population.Closed {
		return
	}
	for _, i := range c.FreeRows {
		answers.PartnerProbability[i] = min(answers.PartnerProbability[i], 0.5)
	}
}

// evidentPopulation is resampled if no partners can be made out. Otherwise it is closed, unless the
// data contradict that or the open fit leads.
func (c choice) evidentPopulation() population.Kind {
	open := c.Open.Best().Posterior
	fewSure := open.SureShare() < prior.Model.LeastSure
	switch {
	case c.thinned, fewSure && open.Overlap() < prior.Model.LeastOverlap:
		return population.Resampled
	// Without guidance, the snapshots alone cannot tell noisy partners from neighbours.
	case (fewSure || c.unconfirmed) && c.Population == population.Auto && !c.verdict.Sound:
		return population.Resampled
	// Along a time course doubtful links would compound, and a source without a partner has no fate.
	case c.step != nil && !c.step.Tracks && (fewSure || open.Overlap() < 0.5):
		return population.Resampled
	case c.contradicted, c.openLeads():
		return population.Open
	}
	return population.Closed
}

// openLeads tells whether the open fit's log-likelihood exceeds the closed one's by the price of its freedom.
func (l *lesson) openLeads() bool {
	open, closed := l.Open.Best(), l.Closed.Best()
	return open.Posterior.LogLikelihood > closed.Posterior.LogLikelihood+prior.Model.Extra(float64(open.N))
}

// breaksSureAnswers tells whether a balanced plan would go against much that the open fit is sure of. One
// individual that leaves and one that arrives hardly change the score, but can shift a whole chain of links.
func (c *choice) breaksSureAnswers(ctl *work.Control) bool {
	open, sure := c.Open.Best().Posterior, prior.Model.Sure
	n := float64(len(open.Unmatched))
	if (1-open.Overlap())*n < 0.5 {
		return false
	}
	var broken, leavers, doubtful float64
	sureTargets := slices.Repeat([]int{-1}, c.Whole.X.Rows)
	for i, links := range open.Links() {
		link := associate.Likeliest(links)
		switch {
		case open.Unmatched[i] > sure:
			leavers++
		case link.Probability <= sure:
			doubtful++
		default:
			sureTargets[c.FreeRows[i]] = c.FreeCols[link.Target]
		}
	}
	// Unless the open fit leads, they may be odd moves.
	if c.openLeads() {
		broken += leavers
	}
	// A sure answer may be wrong, and more often where the model has doubts about most others.
	allowed := 1 + (1-sure)*(n+2*doubtful)
	// The plan takes long on large snapshots, and is not needed if its links cannot tip the count.
	// Where values are missing, it keeps all sure ones.
	if broken > allowed || c.Incomplete() || broken+n-leavers-doubtful <= allowed {
		return broken > allowed
	}
	closed := c.Closed.Best()
	c.balanced = population.NewClosed(c.Data, nil).Plan(ctl, closed, closed.Model.Metric(ctl), c.Whole)
	c.balanced.Plan.Visit(ctl, 0, len(sureTargets), func(i int, cols []int, _ []float64) {
		if sureTargets[i] >= 0 && !slices.Contains(cols, sureTargets[i]) {
			broken++
		}
	})
	return broken > allowed
}

// rankingIn has the fits for the chosen population. Between strangers, the closed ones learn how
// neighbours differ and not how they move.
func (c choice) rankingIn(s selection.Selection) selection.Ranking {
	if c.kind == population.Closed && c.evident != population.Resampled {
		return s.Closed
	}
	return s.Open
}

func (c choice) modelMethod() Method {
	switch {
	case c.Refine != Off:
		return Refined
	case c.fit.Family == motion.Reshaped:
		return Reshaped
	}
	return Drifted
}

func (l *lesson) resampling() population.Context {
	return population.Context{
		InCourse: l.step != nil, LearnsGrowth: l.step != nil && !l.step.GrowthGiven,
		Sound: l.verdict.Sound, NeedsModel: l.TwoSpaces || l.Refine == On || l.Drift == On,
		NoShift: l.Drift == Off, Seed: l.Seed,
	}
}
