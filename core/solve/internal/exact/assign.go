package exact

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/work"
)

const (
	// Up to this size, dense shortest paths in vector code beat the sparse simplex.
	largestAssignment = 1024
	unreached         = 1e305
)

// isSmallAssignment tells whether every point has the same mass.
func (l level) isSmallAssignment() bool {
	n := len(l.supply)
	return n == len(l.demand) && n <= largestAssignment && slices.Min(l.supply) == slices.Max(l.demand) && slices.Max(l.supply) == slices.Min(l.demand)
}

// assign is a short cut for an assignment. It returns nil, and leaves the problem to
// the simplex, if that is infeasible, takes long, or ends with imprecise duals.
func (l level) assign(ctl *work.Control, costs array.Matrix, startV []float64, weight float64) *Solution {
	var m *matching
	switch {
	case startV != nil:
		m = match(ctl, costs, centred(startV))
	case l.nearlyMatched(ctl):
		m = match(ctl, costs, make([]float64, costs.Cols))
	default:
		rows, cols := neighbourOrders(ctl, l.source)
		m = match(ctl, costs, halvedGuess(ctl, costs, rows, cols))
	}
	if m == nil {
		return nil
	}
	solution := &Solution{U: m.rowDuals(), V: m.v, Pivots: int64(m.scans), Optimal: true}
	var used float64
	for i, j := range m.colOf {
		solution.Entries = append(solution.Entries, plan.Entry{From: i, To: j, Mass: weight})
		used = max(used, math.Abs(costs.At(i, j)))
	}
	if !(0x1p-50*largest(m.v)+0x1p-40*m.longest <= certainty*used) {
		return nil
	}
	return solution
}

// halvedGuess gives the columns duals from the assignment of every other point.
func halvedGuess(ctl *work.Control, costs array.Matrix, rowOrder, colOrder []int) []float64 {
	v := make([]float64, costs.Cols)
	if costs.Rows <= coarsest {
		return v
	}
	count := costs.Rows / 2
	rows, cols := array.Pick(rowOrder, spaced(costs.Rows, count)), array.Pick(colOrder, spaced(costs.Cols, count))
	stored, release := cost.Stored(ctl.Sub(1), cost.Matrix{Matrix: costs}.Pick(rows, cols))
	defer release()
	half := stored.(cost.Matrix).Matrix
	m := match(ctl, half, halvedGuess(ctl, half, array.Range(count), array.Range(count)))
	if m == nil {
		return v
	}
	least := slices.Repeat([]float64{unreached}, len(v))
	for k, u := range m.rowDuals() {
		vec.Relax(least, costs.Row(rows[k]), v, u, 0)
	}
	return centred(least)
}
