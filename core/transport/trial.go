package transport

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/associate"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/population"
	"reshapeot/internal/core/prior"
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
	fit              selection.Fit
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
	t := &trial{lesson: c.lesson, fit: c.fit, rivals: c.rivals}
	t.folds = effort.Split(c.Data, observed.Assessment.Random(c.Seed))
	if c.large() {
		t.lesson = c.learnAround(ctl, t.hidden().Rows)
		t.rivals = c.rankingIn(t.Selection)
		overlap := associate.Overlap{Share: max(c.fit.Posterior.Overlap(), prior.Model.Strays), Fixed: true}
		t.fit = t.rivals.Best().Under(ctl, overlap)
		for k, fold := range t.folds {
			t.folds[k].Pool = t.Free.With(fold.Hidden)
		}
	}
	t.unguided = c.rankingIn(t.blind)
	return t
}

// learnAround learns all again, on the part of the population that lies around some pairs. A random
// sample would be sparser, and its partners easier to find.
func (c choice) learnAround(ctl *work.Control, pairs []int) *lesson {
	ctl.Report("assess", 0, 0)
	rows, cols := c.fit.Around(ctl, pairs, c.evident == population.Closed)
	part := *c.Data
	part.SetFree(array.Pick(c.FreeRows, rows), array.Pick(c.FreeCols, cols))
	l := &lesson{request: request{&part, c.Options, c.step}, paper: c.paper}
	l.fitModels(ctl.Sub(ctl.Threads()))
	return l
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
