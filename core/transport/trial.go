package transport

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/population"
	"reshapeot/internal/core/selection"
	"reshapeot/internal/core/validation"
	"reshapeot/internal/core/work"
)

const (
	// With this many links for each tracked pair, the model hardly misses them, and all are held out at once.
	ampleLinks = 10
	// Otherwise they are held out in so many folds. So many are measured in all.
	assessmentFolds, mostAssessed = 5, 150
)

// trial is where errors are measured: fits to some snapshots, and folds that hide tracked pairs in those.
type trial struct {
	*lesson
	// fit is the one that is assessed, and light one like it that is quick to fit again.
	fit, light       selection.Fit
	rivals, unguided selection.Ranking
	folds            []validation.Fold
}

// newTrial has the choice's own snapshots, unless they are large.
func (c choice) newTrial(ctl *work.Control) *trial {
	effort := validation.Effort{Folds: assessmentFolds, Points: math.MaxInt}
	if c.Refine != Off && c.fit.Posterior.Overlap()*float64(c.fit.N) >= ampleLinks*array.Sum(c.Pairs.Weights) {
		effort.Folds = 1
	}
	// Many hidden pairs would change the problem that they are hidden in.
	hidden := max(20, min(mostAssessed, c.fit.N/2))
	effort.Hidden = hidden / effort.Folds
	t := &trial{lesson: c.lesson, fit: c.fit, light: c.fit, rivals: c.rivals}
	t.folds = effort.Split(c.Data, observed.Assessment.Random(c.Seed))
	if c.large() {
		// A random sample would be sparser than the whole, and its partners easier to find.
		part := c.fit.Around(ctl, t.hidden().Rows, c.Population == population.Closed && c.evident == population.Closed)
		t.lesson = c.learnOn(ctl, part)
		t.fit, t.light = c.fit.Within(part), c.rankingIn(t.Selection).Best()
		t.rivals = selection.Ranking{t.fit}
		for k, fold := range t.folds {
			t.folds[k].Pool = t.Free.With(fold.Hidden)
		}
	}
	t.unguided = c.rankingIn(t.blind)
	return t
}

// learnOn learns all again on a part of the snapshots, but keeps the verdict on the pairs.
func (l *lesson) learnOn(ctl *work.Control, part selection.Part) *lesson {
	ctl.Report("assess", 0, 0)
	data := *l.Data
	data.SetFree(array.Pick(l.FreeRows, part.Sources), array.Pick(l.FreeCols, part.Targets))
	again := &lesson{request: request{&data, l.Options, l.step}, paper: l.paper}
	again.fitModels(ctl.Sub(ctl.Threads()))
	again.verdict = l.verdict
	return again
}

// hidden is a fold that hides the pairs of all. It suits a model that has seen none.
func (t *trial) hidden() (together validation.Fold) {
	for _, fold := range t.folds {
		together.Rows = append(together.Rows, fold.Rows...)
	}
	together.Hidden = t.Pairs.Pick(together.Rows)
	together.Pool = t.Free.With(together.Hidden)
	return together
}
