package selection

import (
	"cmp"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/associate"
	"reshapeot/internal/core/motion"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/solve"
	"reshapeot/internal/core/work"
)

// So many families beside the usual one go on from the pairs to the snapshots.
const mostRivalFamilies = 2

// The assumptions about who is in both snapshots.
func everyone() associate.Overlap {
	return associate.Overlap{Share: 1 - prior.Model.Strays, Fixed: true}
}
func unknown() associate.Overlap { return associate.Overlap{Share: 0.5} }

// Ranking is fits by falling score. The first has been improved to the end.
type Ranking []Fit

// Best is the winner.
func (r Ranking) Best() Fit { return r[0] }

// BestWith is the place of the winner, had the pairs' trust been multiplied by these factors.
func (r Ranking) BestWith(factors []float64) int {
	scores := make([]float64, len(r))
	for k, f := range r {
		scores[k] = f.ScoreWith(array.Products(f.Trust, factors))
	}
	return slices.Index(scores, slices.Max(scores))
}

// Simplest is the winner, unless a fit whose cost is a plain squared distance finds the same links.
// That cost has points whose distances it is, which other tools can use.
func (r Ranking) Simplest() Fit {
	for _, f := range r {
		if f.Model.Kinds() == 1 && f.Family != motion.Columns && agreement(f, r.Best()) >= 1-prior.Model.Strays {
			return f
		}
	}
	return r.Best()
}

// agreement is the share of the targets whose likeliest sources are the same.
func agreement(first, second Fit) float64 {
	own, other := first.Posterior.LikeliestSources(), second.Posterior.LikeliestSources()
	same := func(j int) bool { return own[j] == other[j] }
	return float64(len(array.Where(len(own), same))) / float64(len(own))
}

// Selection is what a search has found.
type Selection struct {
	// Closed are the fits in which nearly every source has a partner, and Open those that learn the overlap.
	Closed, Open Ranking
}

// Winners is the selection without their rivals.
func (s Selection) Winners() Selection { return Selection{Closed: s.Closed[:1], Open: s.Open[:1]} }

// FromPlan fits the usual family to the links of an exact plan between the snapshots, and the trusted pairs.
func (t *Task) FromPlan(ctl *work.Control, exact *solve.Result) Fit {
	entries := exact.Plan.(*plan.Sparse)
	var links motion.Links
	for k, mass := range entries.Mass {
		links.Add(entries.From[k], entries.To[k], mass*float64(min(t.N, t.M)))
	}
	usual := t.Families[0]
	// An open model that begins by doubting every link would have nothing to learn from.
	return t.newFit(ctl, usual, usual.Fit(ctl, t.Data, t.Trusted(links, t.Trust))).Under(ctl, everyone())
}

// FromSnapshots is the search without any pairs. It starts from the exact plan between the standardised snapshots.
func (t *Task) FromSnapshots(ctl *work.Control) Selection {
	x, y := t.Sources.Slice(0, t.N), t.Targets.Slice(0, t.M)
	pool := observed.Pool{X: observed.Standardised(x), Y: observed.Standardised(y)}
	blind := t.WithTrust(make([]float64, len(t.Trust)))
	return blind.Search(ctl, nil, blind.FromPlan(ctl, pool.Solve(ctl.Sub(ctl.Threads()), nil, nil)))
}

