package transport

import (
	"reshapeot/internal/core/array"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/motion"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/selection"
	"reshapeot/internal/core/validation"
	"reshapeot/internal/core/work"
)

// comparison is the held-out errors of exact plans under each method.
type comparison struct {
	errors        [methodCount]validation.Errors
	folds, points int
}

// comparable is false where values are missing, since exact plans would be judged on the guesses of those.
func (c choice) comparable() bool { return c.Pairs.Count() > 0 && !c.Incomplete() }

func (t *trial) compare(ctl *work.Control) *comparison {
	found, folds := new(comparison), t.folds
	found.folds = len(folds)
	found.points = folds[0].Pool.X.Rows + folds[0].Pool.Y.Rows - 2*len(folds[0].Rows)
	byFold := make([][methodCount]validation.Errors, len(folds))
	ctl.For(len(folds), func(_, k int) {
		quiet, fold := ctl.Sub(ctl.Threads()), folds[k]
		metrics := t.metricsWithout(quiet, fold, t.refits[k%len(t.refits)])
		quiet.For(len(Methods), func(_, method int) {
			if m, applies := metrics[Method(method)]; applies {
				residuals := fold.PlanResiduals(quiet, fold.Pool.Solve(quiet, m, nil))
				byFold[k][method] = validation.Measure(t.Pairs, fold.Rows, residuals)
			}
		})
	})
	for _, errors := range byFold {
		for method := range errors {
			found.errors[method] = append(found.errors[method], errors[method]...)
		}
	}
	return found
}

// metricsWithout has the cost of each method that applies, learned without a fold's pairs.
func (t *trial) metricsWithout(ctl *work.Control, fold validation.Fold, refit selection.Fit) map[Method]*metric.Metric {
	metrics := map[Method]*metric.Metric{}
	data, family := t.points, t.fit.Family
	if family == motion.Reshaped {
		family = t.fit.Families[0]
	}
	pairs := data.Trusted(motion.Links{}, fold.Trust)
	if t.Drift != Off {
		metrics[Drifted] = family.Fit(ctl, data, pairs).Metric(ctl)
	}
	if t.TwoSpaces {
		pairs.To = array.Pick(pairs.To, cycle(len(pairs.To), t.Seed))
		metrics[Shuffled] = family.Fit(ctl, data, pairs).Metric(ctl)
	} else {
		metrics[Classical], metrics[Reshaped] = nil, t.paper.Fit(ctl, fold.Training)
		fold.Training.Target = fold.Training.Target.Pick(cycle(fold.Training.Count(), t.Seed))
		metrics[Shuffled] = t.paper.Fit(ctl, fold.Training)
	}
	if t.Refine != Off {
		metrics[Refined] = refit.Model.Metric(ctl)
	}
	return metrics
}

// cycle is a random permutation that leaves nothing in place.
func cycle(count int, seed uint64) []int {
	order, next := observed.Comparison.Random(seed).Perm(count), make([]int, count)
	for k, item := range order {
		next[item] = order[(k+1)%count]
	}
	return next
}
