package population

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/selection"
	"reshapeot/internal/core/solve"
	"reshapeot/internal/core/validation"
	"reshapeot/internal/core/walk"
	"reshapeot/internal/core/work"
)

// The marginals of a trial's plan are off by at most this share of the mass.
const roughTolerance, softIterations = 1e-2, 5000

// Each softness takes a plan, so the sample is small.
var softening = validation.Effort{Folds: validation.Usual.Folds, Points: 160, Hidden: validation.Usual.Hidden}

// penalties are those of an entropic plan: reg, and the weight of the KL divergence of its
// row sums from the sources' weights, which +Inf holds to them.
type penalties struct{ reg, growthPrice float64 }

func (s *Strangers) penaltiesAt(softness, medianCost float64) penalties {
	if s.LearnsGrowth {
		return penalties{softness * medianCost, prior.Model.Strangers.GrowthPrice * medianCost}
	}
	return penalties{softness * medianCost, math.Inf(1)}
}

func (with penalties) solve(ctl *work.Control, p observed.Pool, m *metric.Metric, tolerance float64,
	near *solve.Result,
) *solve.Result {
	problem := p.Problem(m, near)
	problem.Reg, problem.Tol, problem.MaxIter = with.reg, tolerance, softIterations
	problem.UnbalancedA, problem.UnbalancedB = with.growthPrice, math.Inf(1)
	return work.Must(solve.Solve(ctl, problem))
}

// unguidedSoftness is greater where neighbours differ more, since that much is mostly noise.
func (s *Strangers) unguidedSoftness(ctl *work.Control, units []float64) float64 {
	points := s.Free.Sample(observed.Softness.Random(s.Seed), observed.MostPaired).X.Divided(units)
	spacing := walk.New(ctl, points, array.Range(points.Rows)).Spacing
	spacing /= medianCost(ctl, observed.Pool{X: points, Y: points}, nil)
	return min(max(spacing, prior.Model.Strangers.LeastSoftness), prior.Model.Strangers.MostSoftness)
}

// chooseSoftness picks a cost and its reg, as a share of the median cost, by the energy score of
// held-out sources' rows. A later cost must beat the first clearly.
func (s *Strangers) chooseSoftness(ctl *work.Control, fit selection.Fit, sample observed.Pool, units []float64,
	costs []Cost,
) (chosen Cost, softness float64) {
	folds := softening.Split(s.Data, observed.Softness.Random(s.Seed))
	energy := validation.NewEnergyScore(ctl, sample.Y, units)
	scores := make([][]validation.Errors, len(folds))
	ctl.For(len(folds), func(_, k int) {
		serial, hidden := ctl.Sub(1), folds[k].Hidden
		toTruth := array.New(hidden.Count(), sample.Y.Rows)
		for i := range toTruth.Rows {
			copy(toTruth.Row(i), energy.DistancesTo(hidden.Target.Slice(i, i+1)))
		}
		refitted := fit.Refit(serial, folds[k].Trust, nil)
		for _, option := range costs {
			m := common{s.Data, option}.Metric(serial, refitted)
			for _, rows := range s.rowsAtEachSoftness(serial, m, sample, hidden.Source, prior.Model.Strangers.Softnesses) {
				errors := make(validation.Errors, hidden.Count())
				for i, score := range energy.Of(serial, rows, toTruth) {
					errors[i] = validation.Error{Weight: hidden.Weights[i], Length: score}
				}
				scores[k] = append(scores[k], errors)
			}
		}
	})
	usual, softness := bestSoftness(scores, 0)
	chosen = costs[0]
	for k, option := range costs {
		errors, own := bestSoftness(scores, k*len(prior.Model.Strangers.Softnesses))
		if gain, variance, _ := errors.Gain(usual); gain > prior.Model.Margin*math.Sqrt(variance) {
			chosen, softness = option, own
		}
	}
	return chosen, softness
}

// bestSoftness pools the folds' scores of one cost, which begin at first.
func bestSoftness(byFold [][]validation.Errors, first int) (best validation.Errors, softness float64) {
	for at, candidate := range prior.Model.Strangers.Softnesses {
		var pooled validation.Errors
		for _, scores := range byFold {
			pooled = append(pooled, scores[first+at]...)
		}
		if at == 0 || pooled.Mean() < best.Mean() {
			best, softness = pooled, candidate
		}
	}
	return best, softness
}

// rowsAtEachSoftness solves a sample, and gives the distribution over its targets that each of some other sources would get.
func (s *Strangers) rowsAtEachSoftness(ctl *work.Control, m *metric.Metric, sample observed.Pool, sources array.Matrix,
	softnesses []float64,
) (bySoftness []array.Matrix) {
	unit, costs := medianCost(ctl, sample, m), work.Must(m.Source(ctl, sources, sample.Y))
	var solved *solve.Result
	for _, share := range softnesses {
		solved = s.penaltiesAt(share, unit).solve(ctl, sample, m, roughTolerance, solved)
		rows := array.New(sources.Rows, sample.Y.Rows)
		cost.EachRow(ctl, costs, new(cost.Block), 0, sources.Rows, func(i int, costs []float64) {
			vec.Gibbs(rows.Row(i), costs, solved.V, vec.MinDiff(costs, solved.V), 1/(share*unit))
			copy(rows.Row(i), array.ScaleTo(1, array.Products(rows.Row(i), sample.B)))
		})
		bySoftness = append(bySoftness, rows)
	}
	return bySoftness
}

// medianCost is positive, also where most points coincide.
func medianCost(ctl *work.Control, p observed.Pool, m *metric.Metric) float64 {
	costs := array.New(min(p.X.Rows, 32), p.Y.Rows)
	cost.Copy(ctl, work.Must(m.Source(ctl, p.X.Slice(0, costs.Rows), p.Y)), costs)
	positive := slices.DeleteFunc(costs.Data, func(value float64) bool { return value < 1e-280 })
	if len(positive) == 0 {
		return 1
	}
	slices.Sort(positive)
	return positive[len(positive)/2]
}
