package solve

import (
	"math"
	"math/rand/v2"
	"testing"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// laplaceObjective sums the penalty link by link.
func laplaceObjective(p Problem, masses array.Matrix) float64 {
	side := func(masses, own, other array.Matrix, weights []float64) (penalty float64) {
		images := array.New(own.Rows, own.Cols)
		for i := range own.Rows {
			for j := range other.Rows {
				vec.Axpy(images.Row(i), masses.At(i, j), other.Row(j))
			}
			if p.LaplaceMode == LaplaceDisplacement {
				vec.Axpy(images.Row(i), -weights[i], own.Row(i))
			}
		}
		for i, neighbours := range neighbourGraph(work.NewControl(1), own, p.LaplaceNeighbors) {
			for _, j := range neighbours {
				penalty += vec.SquaredDistance(images.Row(i), images.Row(j)) / 2
			}
		}
		return penalty
	}
	return vec.Dot(masses.Data, squaredDistances(p.X, p.Y).Data) +
		p.Laplace*(p.LaplaceAlpha*side(masses, p.X, p.Y, p.A)+(1-p.LaplaceAlpha)*side(masses.T(), p.Y, p.X, p.B))
}

// The objective is convex, so a plan is optimal if it is so for its own gradient.
func TestLaplaceIsOptimalForItsGradient(t *testing.T) {
	for seed := range cases(36) {
		rng := rand.New(rand.NewPCG(uint64(seed), 10))
		p := Defaults()
		p.X, p.Y = filled(2+rng.IntN(14), 2, rng.NormFloat64), filled(2+rng.IntN(14), 2, rng.ExpFloat64)
		p.A, p.B = randomWeights(rng, p.X.Rows, seed%3), randomWeights(rng, p.Y.Rows, seed%3)
		p.Laplace, p.LaplaceAlpha, p.LaplaceMode = 200*rng.Float64(), rng.Float64(), LaplaceMode(seed%2)
		p.Tol = 1e-6
		r := mustSolve(t, p)
		masses := densePlan(t, r.Plan)
		value := laplaceObjective(p, masses)

		linearised := Defaults()
		linearised.Cost, linearised.A, linearised.B = masses.Clone(), p.A, p.B
		for k, mass := range linearised.Cost.Data {
			masses.Data[k] = mass + 0.5
			above := laplaceObjective(p, masses)
			masses.Data[k] = mass - 0.5
			linearised.Cost.Data[k], masses.Data[k] = above-laplaceObjective(p, masses), mass
		}
		gap := vec.Dot(masses.Data, linearised.Cost.Data) - mustSolve(t, linearised).Value
		if r.Status != Converged || r.MarginalError > 1e-12 || math.Abs(r.Value-value) > 1e-10*value || gap > 1.1e-6*value {
			t.Fatalf("seed %d: %s, value %v, objective %v, gap %g", seed, r.Status, r.Value, value, gap)
		}
	}
}
