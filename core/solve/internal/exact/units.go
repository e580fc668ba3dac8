package exact

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
)

// Mass moves in whole units, about this many in all.
const totalUnits = 1 << 60

// quantise turns the weights into positive integers with equal totals. Uniform
// weights stay exactly uniform, so an assignment comes out as a permutation.
func quantise(a, b []float64) (supply, demand []int64) {
	pairs := int64(len(a)) * int64(len(b))
	total := totalUnits / pairs * pairs
	return toUnits(a, total), toUnits(b, total)
}

func toUnits(weights []float64, total int64) []int64 {
	if slices.Min(weights) == slices.Max(weights) {
		return slices.Repeat([]int64{total / int64(len(weights))}, len(weights))
	}
	units, sum, heaviest := make([]int64, len(weights)), array.Sum(weights), 0
	left := total
	for k, weight := range weights {
		units[k] = max(1, int64(math.Round(weight/sum*float64(total))))
		left -= units[k]
		if weight > weights[heaviest] {
			heaviest = k
		}
	}
	units[heaviest] += left
	return units
}
