package tune

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/move"
	"reshapeot/internal/core/solve"
	"reshapeot/internal/core/work"
)

var (
	softening = effort{folds: 3, points: 160, hidden: 50}
	// Candidates for reg, as shares of the median cost. Each solve starts from the one before.
	softnesses = []float64{0.3, 0.1, 0.03, 0.01}
)

// costOption is a cost for a resampled population. A nil fitter stands for the model.
type costOption struct {
	method Method
	fitter fitter
}

// chooseSoftness picks a cost and its reg, as a share of the median cost, by the energy score of
// held-out sources' rows. That score is proper (Gneiting et al. 2008), so a plan gains nothing by
// being too sharp. A later cost must beat the first by `margin` standard errors.
func (s *study) chooseSoftness(ctl *work.Control, r recipe, sample pool, units []float64, options []costOption, margin float64, seed uint64) (costOption, float64) {
	folds := s.makeFolds(newRandom(seed, softnessStream), softening)
	scores, score := make([][]heldOutErrors, len(folds)), newEnergyScore(ctl, sample.y, units)
	ctl.For(len(folds), func(_, k int) {
		serial, f := ctl.Sub(1), folds[k]
		refitted := r.refit(serial, f.without(s.pairs.Count()), nil)
		for _, option := range options {
			refitted.fitter = option.fitter
			scores[k] = append(scores[k], s.scoreSoftnesses(serial, sample, s.metric(serial, refitted), f.heldOut.Pick(array.Range(f.hidden)), score)...)
		}
	})
	usual, softness := bestSoftness(scores, 0)
	chosen, most := options[0], 0.0
	for k, option := range options {
		errors, own := bestSoftness(scores, k*len(softnesses))
		if gain, variance, _ := errors.gain(usual); gain > max(most, margin*math.Sqrt(variance)) {
			chosen, softness, most = option, own, gain
		}
	}
	return chosen, softness
}

// scoreSoftnesses gives, for each softness, the energy scores of the rows that the hidden sources would get.
func (s *study) scoreSoftnesses(ctl *work.Control, sample pool, m *metric.Metric, hidden move.Pairs, score energyScore) []heldOutErrors {
	scores := make([]heldOutErrors, len(softnesses))
	s.eachSoftness(ctl, sample, m, hidden.Source, softnesses, func(at int, rows array.Matrix) {
		for i, weight := range hidden.Weights {
			scores[at] = append(scores[at], heldOutError{weight: weight, standard: score.of(rows.Row(i), hidden.Target.Slice(i, i+1))})
		}
	})
	return scores
}

// eachSoftness solves a sample, and shows the distribution over its targets that each of some other sources would get.
func (s *study) eachSoftness(ctl *work.Control, sample pool, m *metric.Metric, sources array.Matrix, shares []float64, visit func(at int, rows array.Matrix)) {
	unit, costs := sample.medianCost(ctl, m), must(m.Source(ctl, sources, sample.y))
	var solved *solve.Result
	for at, share := range shares {
		solved = sample.solveSoftly(ctl, m, s.penalties(share, unit), roughTolerance, solved)
		rows := array.New(sources.Rows, sample.y.Rows)
		cost.EachRow(ctl, costs, new(cost.Block), 0, sources.Rows, func(i int, costs []float64) {
			vec.Gibbs(rows.Row(i), costs, solved.V, vec.MinDiff(costs, solved.V), 1/(share*unit))
			copy(rows.Row(i), scaledTo(1, array.Products(rows.Row(i), sample.b)))
		})
		visit(at, rows)
	}
}

// bestSoftness pools the folds' scores of one cost, which begin at first.
func bestSoftness(byFold [][]heldOutErrors, first int) (best heldOutErrors, softness float64) {
	for at, candidate := range softnesses {
		var pooled heldOutErrors
		for _, scores := range byFold {
			pooled = append(pooled, scores[first+at]...)
		}
		if at == 0 || pooled.mean() < best.mean() {
			best, softness = pooled, candidate
		}
	}
	return best, softness
}

// medianCost is positive, also where most points coincide.
func (p pool) medianCost(ctl *work.Control, m *metric.Metric) float64 {
	costs := array.New(min(p.x.Rows, 32), p.y.Rows)
	cost.Copy(ctl, must(m.Source(ctl, p.x.Slice(0, costs.Rows), p.y)), costs)
	positive := slices.DeleteFunc(costs.Data, func(value float64) bool { return value < 1e-280 })
	if len(positive) == 0 {
		return 1
	}
	slices.Sort(positive)
	return positive[len(positive)/2]
}

// energyScore scores distributions over fixed points, whose distances it takes in the given units.
type energyScore struct {
	units             []float64
	points, distances array.Matrix
}

func newEnergyScore(ctl *work.Control, points array.Matrix, units []float64) energyScore {
	e := energyScore{units, points.Divided(units), array.New(points.Rows, points.Rows)}
	cost.Copy(ctl, cost.Squared(e.points, e.points), e.distances)
	vec.Sqrt(e.distances.Data)
	return e
}

// distancesTo has the mean distance from each of the points to the truths.
func (e energyScore) distancesTo(truths array.Matrix) []float64 {
	means, scaled := make([]float64, e.points.Rows), truths.Divided(e.units)
	for k := range truths.Rows {
		for j := range means {
			means[j] += math.Sqrt(vec.SquaredDistance(e.points.Row(j), scaled.Row(k))) / float64(truths.Rows)
		}
	}
	return means
}

// of is E|Ŷ − truth| − E|Ŷ − Ŷ′| / 2, for Ŷ and Ŷ′ drawn with the given probabilities.
func (e energyScore) of(probabilities []float64, truths array.Matrix) float64 {
	score := vec.Dot(probabilities, e.distancesTo(truths))
	for j, probability := range probabilities {
		score -= probability * vec.Dot(probabilities, e.distances.Row(j)) / 2
	}
	return score
}
