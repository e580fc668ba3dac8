package exact

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/solve/internal/marginal"
	"reshapeot/internal/core/work"
)

func uniformProblem(n int, entry func(i, j int) float64) Problem {
	c := array.New(n, n)
	for k := range c.Data {
		c.Data[k] = entry(k/n, k%n)
	}
	weights := slices.Repeat([]float64{1 / float64(n)}, n)
	return Problem{
		Source: cost.Matrix{Matrix: c}, Highest: math.Inf(1),
		Constraints: marginal.Constraints{A: weights, B: weights, Mass: math.NaN(), Price: math.NaN()},
	}
}

// spoiled is a route that solves rightly, changes the answer, and then prices it honestly.
func spoiled(spoil func(*draft)) Route {
	solve := func(ctl *work.Control, s *shape, _ Route) (*draft, error) {
		d, err := Route{algorithm: simplexOnAllPairs, start: zeroStart}.follow(ctl, s)
		if err != nil {
			return nil, err
		}
		spoil(d)
		d.violation, d.measure = violationOf(ctl, s.Source, d.U, d.V), nil
		return d, nil
	}
	return Route{algorithm: &algorithm{name: "spoiled", solve: solve}, start: noStart}
}

func swapPartners(d *draft) { d.Plan.To[0], d.Plan.To[1] = d.Plan.To[1], d.Plan.To[0] }

func TestAFlawedAnswerIsRefusedAndThePlainSimplexTakesOver(t *testing.T) {
	rng, ctl := rand.New(rand.NewPCG(1, 1)), work.NewControl(1)
	balanced := uniformProblem(12, func(int, int) float64 { return rng.Float64() })
	priced := balanced
	priced.Price = 0.04
	for name, c := range map[string]struct {
		Problem
		spoil func(*draft)
		words string
	}{
		"lost mass":        {balanced, func(d *draft) { d.Plan.Mass[3] *= 1 - 1e-6 }, "marginals"},
		"infeasible duals": {balanced, func(d *draft) { d.U[0], d.V[d.Plan.To[0]] = d.U[0]+1, d.V[d.Plan.To[0]]-1 }, "exceed a cost"},
		"a worse plan":     {balanced, swapPartners, "reduced cost"},
		"not a number":     {balanced, func(d *draft) { d.U[2] = math.NaN() }, "not finite"},
		"a worse plan, hidden by huge duals": {balanced, func(d *draft) {
			swapPartners(d)
			for k := range d.U {
				d.U[k], d.V[k] = d.U[k]+1e15, d.V[k]-1e15
			}
		}, "its"},
		"mass left behind": {priced, func(d *draft) {
			d.Plan = plan.NewSparse(12, 12, nil)
		}, "duality gap"},
		"duals above the price": {priced, func(d *draft) {
			for k := range d.U {
				d.U[k], d.V[k] = d.U[k]+1, d.V[k]-1
			}
		}, "exceeds the price"},
	} {
		t.Run(name, func(t *testing.T) {
			right, err := Solve(ctl, c.Problem, []Route{spoiled(func(*draft) {})})
			if err != nil {
				t.Fatal(err)
			}
			_, err = Solve(ctl, c.Problem, []Route{spoiled(c.spoil)})
			if err == nil || work.AsError(err).Kind != work.Internal || !strings.Contains(err.Error(), c.words) {
				t.Fatalf("the error is %v", err)
			}
			mended, err := Solve(ctl, c.Problem, []Route{spoiled(c.spoil), Routes[len(Routes)-1]})
			if err != nil || mended.Method != "plain simplex from zero" || math.Abs(mended.Value-right.Value) > 1e-14 {
				t.Fatalf("%+v, %v", mended, err)
			}
		})
	}
}

// From zeros, every row of a rank-one cost wants the same few columns, so mass is placed over
// many rounds. A radius that grew in each of them would leave the duals no digits.
func TestManyRoundsDoNotDriveTheDualsApart(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under the race detector")
	}
	const n = 520
	place := func(k int) float64 { return float64(k+1) / n }
	p := uniformProblem(n, func(i, j int) float64 { return 1 - place(i)*place(j) })
	var best float64
	for k := range n {
		best += (1 - place(k)*place(k)) / n
	}
	s, err := Solve(work.NewControl(0), p, []Route{{algorithm: simplexOnShortlists, start: zeroStart}})
	if err != nil || math.Abs(s.Value-best) > 1e-13 {
		t.Fatalf("%+v, %v; the optimum is %v", s, err, best)
	}
}
