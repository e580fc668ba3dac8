package array

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestOrderIsThatOfAStableSort(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	specials := []float64{0, math.Copysign(0, -1), 5e-324, -5e-324, math.Inf(1), math.Inf(-1), math.MaxFloat64}
	for name, draw := range map[string]func(k int) float64{
		"normal":      func(int) float64 { return rng.NormFloat64() },
		"Cauchy":      func(int) float64 { return rng.NormFloat64() / rng.NormFloat64() },
		"all scales":  func(int) float64 { return math.Ldexp(rng.NormFloat64(), rng.IntN(2000)-1000) },
		"ties":        func(int) float64 { return float64(rng.IntN(5)) },
		"equal":       func(int) float64 { return 7 },
		"falling":     func(k int) float64 { return -float64(k) },
		"zeros":       func(int) float64 { return specials[rng.IntN(3)] },
		"specials":    func(int) float64 { return specials[rng.IntN(len(specials))] },
		"ulps apart":  func(int) float64 { return 1 + 0x1p-52*float64(rng.IntN(1025)) },
		"one outlier": func(k int) float64 { return float64(min(k, 1)) * (1.7e9 + rng.Float64()) },
		"two clumps":  func(k int) float64 { return float64(k/32%2) + 1e-12*rng.Float64() },
		"vast":        func(int) float64 { return math.MaxFloat64 * (2*rng.Float64() - 1) },
		"subnormal":   func(int) float64 { return 5e-324 * float64(rng.IntN(999)) },
		"periodic":    func(k int) float64 { return float64(k%6) * (1 + 1e-9*rng.Float64()) },
	} {
		for _, count := range []int{0, 1, 63, 64, 255, 256, 3000, 17_000, 33_000} {
			values, want := make([]float64, count), Range(count)
			for k := range values {
				values[k] = draw(k)
			}
			slices.SortFunc(want, func(k, l int) int { return cmp.Or(cmp.Compare(values[k], values[l]), k-l) })
			sorted, order := make([]float64, count), make([]int, count)
			if Sort(sorted, order, values); !slices.Equal(order, want) || !slices.Equal(sorted, Pick(values, want)) {
				t.Errorf("%s, %d values: wrong order", name, count)
			}
		}
	}
}

func TestOrderWithNaNsListsEachIndexOnce(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		values, share := make([]float64, 1+rng.IntN(600)), rng.Float64()
		for k := range values {
			if values[k] = 1 + 1e-9*rng.NormFloat64(); rng.Float64() < share {
				values[k] = math.Copysign(math.NaN(), rng.NormFloat64())
			}
		}
		if !slices.Equal(slices.Sorted(slices.Values(Order(values))), Range(len(values))) {
			t.Fatalf("not a permutation for %v", values)
		}
	}
}
