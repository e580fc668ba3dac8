package tune

import (
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/move"
	"reshapeot/internal/core/work"
)

var (
	// The grid has many candidates, so it gets a small sample.
	screening = effort{folds: 3, points: 64, training: 48, hidden: 16}
	finals    = effort{folds: 3, points: 500, training: 256, hidden: 50}
)

// fitter makes a metric from tracked pairs alone.
type fitter interface {
	fit(ctl *work.Control, g move.Pairs) *metric.Metric
}

// driftFitter fits the model of the moves, with one kind.
type driftFitter struct {
	bases *move.Bases
	scale []float64
}

func (f driftFitter) fit(ctl *work.Control, g move.Pairs) *metric.Metric {
	if g.Count() == 0 {
		return setting{scale: f.scale}.fit(ctl, g)
	}
	none := array.New(0, g.Source.Cols)
	return move.NewProblem(ctl, f.bases, none, none, inUnits(g, f.scale), 0).FromPairs(ctl, ones(g.Count()), nil).Metric(ctl, f.scale)
}

// trial is how a method did on the folds.
type trial struct {
	attempts []attempt
	errors   heldOutErrors
	// These ranks have an entry for every tracked pair, in their own order.
	inPool, inFold []float64
}

// crossValidation compares the methods on the same folds, as exact plans.
type crossValidation struct {
	*study
	folds  []fold
	trials [methodCount]*trial
	// start is the method from which refinement sets out.
	start   Method
	fitters [methodCount]fitter
}

func (s *study) crossValidate(ctl *work.Control, bases *move.Bases, o Options) *crossValidation {
	c := &crossValidation{study: s, start: Classical}
	c.fitters[Classical] = setting{}
	if s.pairs.Count() == 0 {
		return c
	}
	ctl.Report("tune", 0, 0)
	c.folds = s.makeFolds(newRandom(o.Seed, finalsStream), finals)
	c.fitters[Reshaped] = s.screen(ctl.Sub(ctl.Threads()), s.makeFolds(newRandom(o.Seed, screeningStream), screening))
	c.tryFitter(ctl, Classical)
	c.tryFitter(ctl, Reshaped)
	if o.Drift != Off {
		c.fitters[Drifted] = driftFitter{bases, s.scale}
		c.tryFitter(ctl, Drifted)
	}
	c.start = c.preferred(Reshaped, Drifted)
	c.try(ctl, Shuffled, func(ctl *work.Control, k int) attempt {
		return c.folds[k].pool.attempt(ctl, c.fitters[c.start].fit(ctl, shuffled(c.folds[k].training, o.Seed)))
	})
	if o.refines(s.free) {
		c.try(ctl, Refined, func(ctl *work.Control, k int) attempt {
			// Fitting the plan's links and one round of EM show whether refinement helps.
			f, links, trust := c.folds[k], entriesOf(c.trials[c.start].attempts[k].result), ones(c.folds[k].training.Count())
			model := s.moveProblem(ctl, bases, f.pool, f.training, o.Seed).FromPlan(ctl, links, trust)
			return f.pool.attempt(ctl, model.Learn(ctl, true, 0).Refit(ctl, trust, nil).Metric(ctl, s.scale))
		})
	}
	return c
}

// shuffled passes the targets round a random cycle of the pairs.
func shuffled(g move.Pairs, seed uint64) move.Pairs {
	cycle, next := newRandom(seed, finalsStream).Perm(g.Count()), make([]int, g.Count())
	for k, pair := range cycle {
		next[pair] = cycle[(k+1)%len(cycle)]
	}
	g.Target = g.Target.Pick(next)
	return g
}

// screen picks a setting of the paper's metric from a coarse grid in standard units. The
// given units are one more candidate.
func (s *study) screen(ctl *work.Control, folds []fold) setting {
	rows := gridOf(true, gammasFor(folds[0].pool.x.Divided(s.scale), 1, 4), []float64{usualAlpha, 1e4}, s.scale)
	rows[0] = slices.Insert(rows[0], 0, setting{alpha: 10, scale: s.scale})
	rows = append(rows, []setting{{alpha: usualAlpha}})
	chosen, _ := chooseSetting(slices.Concat(rows...), s.tryGrid(ctl, folds, rows))
	return chosen
}

