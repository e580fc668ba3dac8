package transport

import (
	"slices"
	"sync"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/motion"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/selection"
	"reshapeot/internal/core/tune"
	"reshapeot/internal/core/work"
)

// lesson is all that was learned of the moves.
type lesson struct {
	request
	selection.Selection
	verdict selection.Verdict
	// blind is what the snapshots teach by themselves. It is empty for large ones, and between two feature spaces.
	blind selection.Selection
	// paper is the best setting of the paper's metric, if there are pairs and one space.
	paper tune.Setting
	// thinned says that the models saw only a sample, of snapshots that hold different individuals.
	thinned bool
}

func (r request) learn(ctl *work.Control) *lesson {
	l := &lesson{request: r}
	ctl.Report("tune", 0, 0)
	if r.Pairs.Count() > 0 && !r.TwoSpaces {
		l.paper = tune.Screen(ctl.Sub(ctl.Threads()), r.Data, r.Seed)
	}
	l.thinned = l.thinStrangers(ctl)
	if l.large() {
		// With neighbours together, the links of a source lie together in memory.
		rows, cols := cost.TreeOrder(ctl, l.Free.X.Divided(l.SourceScale)), cost.TreeOrder(ctl, l.Free.Y.Divided(l.TargetScale))
		l.SetFree(array.Pick(l.FreeRows, rows), array.Pick(l.FreeCols, cols))
	}
	task := l.newTask(ctl)
	if l.Pairs.Count() == 0 {
		l.Selection = task.FromSnapshots(ctl)
	} else {
		l.followPairs(ctl, task)
	}
	clustered := task.WithClusters(ctl)
	l.blind = l.blind.Against(ctl, clustered)
	l.Selection = l.Against(ctl, clustered).OnAllTargets(ctl)
	return l
}

func (r request) newTask(ctl *work.Control) *selection.Task {
	return selection.Task{
		Data: motion.NewData(ctl, r.Data), Families: r.families(), Trust: array.Ones(r.Pairs.Count()),
		Refine: r.Refine != Off, Vote: r.step != nil, Seed: r.Seed,
	}.OnSample()
}

func (l *lesson) large() bool { return selection.Large(l.Free.X.Rows, l.Free.Y.Rows) }

// followPairs searches with all of them, and again without any that seem wrong.
func (l *lesson) followPairs(ctl *work.Control, task *selection.Task) {
	shortened, starts := task.Shortlist(ctl)
	withoutVotes := *shortened
	withoutVotes.Vote = false // a step is learned by itself too
	blind := sync.OnceValue(func() selection.Selection { return withoutVotes.FromSnapshots(ctl) })
	ctl.Together(
		func() { l.Selection = l.search(ctl, shortened, starts) },
		func() {
			if !l.TwoSpaces && !l.large() {
				l.blind = blind().Winners()
			}
		},
	)
	l.verdict = l.judge(ctl, starts[0])
	switch trust := l.verdict.Trust(); {
	case !slices.Contains(trust, 0):
	case slices.Contains(trust, 1):
		shortened, starts = task.WithTrust(trust).Shortlist(ctl)
		l.Selection = shortened.Search(ctl, starts, l.Closed.Best())
	case !l.needsPairs():
		l.Selection = blind()
	}
}

// search has one more start, the exact plan under the paper's metric. On large snapshots that takes
// longer than all else, so it is left out if the other starts find partners.
func (l *lesson) search(ctl *work.Control, task *selection.Task, starts []selection.Fit) selection.Selection {
	if !task.Refine || l.TwoSpaces {
		return task.Search(ctl, starts)
	}
	if l.large() {
		if found := task.Search(ctl, starts); found.Open.Best().Posterior.TracedShare() >= prior.Model.LeastSure {
			return found
		}
	}
	paper := l.Free.Solve(ctl.Sub(ctl.Threads()), l.paper.Fit(ctl, l.Pairs), nil)
	return task.Search(ctl, starts, task.FromPlan(ctl, paper))
}

// needsPairs tells whether there is no model without them.
func (r request) needsPairs() bool { return r.TwoSpaces || r.Drift == On && r.Refine != On }

func (r request) families() []*motion.Family {
	return slices.DeleteFunc(slices.Clone(motion.Families), func(f *motion.Family) bool {
		drifts := f != motion.Reshaped
		return r.TwoSpaces && f.NeedsOneSpace || r.Drift == Off && drifts || r.Drift == On && !drifts
	})
}

// judge asks both the winner and the model that explains the pairs best, so that no pair is set
// aside for fitting one of them badly.
func (l *lesson) judge(ctl *work.Control, ofPairs selection.Fit) selection.Verdict {
	allRight := make([]float64, l.Pairs.Count())
	if l.TrustPairs {
		return selection.Verdict{Sound: true, Wrong: allRight}
	}
	verdict := selection.Judge(ctl, l.Open.Best(), ofPairs)
	// Relatives may end far apart without any mistake, so clones are judged only as a whole.
	if l.GuidedByRelatives() {
		return selection.Verdict{Sound: verdict.Sound || verdict.Informative, Wrong: allRight}
	}
	return verdict
}

// settled tells whether most links are sure, so that no other start could do better.
func (l *lesson) settled() bool {
	return l.Open.Best().Posterior.SureShare() > 0.5
}

// beats compares the lessons of a step on its own data: the snapshots, and the links known inside them.
func (l *lesson) beats(other *lesson) bool {
	return l.ownScore() > other.ownScore()+prior.Model.Extra(l.Open.Best().Observations())
}

func (l *lesson) ownScore() float64 {
	own := make([]float64, l.Pairs.Count())
	for pair, origin := range l.Origins {
		if origin >= l.Outside {
			own[pair] = 1
		}
	}
	return l.Open.Best().ScoreWith(own)
}
