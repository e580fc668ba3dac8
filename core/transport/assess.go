package transport

import (
	"slices"

	"reshapeot/internal/core/population"
	"reshapeot/internal/core/selection"
	"reshapeot/internal/core/validation"
	"reshapeot/internal/core/work"
)

// assessment is the errors of the predictions on held-out pairs.
type assessment struct {
	guided, unguided validation.Errors
	// unseen is the mean error of a source whose partner is not found.
	unseen float64
}

// assess chooses among the rival fits and fits again, both without the pairs that it then predicts.
func (t *trial) assess(ctl *work.Control, who population.Population) (a assessment) {
	quiet := ctl.Sub(ctl.Threads())
	mixed, unseen := make([]validation.Errors, len(t.refits)), make([]validation.Errors, len(t.refits))
	quiet.For(len(t.refits)+1, func(_, k int) {
		switch {
		case k < len(t.refits):
			mixed[k], unseen[k] = t.errors(quiet, who, t.winnerWithout(quiet, k), t.measured(t.unseenBy(k)))
		case !t.TwoSpaces:
			a.unguided, _ = t.errors(quiet, who, t.unguided.Best(), t.measured(t.folds))
		}
	})
	a.guided, a.unseen = slices.Concat(mixed...), slices.Concat(unseen...).Mean()
	return a
}

// expected raises the errors to a doubt. That may be needless, so the interval's lower end goes by the pairs alone.
func (a assessment) expected(doubt float64) (_ validation.Estimate, lower, upper float64) {
	raised := a.guided.AtLeast(doubt)
	return raised.Estimate(), a.guided.Lower(), raised.Upper(a.unseen)
}

// doubt is the error that the posterior itself expects, given that of an unseen partner. Where one link
// in fifty is wrong, a few hidden pairs are usually all found.
func (t *trial) doubt(ctl *work.Control, unseen float64) float64 {
	overlap := t.fit.Posterior.Overlap()
	return overlap*t.fit.Doubt(ctl, t.TargetScale) + (1-overlap)*unseen
}

// winnerWithout is the fit that would have won without the pairs that one of the refits has not seen.
func (t *trial) winnerWithout(ctl *work.Control, refit int) selection.Fit {
	trust := t.trust(refit)
	if best := t.rivals.BestWith(trust); best > 0 {
		return t.rivals[best].Refit(ctl, trust, nil)
	}
	return t.refits[refit]
}

// errors are those of some hidden pairs' sources, whose partners are among the targets as often as the
// overlap says, and never. Pairs that look wrong are left out.
func (t *trial) errors(ctl *work.Control, who population.Population, fit selection.Fit, pairs []int,
) (mixed, unseen validation.Errors) {
	withPartner, without := who.Misses(ctl, fit, validation.Hiding(t.Data, t.Free, pairs))
	validation.FillMisses(t.Given.Pairs.Target.Pick(pairs), withPartner, without)
	mixed, unseen = validation.Measure(t.Pairs, pairs, withPartner), validation.Measure(t.Pairs, pairs, without)
	absent := 1 - t.fit.Posterior.Overlap()
	for k, e := range unseen {
		mixed[k].Length += absent * (e.Length - mixed[k].Length)
	}
	isWrong := func(e validation.Error) bool {
		return t.verdict.Sound && t.verdict.IsWrong(e.Pair)
	}
	return slices.DeleteFunc(mixed, isWrong), slices.DeleteFunc(unseen, isWrong)
}
