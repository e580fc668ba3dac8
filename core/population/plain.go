package population

import (
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/lineage"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/tune"
	"reshapeot/internal/core/work"
)

// plainUnits are the given ones, unless they are plainly mixed. Between strangers nothing tells
// signal from noise but its size, so principal components must not be scaled to one spread.
func (s *Strangers) plainUnits() lineage.Units {
	ifMixed := func(scale []float64) []float64 {
		if slices.Max(scale) > prior.Model.Strangers.MostUnequalSpreads*slices.Min(scale) {
			return scale
		}
		return nil
	}
	return lineage.Units{Source: ifMixed(s.SourceScale), Target: ifMixed(s.TargetScale)}
}

// plainCost is the squared distance after a shift of the whole population. Unequal growth also
// moves the mean, so where it is unknown, the shift is that of a plan which allows for growth.
// Such a plan is started both from no shift and from that of the mean.
func (s *Strangers) plainCost(ctl *work.Control, units []float64) *metric.Metric {
	plain := tune.Classical(ctl, s.Free.X.Cols, units)
	if s.NoShift {
		return plain
	}
	sample := s.Free.Sample(observed.Softness.Random(s.Seed), observed.MostPaired)
	origin := sample.X.Mean()
	shiftedBy := func(sourceWeights []float64) *metric.Metric {
		offset := sample.Y.Minus(origin).Divided(units).WeightedSum(sample.B)
		vec.Axpy(offset, -1, sample.X.Minus(origin).Divided(units).WeightedSum(sourceWeights))
		shifted := *plain
		shifted.Drift = &metric.Drift{Offset: offset}
		return &shifted
	}
	byMean := shiftedBy(sample.A)
	if !s.LearnsGrowth {
		return byMean
	}
	penalties := s.penaltiesAt(prior.Model.Strangers.LeastSoftness, medianCost(ctl, sample, byMean))
	refine := func(m *metric.Metric) (*metric.Metric, float64) {
		solved := penalties.solve(ctl, sample, m, roughTolerance, nil)
		return shiftedBy(array.ScaleTo(1, solved.Sent)), solved.Value
	}
	fromRest, _ := refine(plain)
	fromMean, _ := refine(byMean)
	_, restValue := refine(fromRest)
	_, meanValue := refine(fromMean)
	if restValue > prior.Model.Strangers.ClearlyDearer*meanValue {
		return fromMean
	}
	return fromRest
}
