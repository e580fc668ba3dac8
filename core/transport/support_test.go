package transport

import (
	"math"
	"math/rand/v2"
	"testing"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/solve"
	"reshapeot/internal/core/work"
)

// shift is data whose true partners are known: X[i] went to truth[i].
type shift struct {
	observed.Input
	truth array.Matrix
}

// A mover changes a point in place.
type mover func(random *rand.Rand, point []float64)

func quarterTurn(_ *rand.Rand, p []float64) { p[0], p[1] = -p[1], p[0] }

func wave(_ *rand.Rand, p []float64) { p[0], p[1] = p[0]+math.Sin(2*p[1]), p[1]+math.Sin(2*p[0]) }

// jitter is large along half of the axes, more than a few pairs can span.
func jitter(random *rand.Rand, p []float64) {
	for f := range p {
		p[f] += []float64{1.5, 0.15}[f%2] * random.NormFloat64()
	}
}

func newRandom(seed, stream uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, stream)) }

func normalPoints(random *rand.Rand, rows, cols int) array.Matrix {
	points := array.New(rows, cols)
	for k := range points.Data {
		points.Data[k] = random.NormFloat64()
	}
	return points
}

func newShift(seed uint64, n, d, tracked int, move mover) shift {
	random := newRandom(seed, 99)
	before := normalPoints(random, n+tracked, d)
	after := before.Clone()
	for i := range after.Rows {
		move(random, after.Row(i))
	}
	guidance := metric.Guidance{Source: before.Slice(n, n+tracked), Target: after.Slice(n, n+tracked)}
	return shift{observed.Input{X: before.Slice(0, n), Y: after.Pick(random.Perm(n)), Guidance: guidance}, after.Slice(0, n)}
}

// errorOf is the transport error of an assignment.
func (s shift) errorOf(result *solve.Result) (sum float64) {
	entries := result.Plan.(*plan.Sparse)
	for k, i := range entries.From {
		var squares float64
		for f, value := range s.Y.Row(entries.To[k]) {
			squares += math.Pow(value-s.truth.At(i, f), 2)
		}
		sum += entries.Mass[k] * math.Sqrt(squares)
	}
	return sum
}

func solveWith(d observed.Input, m *metric.Metric) *solve.Result {
	return observed.Pool{X: d.X, Y: d.Y, A: d.A, B: d.B}.Solve(work.NewControl(1), m, nil)
}

func transported(t testing.TB, d observed.Input, o Options) (outcome *Outcome) {
	t.Helper()
	if testing.Short() {
		t.Skip("on one thread the race detector has nothing to find")
	}
	if err := work.Run(func() (err error) { outcome, err = Transport(work.NewControl(1), d, o); return err }); err != nil {
		t.Fatal(err)
	}
	return outcome
}

func denseOf(o *Outcome) array.Matrix {
	dense := array.New(o.Result.Plan.Dims())
	return work.Must(dense, plan.Write(work.NewControl(1), o.Result.Plan, dense))
}

// seeds is how many of them to try: fewer under the race detector.
func seeds(count uint64) uint64 {
	if testing.Short() {
		return (count + 5) / 6
	}
	return count
}
