package tune

import (
	"math/rand/v2"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/solve"
	"reshapeot/internal/core/work"
)

// Data is two snapshots, with optional weights, and the pairs that were tracked.
type Data struct {
	X, Y     array.Matrix
	A, B     []float64
	Guidance metric.Guidance
}

// pool is weighted points to be matched.
type pool struct {
	x, y array.Matrix
	a, b []float64
}

// pairs are moves from source to target. Weights sum to 1; nil means equal ones.
type pairs struct {
	source, target array.Matrix
	weights        []float64
}

func (d Data) check() (pool, pairs, error) {
	if err := array.CheckClouds("X", d.X, "Y", d.Y); err != nil {
		return pool{}, pairs{}, err
	}
	a, b, err := d.checkWeights()
	if err != nil {
		return pool{}, pairs{}, err
	}
	g := d.Guidance
	if !g.Source.Given() && !g.Target.Given() {
		g.Source, g.Target = array.New(0, d.X.Cols), array.New(0, d.X.Cols)
	}
	if g.Coupling != nil || g.Weights != nil {
		return pool{}, pairs{}, work.Invalidf("guidance with weights or a coupling cannot be cross-validated; give plain pairs")
	}
	if g.Source.Rows != g.Target.Rows {
		return pool{}, pairs{}, array.Mismatch("tracked_source", g.Source, "tracked_target", g.Target, "the same number of rows")
	}
	if _, err := g.Check(); err != nil {
		return pool{}, pairs{}, err
	}
	if g.Source.Cols != d.X.Cols {
		return pool{}, pairs{}, array.Mismatch("X", d.X, "tracked_source", g.Source, "the same number of columns; a single pair is a matrix of one row")
	}
	return pool{d.X.RowMajor(), d.Y.RowMajor(), a, b}, pairs{source: g.Source.RowMajor(), target: g.Target.RowMajor()}, nil
}

func (d Data) checkWeights() (a, b []float64, err error) {
	if a, err = array.Weights("a", d.A, d.X.Describe("X"), d.X.Rows); err != nil {
		return nil, nil, err
	}
	if b, err = array.Weights("b", d.B, d.Y.Describe("Y"), d.Y.Rows); err != nil {
		return nil, nil, err
	}
	// The solver would refuse these too, but only after all the tuning.
	if totalA, totalB := array.Sum(a), array.Sum(b); solve.TotalsDiffer(totalA, totalB) {
		return nil, nil, work.Invalidf("a sums to %.9g but b sums to %.9g; make the totals equal. For mass= (partial) or unbalanced=, "+
			"choose the metric with equal totals and pass it to a solver", totalA, totalB)
	}
	return a, b, nil
}

func must[T any](value T, err error) T {
	if err != nil {
		work.Abort(err)
	}
	return value
}

// newRandom gives each use of a seed its own stream.
func newRandom(seed, stream uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, stream)) }

// solve matches the pool exactly. The potentials of near, a solution for the same
// pool and a similar cost, are a warm start.
func (p pool) solve(ctl *work.Control, m *metric.Metric, near *solve.Result) *solve.Result {
	problem := solve.Defaults()
	problem.X, problem.Y, problem.A, problem.B, problem.Metric = p.x, p.y, p.a, p.b, m
	if near != nil {
		problem.StartU, problem.StartV = near.U, near.V
	}
	return must(solve.Solve(ctl, problem))
}

// sample keeps at most limit weighted points a side, with a total weight of 1.
func (p pool) sample(random *rand.Rand, limit int) pool {
	rows, cols := samplePositive(random, p.a, limit), samplePositive(random, p.b, limit)
	return pool{p.x.Pick(rows), p.y.Pick(cols), normalised(array.Pick(p.a, rows)), normalised(array.Pick(p.b, cols))}
}

func samplePositive(random *rand.Rand, weights []float64, limit int) []int {
	order := slices.DeleteFunc(random.Perm(len(weights)), func(k int) bool { return weights[k] == 0 })
	return order[:min(limit, len(order))]
}

// normalised scales the weights, in place, to a total of 1.
func normalised(weights []float64) []float64 {
	total := array.Sum(weights)
	for k := range weights {
		weights[k] /= total
	}
	return weights
}

// with hides the pairs at the end of a sampled pool, as points of average weight.
func (p pool) with(hidden pairs) pool {
	extra := slices.Repeat([]float64{p.averageWeight()}, hidden.count())
	return pool{array.Stack(p.x, hidden.source), array.Stack(p.y, hidden.target), slices.Concat(p.a, extra), slices.Concat(p.b, extra)}
}

func (p pool) averageWeight() float64 {
	if len(p.a) == len(p.b) && slices.Min(p.a) == slices.Max(p.a) {
		return p.a[0] // to the last bit, so that an assignment stays one
	}
	return 2 / float64(len(p.a)+len(p.b))
}

func (g pairs) count() int { return g.source.Rows }

// pick takes some of a set of equally weighted pairs.
func (g pairs) pick(rows []int) pairs {
	return pairs{source: g.source.Pick(rows), target: g.target.Pick(rows)}
}

func (g pairs) weight(k int) float64 {
	if g.weights == nil {
		return 1 / float64(g.count())
	}
	return g.weights[k]
}

func (g pairs) moves() array.Matrix {
	moves := g.target.Clone()
	vec.Axpy(moves.Data, -1, g.source.Data)
	return moves
}

// shuffled gives each source the target of the next pair.
func (g pairs) shuffled() pairs {
	next := make([]int, g.count())
	for k := range next {
		next[k] = (k + 1) % len(next)
	}
	return pairs{source: g.source, target: g.target.Pick(next)}
}

// meanSquare is the weighted mean squared length of one row a pair.
func (g pairs) meanSquare(rows array.Matrix) (sum float64) {
	for k := range rows.Rows {
		sum += g.weight(k) * vec.Dot(rows.Row(k), rows.Row(k))
	}
	return sum
}

// variance is the mean squared distance of the points from their mean.
func variance(points array.Matrix) float64 {
	centred := points.Minus(points.Mean())
	return vec.Dot(centred.Data, centred.Data) / float64(points.Rows)
}
