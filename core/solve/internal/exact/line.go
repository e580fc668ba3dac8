package exact

import (
	"cmp"
	"math"
	"slices"

	"reshapeot/internal/core/array"
)

// lineGuess is for points on a line under a convex cost, where mass moves in order.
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
	g = l.staircase(rows, cols)
	return g, largest(g.u) < math.Inf(1) && largest(g.v) < math.Inf(1)
}

func sortBy(points []int, key func(int) float64) {
	keys, order := make([]float64, len(points)), array.Range(len(points))
	for k, point := range points {
		keys[k] = key(point)
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(keys[a], keys[b]) })
	copy(points, array.Pick(points, order))
}

// staircase gives the duals of the plan that moves mass in the given orders.
func (l level) staircase(rows, cols []int) guess {
	at := l.source.At
	u, v := make([]float64, len(rows)), make([]float64, len(cols))
	i, j := rows[0], cols[0]
	u[i] = at(i, j)
	for excess := l.supply[i] - l.demand[j]; len(rows)+len(cols) > 2; {
		switch cmp.Compare(excess, 0) {
		case -1:
			rows = rows[1:]
			i = rows[0]
			u[i], excess = at(i, j)-v[j], excess+l.supply[i]
		case 1:
			cols = cols[1:]
			j = cols[0]
			v[j], excess = at(i, j)-u[i], excess-l.demand[j]
		default:
			// Both run out at once, which leaves a range for the duals. Take its middle.
			rows, cols = rows[1:], cols[1:]
			nextI, nextJ := rows[0], cols[0]
			v[nextJ] = ((at(i, nextJ) - u[i]) + (at(nextI, nextJ) - at(nextI, j) + v[j])) / 2
			i, j = nextI, nextJ
			u[i], excess = at(i, j)-v[j], l.supply[i]-l.demand[j]
		}
	}
	return guess{u, v, math.Inf(1)}
}
