package array

import (
	"math"

	"reshapeot/internal/core/internal/vec"
)

// Total adds with compensation (Knuth's two-sum), so that totals of weights are good to an ulp.
type Total struct{ sum, lost float64 }

// Plus is the total with one more term.
func (t Total) Plus(value float64) Total {
	next := t.sum + value
	added := next - t.sum
	return Total{next, t.lost + ((t.sum - (next - added)) + (value - added))}
}

// Value is the sum so far.
func (t Total) Value() float64 {
	if math.IsInf(t.sum, 0) {
		return t.sum
	}
	return t.sum + t.lost
}

// Sum is the Total of the values, eight at a time, which is quicker and may cost another ulp.
func Sum(values []float64) float64 {
	var total Total
	for ; len(values) >= 8; values = values[8:] {
		total = total.Plus(((values[0] + values[1]) + (values[2] + values[3])) + ((values[4] + values[5]) + (values[6] + values[7])))
	}
	for _, value := range values {
		total = total.Plus(value)
	}
	return total.Value()
}

// Dot is the Total of the products of x with the start of y, a stretch at a time.
func Dot(x, y []float64) float64 {
	const stretch = 64
	var total Total
	for lo := 0; lo < len(x); lo += stretch {
		total = total.Plus(vec.Dot(x[lo:min(lo+stretch, len(x))], y[lo:]))
	}
	return total.Value()
}