func (c *crossValidation) tryFitter(ctl *work.Control, method Method) {
	c.try(ctl, method, func(ctl *work.Control, k int) attempt {
		return c.folds[k].pool.attempt(ctl, c.fitters[method].fit(ctl, c.folds[k].training))
	})
}

func (c *crossValidation) try(ctl *work.Control, method Method, onFold func(ctl *work.Control, k int) attempt) {
	ctl.Report("tune", int64(method)+1, float64(method+1)/float64(methodCount+1))
	t := &trial{attempts: make([]attempt, len(c.folds)), inPool: make([]float64, c.pairs.Count()), inFold: make([]float64, c.pairs.Count())}
	found := make([]heldOutErrors, len(c.folds))
	ctl.For(len(c.folds), func(_, k int) {
		serial, f := ctl.Sub(1), c.folds[k]
		t.attempts[k] = onFold(serial, k)
		found[k] = c.planErrors(serial, f, t.attempts[k].result)
		if method.judgesPairs() {
			inPool, inFold := f.ranks(serial, t.attempts[k])
			for at, row := range f.rows {
				t.inPool[row], t.inFold[row] = inPool[at], inFold[at]
			}
		}
	})
	t.errors, c.trials[method] = slices.Concat(found...), t
}

// judgesPairs leaves out the control, and the method that depends on the units.
func (m Method) judgesPairs() bool { return m != Shuffled && m != Classical }

// errors is empty for a method that was not tried.
func (c *crossValidation) errors(method Method) heldOutErrors {
	if c.trials[method] == nil {
		return nil
	}
	return c.trials[method].errors
}

// preferred is the first of the methods that was tried, unless a later one beats it.
func (c *crossValidation) preferred(methods ...Method) Method {
	methods = slices.DeleteFunc(methods, func(method Method) bool { return c.trials[method] == nil })
	candidates := make([]heldOutErrors, len(methods))
	for k, method := range methods {
		candidates[k] = c.errors(method)
	}
	return methods[preferred(candidates...)]
}

// judge asks the held-out ranks whether the pairs are right.
func (c *crossValidation) judge(ctl *work.Control) verdict {
	if c.pairs.Count() == 0 {
		return verdict{}
	}
	// Among a handful of targets even the first rank looks like chance, so the prior stands.
	if fewestTargets := 8; c.folds[0].pool.y.Rows < fewestTargets {
		return verdict{true, slices.Repeat([]float64{1 - soundShares[1]}, c.pairs.Count())}
	}
	var ranks [][]float64
	// Shuffled pairs from a few places can pass for moves between those places. So many
	// pairs must also be told from each other, unless they halve the error anyway.
	distinct := array.Sum(c.pairs.Weights) < enoughPairs
	for method, t := range c.trials {
		if t != nil && Method(method).judgesPairs() {
			ranks = append(ranks, t.inPool)
			distinct = distinct || beatsChance(t.inFold, c.pairs.Weights) || t.errors.mean() <= c.errors(Classical).mean()/2
		}
	}
	// Relatives may end far apart without any mistake, so clones are judged only as a whole.
	if c.guidedByRelatives() {
		related := slices.ContainsFunc(ranks, func(r []float64) bool { return beatsChance(r, c.pairs.Weights) })
		return verdict{distinct || related, make([]float64, c.pairs.Count())}
	}
	sound, outlierProbability := judge(ctl, ranks, c.pairs.Weights)
	return verdict{sound && distinct, outlierProbability}
}

// winner is the method for a closed population. Refinement is the default, as it most
// often helps; but where there are enough pairs to show a benefit, one must show.
func (c *crossValidation) winner(sound bool, o Options) Method {
	if o.Refine == On {
		return Refined
	}
	switch {
	case o.Drift == On && sound:
		return c.preferred(Refined, Drifted)
	case o.Drift == On:
		return Drifted
	case !sound:
		return Classical
	}
	best := c.preferred(Refined, c.start, Classical)
	if c.errors(best).showsNoBenefit(c.errors(Classical)) {
		return Classical
	}
	return best
}
