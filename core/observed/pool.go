package observed

import (
	"math/rand/v2"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/solve"
	"reshapeot/internal/core/work"
)

// MostPaired is the size of a sample for work that reads every pair of its points.
const MostPaired = 400

// Pool is weighted points to be matched.
type Pool struct {
	X, Y array.Matrix
	A, B []float64
}

// Problem is the exact one. The potentials of near, a solution for the same pool and a similar
// cost, are a warm start; it may be nil.
func (p Pool) Problem(m *metric.Metric, near *solve.Result) solve.Problem {
	problem := solve.Defaults()
	problem.X, problem.Y = p.X, p.Y
	problem.A, problem.B = p.A, p.B
	problem.Metric = m
	if near != nil {
		problem.StartU, problem.StartV = near.U, near.V
	}
	return problem
}

// Solve matches the pool exactly.
func (p Pool) Solve(ctl *work.Control, m *metric.Metric, near *solve.Result) *solve.Result {
	return work.Must(solve.Solve(ctl, p.Problem(m, near)))
}

// Pick copies some points, and gives each side a total weight of 1.
func (p Pool) Pick(rows, cols []int) Pool {
	return Pool{
		X: p.X.Pick(rows), A: array.ScaleTo(1, array.Pick(p.A, rows)),
		Y: p.Y.Pick(cols), B: array.ScaleTo(1, array.Pick(p.B, cols)),
	}
}

// Sample picks at most limit points a side.
func (p Pool) Sample(random *rand.Rand, limit int) Pool {
	rows := random.Perm(p.X.Rows)[:min(limit, p.X.Rows)]
	cols := random.Perm(p.Y.Rows)[:min(limit, p.Y.Rows)]
	return p.Pick(rows, cols)
}

// With hides the pairs at the end of a picked pool, as points of average weight.
func (p Pool) With(hidden Pairs) Pool {
	extra := slices.Repeat([]float64{p.averageWeight()}, hidden.Count())
	return Pool{
		X: array.Stack(p.X, hidden.Source), A: slices.Concat(p.A, extra),
		Y: array.Stack(p.Y, hidden.Target), B: slices.Concat(p.B, extra),
	}
}

func (p Pool) averageWeight() float64 {
	if len(p.A) == len(p.B) && slices.Min(p.A) == slices.Max(p.A) {
		return p.A[0] // to the last bit, so that an assignment stays one
	}
	return 2 / float64(len(p.A)+len(p.B))
}
