package solve

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/work"
)

func randomLine(rng *rand.Rand, n, m int) Problem {
	p := Defaults()
	place := []func() float64{
		rng.NormFloat64,
		func() float64 { return float64(rng.IntN(6)) },
		func() float64 { return rng.NormFloat64() / rng.NormFloat64() },
	}[rng.IntN(3)]
	p.X, p.Y, p.GroundCost = filled(n, 1, place), filled(m, 1, place), cost.Named(rng.IntN(3))
	p.A, p.B = randomWeights(rng, n, rng.IntN(4)), randomWeights(rng, m, rng.IntN(4))
	return p
}

func checkEntryOrder(t *testing.T, p *plan.Sparse) {
	t.Helper()
	for k := 1; k < len(p.Mass); k++ {
		if p.From[k] < p.From[k-1] || p.From[k] == p.From[k-1] && p.To[k] <= p.To[k-1] {
			t.Fatalf("entry (%d, %d) follows (%d, %d)", p.From[k], p.To[k], p.From[k-1], p.To[k-1])
		}
	}
}

func TestALineHoldsItsCertificate(t *testing.T) {
	for seed := range cases(900) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(uint64(seed), 11))
			largest := [][2]int{{5, 5}, {150, 150}, {4, 600}, {600, 4}}[seed%4]
			n, m := 1+rng.IntN(largest[0]), 1+rng.IntN(largest[1])
			if seed%3 == 0 {
				m = n % 200
			}
			p := randomLine(rng, n, max(m, 1))
			c := squaredDistances(p.X, p.Y)
			for k := 0; p.GroundCost != cost.SqEuclideanCost && k < len(c.Data); k++ {
				c.Data[k] = math.Sqrt(c.Data[k])
			}
			r := mustSolve(t, p)
			certify(t, c, p, r)
			checkEntryOrder(t, r.Plan.(*plan.Sparse))
		})
	}
}

func TestALongLineIsTheSameOnAnyThreads(t *testing.T) {
	for seed := range cases(6) {
		rng := rand.New(rand.NewPCG(uint64(seed), 12))
		p := randomLine(rng, 9000, []int{9000, 20_000, 300}[seed%3])
		alone, _ := attempt(1, p)
		shared, _ := attempt(3, p)
		if !reflect.DeepEqual(alone, shared) {
			t.Fatalf("seed %d: the threads changed the result", seed)
		}
		checkEntryOrder(t, shared.Plan.(*plan.Sparse))
		if deviation := (&task{Problem: p}).marginalError(plan.Marginals(work.NewControl(1), shared.Plan)); deviation > 1e-12 {
			t.Fatalf("seed %d: the marginals are off by %g", seed, deviation)
		}
	}
}
