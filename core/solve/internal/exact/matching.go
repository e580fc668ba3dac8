package exact

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// matching grows by shortest augmenting paths. Each matched row is at its cheapest
// column under the duals v.
type matching struct {
	costs        array.Matrix
	v            []float64
	colOf, rowOf []int
	scans        int
	// longest is the largest distance met, which bounds the rounding in the search.
	longest float64

	// open is v, but −Inf for the columns that the present search has settled.
	open, distances []float64
	visits          []visit
}

// visit is a scanned row: the distance to column j through it is
// ((cost − u) − v[j]) + offset. It settled col, at the given distance.
type visit struct {
	row, col            int
	u, offset, distance float64
}

// match keeps v. It returns nil if it gives up.
func match(ctl *work.Control, costs array.Matrix, v []float64) *matching {
	n := costs.Rows
	m := &matching{
		costs: costs, v: v, colOf: slices.Repeat([]int{-1}, n), rowOf: slices.Repeat([]int{-1}, n),
		open: slices.Clone(v), distances: make([]float64, n),
	}
	far := slices.Repeat([]float64{unreached}, n)
	for k, step := 0, scatteringStep(n); k < n; k++ {
		ctl.Poll()
		copy(m.distances, far)
		if m.scans > 100*n || !m.search(k*step%n) {
			return nil
		}
		m.augment()
	}
	return m
}

// search is Dijkstra's, from a free row to the nearest free column.
func (m *matching) search(row int) (found bool) {
	m.visits = m.visits[:0]
	next := visit{row: row, u: vec.MinDiff(m.costs.Row(row), m.v)}
	if math.IsInf(next.u, 0) {
		return false
	}
	for {
		m.scans++
		col := vec.Relax(m.distances, m.costs.Row(next.row), m.open, next.u, next.offset)
		next.col, next.distance = col, m.distances[col]
		if next.distance >= unreached {
			return false
		}
		m.visits = append(m.visits, next)
		if m.rowOf[col] < 0 {
			return true
		}
		m.open[col], m.distances[col] = math.Inf(-1), unreached
		next = visit{row: m.rowOf[col], u: m.costs.At(m.rowOf[col], col), offset: next.distance + m.v[col]}
	}
}

// augment flips the path that search found, and lowers the settled columns' duals.
func (m *matching) augment() {
	end := m.visits[len(m.visits)-1]
	// The search keeps no predecessors; finding them again along the path is cheaper.
	for k := len(m.visits) - 1; k >= 0; k-- {
		col, least := m.visits[k].col, math.Inf(1)
		for earlier, from := range m.visits[:k+1] {
			if distance := ((m.costs.At(from.row, col) - from.u) - m.v[col]) + from.offset; distance < least {
				least, k = distance, earlier
			}
		}
		m.rowOf[col], m.colOf[m.visits[k].row] = m.visits[k].row, col
	}
	for _, settled := range m.visits {
		m.v[settled.col] -= end.distance - settled.distance
		m.open[settled.col] = m.v[settled.col]
	}
	m.longest = max(m.longest, math.Abs(end.distance))
}

func (m *matching) rowDuals() []float64 {
	u := make([]float64, len(m.colOf))
	for i, j := range m.colOf {
		u[i] = m.costs.At(i, j) - m.v[j]
	}
	return u
}
