// Package selection fits motion models to the snapshots, and chooses among them.
//
// There is one loop, expectation-maximisation (fit.go), and one score, the held-out log-likelihood of
// the targets and the tracked pairs. Starts and families race on that score (search.go), and
// the winner judges the pairs (judge.go) and predicts (predict.go).
package selection

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/associate"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/motion"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/work"
)

// EM has converged when it gains less than tolerance for each observation. Each run ends after so many rounds.
const tolerance, mostRounds = 0.02, 24

// effort bounds a search. Large snapshots get less: each round costs more, and learns from more links.
type effort struct {
	// starts is how many of the models that explain the pairs best go on to the snapshots.
	starts int
	// patience is the rounds in a row that may gain nothing.
	patience int
	// stale is the change of the score, for each observation, at which candidate links are drawn anew.
	stale float64
}

func (t *Task) effort() effort {
	// Drawing for all of many targets is the dearest step. It waits until the noise is a quarter narrower.
	if t.sample == nil && Large(t.N, t.M) {
		return effort{patience: 1, stale: 0.25 * float64(t.Targets.Cols)}
	}
	if t.N*t.M > 1<<19 {
		return effort{starts: 2, patience: 1, stale: 0.5}
	}
	return effort{starts: 3, patience: 2, stale: 0.05}
}

// Task is what is to be fitted.
type Task struct {
	*motion.Data
	// Families are those to choose from. The first is the usual one.
	Families []*motion.Family
	// Trust multiplies each pair's weight, in the fits and in the score.
	Trust []float64
	// Refine lets models learn from the snapshots' own links, and Vote start from their most common moves.
	Refine, Vote bool
	Seed         uint64
	// sample has the only targets that are linked, or is nil for all (see sample.go).
	sample []int
}

// WithTrust is the same task with other trust in the pairs.
func (t Task) WithTrust(trust []float64) *Task {
	t.Trust = trust
	return &t
}

func (t *Task) trustedPairs() motion.Links { return t.Trusted(motion.Links{}, t.Trust) }

// Observations is what the snapshots count for in a score.
func (t *Task) Observations() float64 {
	return min(float64(t.N), prior.Model.MostObservations)
}

// Fit is a model with the links that it implies. Its methods return new fits, and change no old one.
type Fit struct {
	*Task
	Family *motion.Family
	Model  motion.Model
	// Posterior is nil until the snapshots have been linked.
	Posterior *associate.Posterior
	// Rounds is the number of rounds of EM that were run, and Converged says that the last gained nothing.
	Rounds    int
	Converged bool

	overlap associate.Overlap
	// pairRatios has each pair's held-out log density, less that of a newcomer.
	pairRatios []float64
	// drawnAt is the score when the candidate links were drawn.
	drawnAt float64
	// idle counts the last rounds that have gained nothing.
	idle int
	// part is where pairs are hidden, or nil for the whole snapshots.
	part *Part
}

func (t *Task) newFit(ctl *work.Control, family *motion.Family, model motion.Model) Fit {
	return Fit{Task: t, Family: family}.withModel(ctl, model)
}

func (f Fit) withModel(ctl *work.Control, model motion.Model) Fit {
	f.Model = model
	f.pairRatios = model.LogDensities(ctl, f.Pairs.From, f.Pairs.To)
	vec.Axpy(f.pairRatios, -1, f.LogBackground[f.M:])
	return f
}

// Score is the held-out log-likelihood, over that of targets which have nothing to do with the
// sources, less the price of what the model has beyond the usual one.
func (f Fit) Score() float64 { return f.ScoreWith(f.Trust) }

// ScoreWith counts the pairs by other trust.
func (f Fit) ScoreWith(trust []float64) float64 {
	weights := array.Products(f.Pairs.Weights, trust)
	score, moves := vec.Dot(weights, f.pairRatios), vec.Sum(weights)
	if f.Posterior != nil {
		score += f.gain(f.Posterior.LogLikelihood) * f.Observations()
		moves += f.Observations()
	}
	extras := float64(f.Model.Kinds() - 1)
	if f.Family != f.Families[0] {
		extras++
	}
	return score - extras*prior.Model.Extra(moves)
}

// gain is, for each source, by how much a log-likelihood of the targets exceeds that under the background alone.
func (t *Task) gain(logLikelihood float64) float64 {
	background := t.ofSample(t.LogBackground[:t.M])
	targets := float64(len(background))
	unrelated := vec.Sum(background) + targets*(math.Log(targets)-1)
	return (logLikelihood - unrelated) / (float64(t.N) * t.sampledShare())
}

