// Package vec has the inner loops, in AVX-512, AVX2, NEON and plain Go.
//
// The best set that the CPU has is chosen at start; RESHAPEOT_CPU=avx2 or plain
// asks for a lesser one. The sets agree to rounding. The assembly takes multiples
// of 8 elements and trusts its lengths: the functions here check them and finish
// the remainder.
package vec

import (
	"math"
	"os"
	"slices"
)

//go:generate go run -C gen . -out ../vec_amd64.s -stubs ../stubs_amd64.go -pkg vec
//go:generate go run -C gen ./neon ../vec_arm64.s ../stubs_arm64.go

const (
	// Exponentials are 0 below the first and stop growing at the second. The first
	// leaves room to multiply before reaching the slow subnormal numbers.
	lowestExponent  = -600
	highestExponent = 700
)

type tileFunc func(out []float64, stride int, x, panels []float64, features, count int)

// routines is one implementation of everything.
type routines struct {
	name                                           string
	distances, lessDistances, products, cityblocks tileFunc
	expm1                                          func(values []float64, inner, outer float64)
	gibbs                                          func(out, costs, v []float64, u, scale float64)
	dot, minDiff                                   func(x, y []float64) float64
	axpy                                           func(out []float64, factor float64, x []float64)
	scan                                           func(hits []uint64, costs, v, limits []float64, u, limit float64) float64
	relax                                          func(distances, costs, v []float64, u, offset float64) float64
	log, sqrt, archaversine                        func(values []float64)
	extent                                         func(values []float64) (lowest, highest, top, odd float64)
	single                                         singleRoutines
	// addProducts is nil in the sets where it is not known to beat products.
	addProducts func(out []float64, stride int, x, panel []float64)
}

var active = choose(os.Getenv("RESHAPEOT_CPU"))

// Use chooses a set by name, or the best for a name that is empty or of another CPU. It tells whether it knows the name.
func Use(name string) bool {
	active = choose(name)
	return slices.Contains([]string{"", "avx512", "avx2", "neon", "plain"}, name)
}

// available lists the sets that this CPU can run, best first.
func available() []routines { return append(accelerated(), plain) }

func choose(name string) routines {
	sets := available()
	for _, set := range sets {
		if set.name == name {
			return set
		}
	}
	return sets[0]
}

// Expm1 replaces each value x by outer · expm1(inner · x).
func Expm1(values []float64, inner, outer float64) {
	whole := len(values) &^ 7
	active.expm1(values[:whole], inner, outer)
	plainExpm1(values[whole:], inner, outer)
}

// Log replaces each value, which is from 1e-300 to 1e308, by its logarithm.
func Log(values []float64) {
	whole := len(values) &^ 7
	active.log(values[:whole])
	plainLog(values[whole:])
}

// Sqrt replaces each value by its root.
func Sqrt(values []float64) {
	whole := len(values) &^ 7
	active.sqrt(values[:whole])
	plainSqrt(values[whole:])
}

// Archaversine replaces each value h, capped at 1, by the angle 2 asin √h.
func Archaversine(values []float64) {
	whole := len(values) &^ 7
	active.archaversine(values[:whole])
	plainArchaversine(values[whole:])
}

// Extent gives the least value and the largest below +Inf, and tells whether there is a +Inf or a NaN.
// The first two pass over a NaN.
func Extent(values []float64) (lowest, highest float64, infinite, unordered bool) {
	whole := len(values) &^ 7
	low, high, top, odd := active.extent(values[:whole])
	lowest, highest, restTop, restOdd := plainExtent(values[whole:])
	return min(low, lowest), max(high, highest), math.IsInf(max(top, restTop), 1), math.IsNaN(odd + restOdd)
}

// Gibbs sets out[j] = exp(scale · ((u − costs[j]) + v[j])).
func Gibbs(out, costs, v []float64, u, scale float64) {
	whole := len(out) &^ 7
	active.gibbs(out[:whole], costs[:whole], v[:whole], u, scale)
	plainGibbs(out[whole:], costs[whole:], v[whole:], u, scale)
}

var zeros [512]float64

// Exp replaces each value by its exponential.
func Exp(values []float64) {
	for part := range slices.Chunk(values, len(zeros)) {
		Gibbs(part, zeros[:], part, 0, 1)
	}
}

// Dot is the inner product of x with the start of y.
func Dot(x, y []float64) float64 {
	whole := len(x) &^ 7
	if whole == 0 {
		return plainDot(x, y)
	}
	return active.dot(x[:whole], y[:whole]) + plainDot(x[whole:], y[whole:])
}

// Axpy adds factor · x to out.
func Axpy(out []float64, factor float64, x []float64) {
	whole := len(out) &^ 7
	if whole > 0 {
		active.axpy(out[:whole], factor, x[:whole])
	}
	plainAxpy(out[whole:], factor, x[whole:])
}

// MinDiff is the least x[j] − y[j], or +Inf if there is none.
func MinDiff(x, y []float64) float64 {
	whole := len(x) &^ 7
	if whole == len(x) {
		return active.minDiff(x, y[:whole])
	}
	return min(active.minDiff(x[:whole], y[:whole]), plainMinDiff(x[whole:], y[whole:]))
}

// Scan returns the least reduced cost (costs[j] − u) − v[j], and sets bit j of hits
// where that cost is at most limit or limits[j]. The bits must start out clear.
func Scan(hits []uint64, costs, v, limits []float64, u, limit float64) float64 {
	whole := len(costs) &^ 7
	least := active.scan(hits[:(len(costs)+63)/64], costs[:whole], v[:whole], limits[:whole], u, limit)
	if whole == len(costs) {
		return least
	}
	return math.Min(least, scanFrom(whole, hits, costs, v, limits, u, limit))
}

// MostRelaxed is the longest row that Relax takes.
const MostRelaxed = 1 << 11

// Relax lowers distances[j], which are finite, to ((costs[j] − u) − v[j]) + offset. It
// returns where the least one is, ignoring their last 11 bits: the position rides there.
func Relax(distances, costs, v []float64, u, offset float64) int {
	whole := len(distances) &^ 7
	least := active.relax(distances[:whole], costs[:whole], v[:whole], u, offset)
	if rest := relaxFrom(whole, distances, costs, v, u, offset); rest < least {
		least = rest
	}
	return int(math.Float64bits(least) % MostRelaxed)
}

// Sum adds the values, without compensation.
func Sum(values []float64) float64 {
	var sum float64
	for _, value := range values {
		sum += value
	}
	return sum
}

// Scale multiplies values by factor.
func Scale(values []float64, factor float64) {
	for k := range values {
		values[k] *= factor
	}
}

// SquaredDistance is |x − y|² for a single pair.
func SquaredDistance(x, y []float64) float64 {
	// Two sums, so that an addition need not wait for the last.
	var even, odd float64
	y = y[:len(x)]
	for k := 1; k < len(x); k += 2 {
		first, second := x[k-1]-y[k-1], x[k]-y[k]
		even += first * first
		odd += second * second
	}
	if last := len(x) - 1; last%2 == 0 {
		even += (x[last] - y[last]) * (x[last] - y[last])
	}
	return even + odd
}