// Search races some starts, first as a closed population and then as an open one. Those that are
// already linked enter the second race only by winning the first.
func (t *Task) Search(ctl *work.Control, starts []Fit, linked ...Fit) (found Selection) {
	if t.Vote && t.Refine && t.Families[0] == motion.Drift {
		for _, model := range t.Voted(ctl, t.Trust) {
			starts = append(slices.Clip(starts), t.newFit(ctl, motion.Drift, model))
		}
	}
	closed := slices.Concat(starts, linked)
	ctl.For(len(closed), func(_, k int) {
		closed[k].Task = t
		closed[k] = closed[k].Under(ctl, everyone())
	})
	open := slices.Clone(closed[:len(starts)])
	found.Closed = race(ctl, closed).challenged(ctl)
	freed := found.Closed.Best().Under(ctl, unknown())
	// A winner that traces most targets has found the move, and the other starts would only cost time.
	if freed.Posterior.TracedShare() > 0.5 {
		open = nil
	}
	ctl.For(len(open), func(_, k int) { open[k] = open[k].Under(ctl, unknown()) })
	found.Open = race(ctl, append(open, freed))
	if len(starts) == 0 {
		return found
	}
	found.Open = found.Open.challenged(ctl)
	// The closed fits get what the open ones have found since, so that the two compare fairly.
	if reclosed := found.Open.Best().Under(ctl, everyone()); reclosed.Score() > found.Closed.Best().Score() {
		found.Closed = append(race(ctl, []Fit{reclosed}), found.Closed...)
	}
	return found
}

// FromPairs fits each family to the pairs alone, and the usual one with several kinds of move too. The best come first.
func (t *Task) FromPairs(ctl *work.Control) (starts []Fit) {
	pairs, usual := t.trustedPairs(), t.Families[0]
	var mixtures []motion.Model
	starts = make([]Fit, len(t.Families))
	ctl.For(1+len(t.Families), func(_, k int) {
		if k > 0 {
			family := t.Families[k-1]
			starts[k-1] = t.newFit(ctl, family, family.Fit(ctl, t.Data, pairs))
		} else if usual == motion.Drift {
			mixtures = t.Mixtures(ctl, pairs)
		}
	})
	for _, model := range mixtures {
		starts = append(starts, t.newFit(ctl, usual, model))
	}
	sortByScore(starts)
	return starts
}

// Shortlist gives the best fits to the pairs. Only the usual family and the best of the others remain in the task.
func (t *Task) Shortlist(ctl *work.Control) (*Task, []Fit) {
	starts, usual := t.FromPairs(ctl), t.Families[0]
	shortened := *t
	shortened.Families = []*motion.Family{usual}
	for _, start := range starts {
		if start.Family != usual && len(shortened.Families) <= mostRivalFamilies {
			shortened.Families = append(shortened.Families, start.Family)
		}
	}
	return &shortened, starts[:min(t.effort().starts, len(starts))]
}

// challenged lets every other family try the winner's links. The best two then race.
func (r Ranking) challenged(ctl *work.Control) Ranking {
	leader := r.Best()
	if !leader.Refine {
		return r
	}
	families := slices.DeleteFunc(slices.Clone(leader.Families), func(family *motion.Family) bool {
		return family == leader.Family && leader.Model.Kinds() == 1
	})
	links, rivals := leader.links(nil), slices.Repeat([]Fit{leader}, 1+len(families))
	ctl.For(len(families), func(_, k int) {
		rival := leader.withModel(ctl, families[k].Fit(ctl, leader.Data, links))
		rival.Family, rival.Converged, rival.idle = families[k], false, 0
		rivals[1+k] = rival.Relink(ctl)
	})
	sortByScore(rivals)
	finalists := min(2, len(rivals))
	return slices.Concat(race(ctl, rivals[:finalists]), rivals[finalists:], r[1:])
}

// race is successive halving: the better half goes on, each time for twice as many rounds.
func race(ctl *work.Control, entrants []Fit) Ranking {
	ranking := Ranking(entrants)
	sortByScore(ranking)
	for running, rounds := len(ranking), 1; running > 1; rounds *= 2 {
		ctl.For(running, func(_, k int) { ranking[k] = ranking[k].Improve(ctl, rounds) })
		sortByScore(ranking[:running])
		running = (running + 1) / 2
	}
	ranking[0] = ranking[0].Improve(ctl, mostRounds)
	return ranking
}

func sortByScore(fits []Fit) {
	scores := make([]float64, len(fits))
	for k, f := range fits {
		scores[k] = f.Score()
	}
	order := array.Range(len(fits))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(scores[b], scores[a]) })
	copy(fits, array.Pick(fits, order))
}
