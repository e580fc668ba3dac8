package solve

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/work"
)

func pairCost(x, y []float64) (sum float64) {
	for f, value := range x {
		sum += (value - y[f]) * (value - y[f])
	}
	return sum
}

// These sizes go through the auction, the hierarchy and single precision.
func TestLargeProblemsHoldTheirCertificate(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under the race detector")
	}
	rng := rand.New(rand.NewPCG(13, 13))
	pixel := 0
	grid := filled(80*80, 2, func() float64 { pixel++; return float64([]int{(pixel - 1) / 160, (pixel - 1) / 2 % 80}[1-pixel%2]) })
	ties := func() float64 { return float64(rng.IntN(30)) }
	// Many points are copies of a few, which single precision cannot rank.
	twoKinds := func() array.Matrix {
		points := filled(2600, 12, rng.NormFloat64)
		for i := range points.Rows * 2 / 5 {
			copy(points.Row(i), points.Row(i%4))
		}
		return points
	}
	for name, c := range map[string]struct {
		x, y       array.Matrix
		mostPivots int64
	}{
		"plane":                 {filled(6500, 2, rng.NormFloat64), filled(6500, 2, rng.Float64), 3},
		"many features":         {filled(6100, 12, rng.NormFloat64), filled(6100, 12, rng.ExpFloat64), 3},
		"unequal":               {filled(17000, 2, rng.Float64), filled(16000, 2, rng.Float64), 6},
		"shifted grid":          {grid, grid.Minus([]float64{2, 3}), 100},
		"ties":                  {filled(6000, 2, ties), filled(6000, 2, ties), 100},
		"ties in many features": {twoKinds(), twoKinds(), 100},
		"heavy tails":           {filled(6000, 2, func() float64 { return math.Pow(rng.NormFloat64(), 5) }), filled(6000, 2, rng.NormFloat64), 300},
	} {
		t.Run(name, func(t *testing.T) {
			p := Defaults()
			p.X, p.Y = c.x, c.y
			r := mustSolve(t, p)
			if r.Status != Converged || r.MarginalError > 1e-12 || r.Iterations > c.mostPivots*int64(p.X.Rows) {
				t.Fatalf("%s after %d pivots, with marginal error %g", r.Status, r.Iterations, r.MarginalError)
			}
			var value float64
			entries := r.Plan.(*plan.Sparse)
			for k, mass := range entries.Mass {
				value += mass * pairCost(p.X.Row(entries.From[k]), p.Y.Row(entries.To[k]))
			}
			bound := array.Sum(r.U)/float64(p.X.Rows) + array.Sum(r.V)/float64(p.Y.Rows)
			if math.Abs(value-bound) > 1e-10*value {
				t.Fatalf("the plan costs %v, and the duals give %v", value, bound)
			}
			for i, u := range r.U {
				x, targets := p.X.Row(i), p.Y.Data
				for j, v := range r.V {
					if slack := pairCost(x, targets[j*len(x):]) - u - v; slack < -1e-9*value {
						t.Fatalf("pair (%d, %d) has reduced cost %g", i, j, slack)
					}
				}
			}
			if name == "unequal" {
				return
			}
			if alone, _ := attempt(1, p); !reflect.DeepEqual(alone.Plan, r.Plan) {
				t.Fatal("one thread gives another plan")
			}
		})
	}
}

// Beyond the kernel's cache, early passes are in single precision and pass over empty blocks.
func TestLargeEntropicPlansMatchThoseOfTheirMatrix(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under the race detector")
	}
	rng := rand.New(rand.NewPCG(14, 14))
	clusters := func(count int) array.Matrix {
		points := filled(count, 3, rng.NormFloat64)
		for i := range count {
			points.Row(i)[0] += 9 * float64(i%4)
		}
		return points
	}
	points := Defaults()
	points.X, points.Y, points.Reg = clusters(3200), clusters(2800), 4
	points.A, points.B = randomWeights(rng, 3200, 1), randomWeights(rng, 2800, 1)
	matrix := points
	matrix.X, matrix.Y, matrix.Cost = array.Matrix{}, array.Matrix{}, squaredDistances(points.X, points.Y)
	for name, change := range map[string]func(*Problem){
		"balanced":   func(*Problem) {},
		"unbalanced": func(p *Problem) { p.UnbalancedA, p.UnbalancedB = 20, 50 },
		"partial":    func(p *Problem) { p.Mass = 0.7 },
	} {
		for _, tol := range []float64{1e-3, 1e-9} {
			p, q := points, matrix
			change(&p)
			change(&q)
			p.Tol = tol
			got, want := mustSolve(t, p), mustSolve(t, q)
			sums, _ := plan.Marginals(work.NewControl(0), got.Plan)
			wantSums, _ := plan.Marginals(work.NewControl(0), want.Plan)
			var distance float64
			for i, sum := range sums {
				distance += math.Abs(sum - wantSums[i])
			}
			if got.Status != Converged || distance > 30*tol || math.Abs(got.Value-want.Value) > 30*tol*math.Abs(want.Value) {
				t.Errorf("%s, tol %g: %s with value %v for %v, and rows %g apart", name, tol, got.Status, got.Value, want.Value, distance)
			}
			if alone, _ := attempt(1, p); tol > 1e-6 && !slices.Equal(alone.V, got.V) {
				t.Errorf("%s: one thread gives other potentials", name)
			}
		}
	}
}
