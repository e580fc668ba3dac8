package array

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestLongTotalsDoNotDrift(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for _, count := range []int{0, 1, 63, 65, 100_003} {
		x, y := make([]float64, count), make([]float64, count)
		sum, dot := new(big.Float).SetPrec(300), new(big.Float).SetPrec(300)
		for k := range x {
			x[k], y[k] = 0.1, 1+rng.Float64()
			sum.Add(sum, big.NewFloat(x[k]))
			dot.Add(dot, big.NewFloat(x[k]*y[k]))
		}
		wantSum, _ := sum.Float64()
		wantDot, _ := dot.Float64()
		if math.Abs(Sum(x)-wantSum) > 1e-15*wantSum || math.Abs(Dot(x, y)-wantDot) > 1e-15*wantDot {
			t.Errorf("%d terms: sum %v for %v, dot %v for %v", count, Sum(x), wantSum, Dot(x, y), wantDot)
		}
	}
}
