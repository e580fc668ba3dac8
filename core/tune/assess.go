package tune

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// With this many links for each tracked pair, the model hardly misses them, and all are held out at once.
const ampleLinks = 10

// assess measures the error of the predictions on new folds, after all choices were made:
// for the chosen recipe, and for one that is learned from the snapshots alone.
func (s *study) assess(ctl *work.Control, c choice, o Options) (guided, unguided heldOutErrors) {
	if s.pairs.Count() == 0 {
		return nil, nil
	}
	ctl.Report("assess", 0, 0)
	quiet := ctl.Sub(ctl.Threads())
	all := effort{folds: 1, points: math.MaxInt, hidden: max(20, min(150, s.free.x.Rows/2))}
	thirds := effort{folds: 3, points: math.MaxInt, hidden: all.hidden / 3}
	if c.fitter == nil && c.overlap*float64(s.free.x.Rows) >= ampleLinks*array.Sum(s.pairs.Weights) {
		thirds = all
	}
	folds := s.makeFolds(newRandom(o.Seed, assessmentStream), thirds)
	found := make([]heldOutErrors, len(folds))
	quiet.For(len(folds), func(_, k int) {
		part := quiet.Sub(ctl.Threads() / len(folds))
		found[k] = s.predictionErrors(part, c.refit(part, folds[k].without(s.pairs.Count()), nil), folds[k], c.overlap)
	})

	ctl.Report("assess", 1, 0.5)
	blind := recipe{population: c.population, candidate: candidate{trust: make([]float64, s.pairs.Count())}, fitter: setting{scale: s.scale}}
	if c.population != Closed || o.refines(s.free) {
		links, rounds := entriesOf(s.free.solve(quiet, s.metric(quiet, blind), nil)), o.schedule(s.free)
		blind.Model, blind.fitter = c.problem.FromPlan(quiet, links, blind.trust), nil
		if blind.Model = blind.Learn(quiet, true, rounds.closed); c.population != Closed {
			blind.Model = blind.Learn(quiet, false, rounds.open)
		}
	}
	// It has seen no pair, so the same ones can all be hidden together.
	var together fold
	for _, f := range folds {
		together.rows = append(together.rows, f.rows[:f.hidden]...)
	}
	together.heldOut, together.hidden = s.pairs.Pick(together.rows), len(together.rows)
	together.pool = s.free.with(together.heldOut)
	isWrong := func(e heldOutError) bool { return c.verdict.sound && isOutlier(c.verdict.outlierProbability[e.pair]) }
	return slices.DeleteFunc(slices.Concat(found...), isWrong), slices.DeleteFunc(s.predictionErrors(quiet, blind, together, c.overlap), isWrong)
}

// predictionErrors are those for a fold's hidden sources, whose partners are among the
// targets only as often as the overlap says.
func (s *study) predictionErrors(ctl *work.Control, r recipe, f fold, overlap float64) heldOutErrors {
	pairs := f.rows[:f.hidden]
	hidden := s.pairs.Pick(pairs)
	errorsAt := func(positions array.Matrix) heldOutErrors {
		vec.Axpy(positions.Data, -1, hidden.Target.Data)
		return s.errorsOf(pairs, positions)
	}
	errorsAfter := func(standardMoves array.Matrix) heldOutErrors {
		positions := standardMoves.Times(s.scale)
		vec.Axpy(positions.Data, 1, hidden.Source.Data)
		return errorsAt(positions)
	}
	var seen, unseen heldOutErrors
	switch r.population {
	case Resampled:
		return errorsAt(r.Moves(ctl, s.scale).Expected(ctl, hidden.Source))
	case Open:
		seenMoves, unseenMoves := r.HeldOutMoves(ctl, pairs)
		seen, unseen = errorsAfter(seenMoves), errorsAfter(unseenMoves)
	default:
		// Without its partner, a source takes the target that is cheapest at the plan's prices.
		a, strangers := f.pool.attempt(ctl, s.metric(ctl, r)), f.pool.y.Slice(0, f.pool.y.Rows-f.hidden)
		_, taken := cost.CTransform(ctl, must(a.metric.Source(ctl, hidden.Source, strangers)), a.result.V)
		seen, unseen = s.planErrors(ctl, f, a.result), errorsAt(strangers.Pick(taken))
	}
	for k, e := range unseen {
		seen[k].standard += (1 - overlap) * (e.standard - seen[k].standard)
		seen[k].given += (1 - overlap) * (e.given - seen[k].given)
	}
	return seen
}
