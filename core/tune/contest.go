package tune

import (
	"math"
	"slices"

	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/work"
)

var (
	// The grid has many candidates, so it gets a small sample.
	screening = effort{folds: 3, points: 64, training: 48, hidden: 16}
	finals    = effort{folds: 3, points: 500, training: 256, hidden: 50}
)

// A few rounds of refinement show whether it helps.
const trialRounds = 2

// fitter makes a metric from tracked pairs alone.
type fitter interface {
	fit(ctl *work.Control, g pairs) *metric.Metric
}

// trial is how a method did on the folds.
type trial struct {
	attempts []attempt
	misses   misses
	// These ranks have an entry for every tracked pair, in their own order.
	inPool, inFold []float64
}

// contest cross-validates the methods on the same folds.
type contest struct {
	folds  []fold
	pairs  int
	trials [methodCount]*trial
	// start is the better of Reshaped and Drifted, from which refinement sets out.
	start   Method
	fitters [methodCount]fitter
	// basis is that of the drift during refinement, or nil.
	basis *basis
}

func runContest(ctl *work.Control, p pool, tracked pairs, tracks []int64, o Options) *contest {
	c := &contest{pairs: tracked.count(), start: Classical}
	c.fitters[Classical] = setting{}
	sources := p.sample(newRandom(o.Seed, 1), finals.points).x
	if o.Drift != Off {
		c.basis = affineBasis(ctl, sources)
	}
	if c.pairs == 0 {
		return c
	}
	ctl.Report("tune", 0, 0)
	c.folds = makeFolds(newRandom(o.Seed, 2), p, tracked, tracks, finals)
	c.fitters[Reshaped] = screen(ctl.Sub(ctl.Threads()), makeFolds(newRandom(o.Seed, 3), p, tracked, tracks, screening))
	c.tryFitter(ctl, Classical)
	c.tryFitter(ctl, Reshaped)
	c.start = Reshaped
	if o.Drift != Off {
		drift := chooseDrift(ctl, c.basis, sources, c.folds)
		c.fitters[Drifted], c.basis = drift, drift.basis
		c.tryFitter(ctl, Drifted)
		c.start = c.preferred(Reshaped, Drifted)
	}
	c.try(ctl, Shuffled, func(ctl *work.Control, k int) attempt {
		return c.folds[k].pool.attempt(ctl, c.fitters[c.start].fit(ctl, c.folds[k].training.shuffled()))
	})
	if o.refines(p) {
		c.try(ctl, Refined, func(ctl *work.Control, k int) attempt {
			refined, _ := refine(ctl, c.folds[k].pool, c.folds[k].training, c.basis, c.trials[c.start].attempts[k], trialRounds)
			return refined
		})
	}
	return c
}

// screen picks a setting of the paper's metric from a coarse grid.
func screen(ctl *work.Control, folds []fold) setting {
	rows := gridOf(true, gammasFor(folds[0].pool, 1, 4), []float64{usualAlpha, 1e4})
	rows[0] = slices.Insert(rows[0], 0, setting{alpha: 10})
	chosen, _ := chooseSetting(slices.Concat(rows...), tryGrid(ctl, folds, rows))
	return chosen
}

func (c *contest) tryFitter(ctl *work.Control, method Method) {
	c.try(ctl, method, func(ctl *work.Control, k int) attempt {
		return c.folds[k].pool.attempt(ctl, c.fitters[method].fit(ctl, c.folds[k].training))
	})
}

func (c *contest) try(ctl *work.Control, method Method, onFold func(ctl *work.Control, k int) attempt) {
	ctl.Report("tune", int64(method)+1, float64(method+1)/float64(methodCount+1))
	t := &trial{attempts: make([]attempt, len(c.folds)), inPool: make([]float64, c.pairs), inFold: make([]float64, c.pairs)}
	found := make([]misses, len(c.folds))
	ctl.For(len(c.folds), func(_, k int) {
		serial, f := ctl.Sub(1), c.folds[k]
		t.attempts[k] = onFold(serial, k)
		found[k] = f.misses(serial, t.attempts[k].result)
		if method != Shuffled {
			inPool, inFold := f.ranks(serial, t.attempts[k])
			for at, row := range f.rows {
				t.inPool[row], t.inFold[row] = inPool[at], inFold[at]
			}
		}
	})
	t.misses, c.trials[method] = slices.Concat(found...), t
}

// preferred is the first of the methods that was tried, unless a later one beats it.
func (c *contest) preferred(methods ...Method) Method {
	methods = slices.DeleteFunc(methods, func(method Method) bool { return c.trials[method] == nil })
	candidates := make([]misses, len(methods))
	for k, method := range methods {
		candidates[k] = c.trials[method].misses
	}
	return methods[preferred(candidates...)]
}

// judge asks the ranks of all honest methods whether the pairs are right.
func (c *contest) judge(ctl *work.Control) (sound bool, doubts []float64) {
	if c.pairs == 0 {
		return false, []float64{}
	}
	var ranks [][]float64
	// Shuffled pairs from a few places can pass for moves between those places. So many
	// pairs must also be told from each other, unless they halve the error anyway.
	distinct := c.pairs < enoughPairs
	for method, t := range c.trials {
		if t != nil && Method(method) != Shuffled {
			ranks = append(ranks, t.inPool)
			distinct = distinct || beatsChance(t.inFold) || t.misses.mean() <= c.trials[Classical].misses.mean()/2
		}
	}
	sound, doubts = judge(ctl, ranks)
	return sound && distinct, doubts
}

// missesByPair is a method's held-out error for each pair, or NaN if it was not hidden.
func (c *contest) missesByPair(method Method) []float64 {
	byPair := slices.Repeat([]float64{math.NaN()}, c.pairs)
	if t := c.trials[method]; t != nil {
		at := 0
		for _, f := range c.folds {
			for _, row := range f.rows[:f.hidden] {
				byPair[row], at = t.misses[at], at+1
			}
		}
	}
	return byPair
}
