package selection

import (
	"math"
	"math/rand/v2"
	"testing"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/motion"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/work"
)

var ctl = work.NewControl(2)

// particles lie at unit density, and the last third of them are replaced.
func particles(n, pairs int) Task {
	random, side := rand.New(rand.NewPCG(1, 1)), math.Sqrt(float64(n))
	before, after := array.New(n+pairs, 2), array.New(n+pairs, 2)
	for k := range before.Data {
		before.Data[k] = side * random.Float64()
		after.Data[k] = before.Data[k] + 0.1*random.NormFloat64()
		if k >= 4*n/3 && k < 2*n {
			after.Data[k] = side * random.Float64()
		}
	}
	tracked := metric.Guidance{Source: before.Slice(n, n+pairs), Target: after.Slice(n, n+pairs)}
	in := observed.Input{X: before.Slice(0, n), Y: after.Slice(0, n), Guidance: tracked}
	data := motion.NewData(ctl, work.Must(in.Check(ctl, false)))
	return Task{Data: data, Families: []*motion.Family{motion.Drift}, Trust: array.Ones(pairs), Refine: true}
}

func TestASampleCountsInTheScoreAsAllTargetsDo(t *testing.T) {
	task, starts := particles(5*SampleSize, 100).OnSample().Shortlist(ctl)
	sampled := task.Search(ctl, starts[:1])
	whole, unseen := sampled.OnAllTargets(ctl).Open.Best(), starts[0].Score()
	// Among all targets a source has at most one partner, which adds something.
	if ratio := (sampled.Open.Best().Score() - unseen) / (whole.Score() - unseen); ratio < 0.4 || ratio > 1 {
		t.Errorf("the sample gains %.2f of what the whole does", ratio)
	}
}

func TestPairsAreMissedInAPartAsInTheWhole(t *testing.T) {
	task, starts := particles(5*SampleSize, 100).OnSample().Shortlist(ctl)
	fit, hidden := task.Search(ctl, starts[:1]).OnAllTargets(ctl).Open.Best(), array.Range(100)
	_, whole := fit.HeldOutResiduals(ctl, hidden)
	_, within := fit.Within(fit.Around(ctl, hidden, false)).HeldOutResiduals(ctl, hidden)
	if ratio := vec.Dot(within.Data, within.Data) / vec.Dot(whole.Data, whole.Data); math.Abs(ratio-1) > 0.15 {
		t.Errorf("the squared misses are %.2f times those in the whole", ratio)
	}
}

func TestASampleHoldsAsManyPartnersWhereTargetsOutnumberSources(t *testing.T) {
	sampled := func(n, m int) int { return len(Task{Data: &motion.Data{N: n, M: m}}.OnSample().sample) }
	if few, equal, many := sampled(100, 50_000), sampled(5000, 5000), sampled(5000, 50_000); few != 0 || many != 10*equal {
		t.Errorf("the samples have %d, %d and %d targets", few, equal, many)
	}
}
