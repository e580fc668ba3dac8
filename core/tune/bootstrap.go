package tune

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/explain"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/work"
)

const mostDraws = 1_000_000

// Bootstrap is the settings of Intervals.
type Bootstrap struct {
	// Options are those of Transport, which is run once.
	Options
	// Metric, if not nil, takes the place of Transport and is the same in every draw.
	Metric  *metric.Metric
	Explain explain.Options
	Draws   int
	Level   float64
	// Paired says that both snapshots hold the same individuals.
	Paired bool
}

// Interval has an entry for each feature, or for each group if there are groups.
type Interval struct {
	Estimate, Lower, Upper, StandardError []float64
}

// fixed is a metric that no tracked pair changes.
type fixed struct{ metric *metric.Metric }

func (f fixed) fit(*work.Control, pairs) *metric.Metric { return f.metric }

// Intervals bootstraps the attributions. Each draw resamples the points and the tracked
// pairs, by whole tracks, then fits and solves again with the choices of Transport.
func Intervals(ctl *work.Control, d Data, o Bootstrap) (*Interval, error) {
	p, tracked, err := d.check()
	if err != nil {
		return nil, err
	}
	if err := o.check(ctl, p, tracked); err != nil {
		return nil, err
	}
	var outcome *Outcome
	if o.Metric != nil {
		outcome = &Outcome{Result: p.solve(ctl, o.Metric, nil), recipe: recipe{start: fixed{o.Metric}}}
	} else if outcome, err = Transport(ctl, d, o.Options); err != nil {
		return nil, err
	}
	entries, r := outcome.Result.Plan.(*plan.Sparse), outcome.recipe
	var tracks []int64
	if d.Guidance.Tracks != nil {
		tracks = array.Pick(d.Guidance.Tracks, r.kept)
	}
	tracked, groups := tracked.pick(r.kept), groupByTrack(len(r.kept), tracks)
	estimate := o.attribute(ctl, p, entries)

	draws := array.New(len(estimate), o.Draws)
	var done atomic.Int64
	ctl.For(o.Draws, func(_, draw int) {
		serial, random := ctl.Sub(1), newRandom(o.Seed, 1<<32+uint64(draw))
		resampled := p.resample(random, entries, o.Paired)
		again, _ := r.follow(serial, resampled, tracked.resample(random, groups))
		for f, value := range o.attribute(serial, resampled, again.result.Plan) {
			draws.Set(f, draw, value)
		}
		count := done.Add(1)
		ctl.Report("bootstrap", count, float64(count)/float64(o.Draws))
	})
	return summarise(ctl, estimate, draws, o.Level), nil
}

func (o Bootstrap) check(ctl *work.Control, p pool, tracked pairs) error {
	switch {
	case o.Draws < 2 || o.Draws > mostDraws:
		return work.Invalidf("draws is %d; it must be from 2 to %d", o.Draws, mostDraws)
	case !(o.Level > 0 && o.Level < 1):
		return work.Invalidf("level is %v; it must be between 0 and 1, such as 0.95", o.Level)
	case o.Metric != nil && (tracked.count() > 0 || o.Refine != Auto || o.Drift != Auto):
		return work.Invalidf("metric was given together with tracked pairs, refine or drift; give a fixed metric or the means to choose one")
	case o.Explain.Basis.Given() || o.Explain.Directions != 0:
		return work.Invalidf("intervals for directions are not offered")
	}
	// A trial on one pair finds bad options before the long part.
	_, err := explain.Explain(ctl, plan.Pairs([]float64{1}), p.x.Slice(0, 1), p.y.Slice(0, 1), o.Explain)
	return err
}

func (o Bootstrap) attribute(ctl *work.Control, p pool, coupling plan.Plan) []float64 {
	e := must(explain.Explain(ctl, coupling, p.x, p.y, o.Explain))
	if e.Groups != nil {
		return e.Groups
	}
	return e.Features
}

// resample draws the two sides independently or, if paired, draws sources and takes
// their partners under the plan along. Repeats become weights.
func (p pool) resample(random *rand.Rand, entries *plan.Sparse, paired bool) pool {
	a, b := redrawn(random, p.a), make([]float64, len(p.b))
	if paired {
		for k, i := range entries.From {
			b[entries.To[k]] += entries.Mass[k] * (a[i] / p.a[i])
		}
	} else {
		b = redrawn(random, p.b)
	}
	drawn := pool{p.x, p.y, a, b}.sample(random, math.MaxInt)
	vec.Scale(drawn.a, array.Sum(p.a))
	vec.Scale(drawn.b, array.Sum(p.a))
	return drawn
}

// redrawn multiplies each positive weight by how often its point is drawn.
func redrawn(random *rand.Rand, weights []float64) []float64 {
	drawn, candidates := make([]float64, len(weights)), samplePositive(random, weights, len(weights))
	for range candidates {
		k := candidates[random.IntN(len(candidates))]
		drawn[k] += weights[k]
	}
	return drawn
}

func (g pairs) resample(random *rand.Rand, groups [][]int) pairs {
	var rows []int
	for range groups {
		rows = append(rows, groups[random.IntN(len(groups))]...)
	}
	return g.pick(rows)
}

// summarise lays the spread of the draws about their median around the estimate.
// Repeated points make matching costlier, so the draws themselves lie too high.
func summarise(ctl *work.Control, estimate []float64, draws array.Matrix, level float64) *Interval {
	interval := &Interval{Estimate: estimate}
	for f, value := range estimate {
		ctl.Poll()
		row := draws.Row(f)
		slices.Sort(row)
		shift := value - quantile(row, 0.5)
		interval.Lower = append(interval.Lower, max(0, min(value, quantile(row, (1-level)/2)+shift)))
		interval.Upper = append(interval.Upper, max(value, quantile(row, (1+level)/2)+shift))
		interval.StandardError = append(interval.StandardError, misses(row).standardError()*math.Sqrt(float64(len(row))))
	}
	return interval
}

func quantile(sorted []float64, share float64) float64 {
	whole, part := math.Modf(share * float64(len(sorted)-1))
	below := sorted[int(whole)]
	return below + part*(sorted[min(int(whole)+1, len(sorted)-1)]-below)
}
