package tune

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/work"
)

const (
	// Hundreds of matched pairs support a far stronger metric than a few tracked ones.
	refinedAlpha = 1e4
	// Bounds on the weight of the tracked pairs, beside 1 for the plan's.
	leastTracked, mostTracked = 0.15, 4
	// Squared moves that are up to e^0.4 times the tracked ones may be so by chance.
	chanceExcess = 0.4
	// Degrees of freedom of the Student's t that discounts unusual moves.
	freedom = 4
	// The drift's penalty, in units of unexplained variance per pair.
	stiffness = 3
)

// refine alternates between learning the cost from the plan and solving again: hard
// EM for moves that are a drift plus heavy-tailed noise. A nil basis means no drift.
// It stops when the plan does, and says how many rounds it took.
func refine(ctl *work.Control, p pool, tracked pairs, b *basis, from attempt, rounds int) (attempt, int) {
	l, current := learner{basis: b, unexplained: 1}, from
	for round := range rounds {
		ctl.Report("refine", int64(round), float64(round)/float64(rounds))
		before := current.result.Plan.(*plan.Sparse)
		m := l.learn(ctl.Sub(ctl.Threads()), p.matched(before, tracked))
		current = attempt{m, p.solve(ctl.Sub(ctl.Threads()), m, nil)}
		if after := current.result.Plan.(*plan.Sparse); slices.Equal(before.From, after.From) && slices.Equal(before.To, after.To) {
			return current, round + 1
		}
	}
	return current, rounds
}

// matched is the pairs of the plan, followed by the tracked ones.
func (p pool) matched(entries *plan.Sparse, tracked pairs) pairs {
	found := pairs{p.x.Pick(entries.From), p.y.Pick(entries.To), normalised(slices.Clone(entries.Mass))}
	each := max(trackedWeight(found, tracked)/float64(tracked.count()), 1/float64(found.count()))
	weights := slices.Concat(found.weights, slices.Repeat([]float64{each}, tracked.count()))
	return pairs{array.Stack(found.source, tracked.source), array.Stack(found.target, tracked.target), normalised(weights)}
}

// trackedWeight is that of all tracked pairs, beside 1 for the plan's. A plan whose moves
// are longer than the tracked ones links strangers, and has less to teach.
func trackedWeight(found, tracked pairs) float64 {
	foundMoves, trackedMoves := found.moves(), tracked.moves()
	floor := 0.01 * max(found.meanSquare(foundMoves), tracked.meanSquare(trackedMoves), 1e-290)
	meanLog := func(g pairs, moves array.Matrix) (sum float64) {
		for k := range moves.Rows {
			sum += g.weight(k) * math.Log(floor+vec.Dot(moves.Row(k), moves.Row(k)))
		}
		return sum
	}
	excess := max(0, meanLog(found, foundMoves)-meanLog(tracked, trackedMoves)-chanceExcess)
	return min(leastTracked*math.Exp(4*excess), mostTracked)
}

// learner carries a model of the moves from round to round.
type learner struct {
	basis  *basis
	metric *metric.Metric
	// unexplained is the share of the moves' variance that the drift left.
	unexplained float64
}

func (l *learner) learn(ctl *work.Control, g pairs) *metric.Metric {
	if l.metric == nil {
		l.fit(ctl, g)
	}
	l.fit(ctl, discounted(ctl, g, l.metric))
	return l.metric
}

func (l *learner) fit(ctl *work.Control, g pairs) {
	if l.basis == nil {
		l.metric = setting{alpha: refinedAlpha}.fit(ctl, g)
		return
	}
	r := newRegression(ctl, l.basis, g)
	drift, left := r.fit(ctl, stiffness*l.unexplained/float64(g.count())+1e-9)
	if total := g.meanSquare(r.moves); total > 0 {
		l.unexplained = min(1, g.meanSquare(left)/total)
	}
	l.metric = residualMetric(ctl, g, drift, left, refinedAlpha)
}

// discounted lowers the weight of the pairs that are costly under a linear metric.
func discounted(ctl *work.Control, g pairs, m *metric.Metric) pairs {
	place := func(points array.Matrix, areTargets bool) array.Matrix {
		out := array.New(points.Rows, points.Cols)
		return must(out, m.Transform(ctl, points, areTargets, out))
	}
	sources, targets := place(g.source, false), place(g.target, true)
	costs := make([]float64, g.count())
	for k := range costs {
		costs[k] = vec.SquaredDistance(sources.Row(k), targets.Row(k))
	}
	// The typical cost is itself a mean under the new weights.
	weights, dimensions := slices.Clone(g.weights), math.Max(1, float64(m.Rank()))
	for range 3 {
		typical := vec.Dot(weights, costs)
		if !(typical > 1e-290) {
			break
		}
		for k, value := range costs {
			weights[k] = g.weights[k] / (freedom + dimensions*value/typical)
		}
		normalised(weights)
	}
	return pairs{g.source, g.target, weights}
}
