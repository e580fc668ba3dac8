package exact

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/work"
)

// lineGuess is for a matrix that comes from points on a line under a convex cost, where mass moves in order.
// The basis is then one long path, on which pivots are slow, but its duals can be
// written down. Samples decide whether the cost is of that kind.
func (l level) lineGuess() (g guess, ok bool) {
	const samples = 12
	n, m := l.source.Dims()
	if min(n, m) <= coarsest {
		return g, false
	}
	rows, cols := spaced(n, samples), spaced(m, samples)
	i0, i1, j0, j1 := rows[0], rows[samples-1], cols[0], cols[samples-1]
	at := l.source.At
	crossing := func(i, nextI, j, nextJ int) float64 {
		return (at(i, nextJ) - at(i, j)) + (at(nextI, j) - at(nextI, nextJ))
	}
	if crossing(i0, i1, j0, j1) < 0 {
		j0, j1 = j1, j0
	}
	if !(crossing(i0, i1, j0, j1) > 0) {
		return g, false
	}
	// ordered sorts the points, and checks the Monge inequality between neighbours.
	ordered := func(rows, cols []int) bool {
		sortBy(rows, func(i int) float64 { return at(i, j0) - at(i, j1) })
		sortBy(cols, func(j int) float64 { return at(i0, j) - at(i1, j) })
		for _, r := range spaced(len(rows)-1, samples-1) {
			for _, c := range spaced(len(cols)-1, samples-1) {
				if !(crossing(rows[r], rows[r+1], cols[c], cols[c+1]) >= -1e-14*math.Abs(at(rows[r], cols[c]))) {
					return false
				}
			}
		}
		return true
	}
	if !ordered(rows, cols) {
		return g, false
	}
	if rows, cols = array.Range(n), array.Range(m); !ordered(rows, cols) {
		return g, false
	}
	sorted := level{supply: array.Pick(l.supply, rows), demand: array.Pick(l.demand, cols)}
	u, v := sorted.staircase(func(i, j int) float64 { return at(rows[i], cols[j]) }, func(int, int, int64, float64) {})
	return guess{array.Spread(u, rows, n), array.Spread(v, cols, m), largestRadius}, largest(u) < math.Inf(1) && largest(v) < math.Inf(1)
}

func sortBy(points []int, key func(int) float64) {
	keys := make([]float64, len(points))
	for k, point := range points {
		keys[k] = key(point)
	}
	copy(points, array.Pick(points, array.Order(keys)))
}

// sortedPlan solves a problem on a line, where the plan that keeps the order is optimal.
func sortedPlan(ctl *work.Control, p Problem, x, y []float64) *Solution {
	var (
		orders [2][]int
		units  [2][]int64
	)
	places, weights := [2][]float64{x, y}, [2][]float64{p.A, p.B}
	ctl = ctl.Sub(1 + len(x)>>12)
	ctl.For(2, func(_, side int) {
		orders[side] = array.Order(places[side])
		if places[side] = array.Pick(places[side], orders[side]); !uniform(weights[side]) {
			weights[side] = array.Pick(weights[side], orders[side])
		}
		units[side] = toUnits(weights[side], commonTotal(len(x), len(y)))
	})
	l := level{supply: units[0], demand: units[1]}
	_, _, ground := p.Source.(*cost.Points).Clouds()
	_, squared := ground.(cost.SquaredEuclidean)
	x, y = places[0], places[1]
	at := func(i, j int) float64 {
		if squared {
			return (x[i] - y[j]) * (x[i] - y[j])
		}
		return math.Abs(x[i] - y[j])
	}
	steps := len(x) + len(y)
	if slices.Equal(l.supply, l.demand) {
		steps = len(x)
	}
	var total array.Total
	entries := make([]plan.Entry, 0, steps)
	u, v := l.staircase(at, func(i, j int, flow int64, paid float64) {
		ctl.Poll()
		if mass := l.mass(weights[0], weights[1], i, j, flow); mass > 0 {
			entries, total = append(entries, plan.Entry{From: orders[0][i], To: orders[1][j], Mass: mass}), total.Plus(mass*paid)
		}
	})
	return &Solution{
		Entries: entries, U: array.Spread(u, orders[0], len(x)), V: array.Spread(v, orders[1], len(y)),
		Pivots: int64(len(entries)), Optimal: true, Cost: total.Value(), HasCost: true,
	}
}

// staircase moves mass in the order of the points, by the north-west corner rule. It visits
// each step, and gives duals that are tight on all of them.
func (l *level) staircase(at func(i, j int) float64, visit func(i, j int, flow int64, paid float64)) (u, v []float64) {
	u, v = make([]float64, len(l.supply)), make([]float64, len(l.demand))
	i, j, have, want, paid := 0, 0, l.supply[0], l.demand[0], at(0, 0)
	for u[0] = paid; ; {
		visit(i, j, min(have, want), paid)
		switch {
		case have < want:
			i, want = i+1, want-have
			have, paid = l.supply[i], at(i, j)
			u[i] = paid - v[j]
		case want < have:
			j, have = j+1, have-want
			want, paid = l.demand[j], at(i, j)
			v[j] = paid - u[i]
		case i+1 == len(u):
			return u, v
		default:
			// Both ran out at once, which leaves a range for the duals. Take its middle.
			i, j = i+1, j+1
			have, want, paid = l.supply[i], l.demand[j], at(i, j)
			v[j] = ((at(i-1, j) - u[i-1]) + (paid - at(i, j-1) + v[j-1])) / 2
			u[i] = paid - v[j]
		}
	}
}