// Under links the snapshots under an assumption about their overlap.
func (f Fit) Under(ctl *work.Control, overlap associate.Overlap) Fit {
	f.overlap, f.Converged, f.idle = overlap, false, 0
	if f.Posterior == nil {
		return f.redraw(ctl, nil)
	}
	return f.revised(ctl, f.Data, nil)
}

// revised is the E-step for the model that the posterior already has, beside some Data's background.
func (f Fit) revised(ctl *work.Control, background *motion.Data, earlier *associate.Posterior) Fit {
	sinceDraw, task := f.Score()-f.drawnAt, *f.Task
	task.Data = background
	f.Task = &task
	f = f.withModel(ctl, f.Model)
	f.Posterior = f.Posterior.Revised(ctl, f.ofSample(f.LogBackground[:f.M]), f.sampledOverlap(), earlier)
	f.drawnAt = f.Score() - sinceDraw
	return f
}

func (f Fit) sampledOverlap() associate.Overlap {
	return associate.Overlap{Share: f.overlap.Share * f.sampledShare(), Fixed: f.overlap.Fixed}
}

// expect is the E-step.
func (f Fit) expect(ctl *work.Control, graph associate.Graph, earlier *associate.Posterior) Fit {
	problem := associate.Problem{Graph: graph, LogBackground: f.ofSample(f.LogBackground[:f.M])}
	problem.LogDensity = f.Model.LogDensities(ctl, graph.From, f.targetRows(graph.To))
	f.Posterior = problem.Solve(ctl, f.sampledOverlap(), earlier)
	return f
}

// redraw is the E-step on new candidate links.
func (f Fit) redraw(ctl *work.Control, earlier *associate.Posterior) Fit {
	proposal := f.Model.Proposal(array.Range(f.N), f.linkedTargets())
	f = f.expect(ctl, associate.Sample(ctl, proposal, f.Seed), earlier)
	f.drawnAt = f.Score()
	return f
}

// stale tells whether the model has changed too much for the candidate links that an earlier one drew.
func (f Fit) stale() bool {
	return math.Abs(f.Score()-f.drawnAt) > f.effort().stale*f.Observations()
}

// links are what the M-step fits: the snapshots' by their probabilities, and the trusted pairs.
// multiplicity, if not nil, multiplies each source's.
func (f Fit) links(multiplicity []float64) motion.Links {
	var links motion.Links
	for k := 0; f.Refine && k < len(f.Posterior.To); k++ {
		source, weight := f.Posterior.From[k], f.Posterior.Partner[k]+f.Posterior.Offspring[k]
		if multiplicity != nil {
			weight *= multiplicity[source]
		}
		links.Add(source, f.Posterior.To[k], weight)
	}
	links.To = f.targetRows(links.To)
	return f.Trusted(links, f.Trust)
}

// Improve runs up to so many rounds of EM. The score is held out, so it need not rise: EM has converged
// when it has stopped rising, and the best round stands.
func (f Fit) Improve(ctl *work.Control, rounds int) Fit {
	best := f
	for round := 0; round < rounds && f.Refine && !best.Converged; round++ {
		ctl.Report("refine", int64(f.Rounds), math.NaN())
		before := f
		f = f.withModel(ctl, f.Model.Refit(ctl, f.links(nil)))
		f.Rounds++
		if before.stale() {
			f = f.redraw(ctl, before.Posterior)
		} else {
			f = f.expect(ctl, before.Posterior.Graph, before.Posterior)
		}
		gain := (f.Score() - best.Score()) / f.Observations()
		idle := best.idle + 1
		if gain > tolerance {
			idle = 0
		}
		if gain > 0 {
			best = f
		}
		best.Rounds, best.idle = f.Rounds, idle
		best.Converged = idle >= f.effort().patience
	}
	return best
}

// Refit fits the same links again, with each pair's trust multiplied by its factor, and each
// source's links by its multiplicity unless that is nil. The posterior stays as it was.
func (f Fit) Refit(ctl *work.Control, factors, multiplicity []float64) Fit {
	f.Task = f.WithTrust(array.Products(f.Trust, factors))
	return f.withModel(ctl, motion.Settle(ctl, f.Model, f.links(multiplicity)))
}

// Relink brings the posterior up to date with the model.
func (f Fit) Relink(ctl *work.Control) Fit { return f.expect(ctl, f.Posterior.Graph, f.Posterior) }
