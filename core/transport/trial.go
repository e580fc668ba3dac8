package transport

import (
	"reshapeot/internal/core/array"
	"reshapeot/internal/core/motion"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/population"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/selection"
	"reshapeot/internal/core/validation"
	"reshapeot/internal/core/work"
)

// With this many links for each tracked pair, the model hardly misses them, and all are held out at once.
const ampleLinks = 10

// trial is where errors are measured: one split of the tracked pairs, and the fits that have not seen each fold's.
type trial struct {
	*lesson
	// fit is the one that is assessed.
	fit              selection.Fit
	rivals, unguided selection.Ranking
	// folds hide their pairs in a sample of the snapshots.
	folds []validation.Fold
	// refits has a fit for each fold, or one for all, which has seen no pair.
	refits []selection.Fit
	// points are those of the lesson's snapshots, for fits to the pairs alone.
	points *motion.Data
}

// newTrial has the choice's own snapshots, unless they are large.
func (c choice) newTrial(ctl *work.Control) *trial {
	ctl.Report("assess", 0, 0)
	quiet := ctl.Sub(ctl.Threads())
	t := &trial{lesson: c.lesson, fit: c.fit, rivals: c.rivals, points: c.fit.Data}
	t.folds = validation.Usual.Split(c.Data, observed.Comparison.Random(c.Seed))
	t.refits = make([]selection.Fit, len(t.folds))
	if c.Refine != Off && c.fit.Posterior.Overlap()*float64(c.fit.N) >= ampleLinks*array.Sum(c.Pairs.Weights) {
		t.refits = t.refits[:1]
	}
	if c.large() {
		// A random sample would be sparser than the whole, and its partners easier to find.
		closed := c.Population == population.Closed && c.evident == population.Closed
		t.narrowTo(quiet, c.fit.Around(ctl, t.measured(t.folds), closed))
	}
	quiet.For(len(t.refits), func(_, k int) {
		t.refits[k] = t.fit.Refit(quiet, t.trust(k), nil)
	})
	t.unguided = c.rankingIn(t.blind)
	return t
}

// narrowTo hides the pairs in a part of the snapshots, and learns what that part teaches by itself.
func (t *trial) narrowTo(ctl *work.Control, part selection.Part) {
	data := *t.Data
	data.SetFree(array.Pick(t.FreeRows, part.Sources), array.Pick(t.FreeCols, part.Targets))
	t.lesson = &lesson{request: request{&data, t.Options, t.step}, paper: t.paper, verdict: t.verdict}
	task := t.newTask(ctl)
	if !t.TwoSpaces {
		task.Families, task.Vote = t.fit.Families, false
		t.blind = task.FromSnapshots(ctl).Against(ctl, task.WithClusters(ctl))
	}
	t.fit, t.points = t.fit.Within(part), task.Data
	t.rivals = selection.Ranking{t.fit}
}

// unseenBy lists the folds whose pairs one of the refits has not seen.
func (t *trial) unseenBy(refit int) []validation.Fold {
	if len(t.refits) == 1 {
		return t.folds
	}
	return t.folds[refit : refit+1]
}

// trust is 0 for the pairs of those folds, and 1 for the others.
func (t *trial) trust(refit int) []float64 {
	trust := array.Ones(t.Pairs.Count())
	for _, fold := range t.unseenBy(refit) {
		trust = array.Products(trust, fold.Trust)
	}
	return trust
}

// measured numbers the pairs of some folds that are hidden in the snapshots. Many would change the problem that they are hidden in.
func (t *trial) measured(folds []validation.Fold) (pairs []int) {
	each := max(prior.Model.EnoughPairs, t.fit.N/2)/len(t.folds) + 1
	for _, fold := range folds {
		pairs = append(pairs, array.AtMost(fold.Rows, each)...)
	}
	return pairs
}
