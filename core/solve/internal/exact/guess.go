package exact

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// guess is where a search starts.
type guess struct {
	u, v []float64
	// mostRadius bounds the first moves of the duals. It is finite for a guess that an auction would spoil.
	mostRadius float64
}

// warmGuess starts from the columns' duals of another problem, less their offset.
func (l level) warmGuess(ctl *work.Control, v []float64) guess {
	return l.tighten(ctl, centred(v))
}

func centred(duals []float64) []float64 {
	offset, moved := median(slices.Clone(duals)), make([]float64, len(duals))
	for k, dual := range duals {
		moved[k] = dual - offset
	}
	return moved
}

// coldGuess chooses a start by the look of the cost. ordered says that neighbours
// already stand together.
func (l level) coldGuess(ctl *work.Control, ordered bool) guess {
	n, m := l.source.Dims()
	if _, sparse := l.source.(*cost.Sparse); sparse || max(n, m) <= coarsest {
		return l.tighten(ctl, make([]float64, m))
	}
	if g, ok := l.lineGuess(); ok {
		return g
	}
	rows, cols := array.Range(n), array.Range(m)
	if !ordered {
		if rows, cols = cost.NeighbourOrders(ctl, l.source); l.looksRandom(ctl, rows) {
			return l.tighten(ctl, make([]float64, m))
		}
	}
	return l.coarseGuess(ctl, rows, cols)
}

// looksRandom tells whether neighbours in the order differ about as much as any two rows, so that a
// coarser problem knows nothing of this one, and no column is dear or cheap throughout.
func (l level) looksRandom(ctl *work.Control, order []int) bool {
	const samples = 128
	n, m := l.source.Dims()
	if n <= coarsest {
		return false
	}
	var near, far [samples]float64
	for k := range samples {
		place, j, other := int(scramble(1, k))%(n-1), int(scramble(2, k))%m, int(scramble(3, k))%m
		step := func(i int) float64 { return l.source.At(i, j) - l.source.At(i, other) }
		own := step(order[place])
		near[k], far[k] = math.Abs(own-step(order[place+1])), math.Abs(own-step(int(scramble(4, k))%n))
	}
	return median(near[:]) > 0.7*median(far[:]) && mutualShare(ctl, l.source, spaced(n, sampleSize(n)), anyPair) >= randomShare
}

// copiesGuess is for sides that look like near copies, which a coarser problem would only blur.
func (l level) copiesGuess(ctl *work.Control) (g guess, ok bool) {
	n, m := l.source.Dims()
	_, sparse := l.source.(*cost.Sparse)
	weighSame := func(i, j int) bool { return l.supply[i]>>20 == l.demand[j]>>20 }
	if sparse || n != m || n <= coarsest || mutualShare(ctl, l.source, byMass(l.supply, sampleSize(n)), weighSame) < 7.0/8 {
		return g, false
	}
	g = l.tighten(ctl, make([]float64, m))
	g.mostRadius = max(16*largest(g.u), leastRadius)
	return g, true
}

// tighten makes feasible duals from a guess of the columns'.
func (l level) tighten(ctl *work.Control, v []float64) guess {
	if matrix, ok := l.fewCosts(); ok {
		return tightenFew(matrix, v)
	}
	u, _ := cost.CTransform(ctl, l.source, v)
	v, _ = cost.CTransformByColumn(ctl, l.source, finite(u))
	return guess{u: u, v: finite(v), mostRadius: math.Inf(1)}
}

// tightenFew spares a tiny problem the blocks and the search for partners.
func tightenFew(costs cost.Matrix, v []float64) guess {
	u, least := make([]float64, costs.Rows), slices.Repeat([]float64{unreached}, costs.Cols)
	for i := range u {
		u[i] = vec.MinDiff(costs.Row(i), v)
	}
	zeros := make([]float64, len(v))
	for i, dual := range finite(u) {
		vec.Relax(least, costs.Row(i), zeros, dual, 0)
	}
	for j, dual := range least {
		if dual == unreached {
			least[j] = math.Inf(1)
		}
	}
	return guess{u: u, v: finite(least), mostRadius: math.Inf(1)}
}

// sampleSize is for mutualShare.
func sampleSize(n int) int { return min(n, 32*(1+n/smallAssignment), 64) }

// byMass picks points at even steps of their running total, so that faint ones hardly count.
func byMass(masses []int64, count int) (points []int) {
	var total int64
	for k, mass := range masses {
		for total += mass; total > totalUnits/int64(2*count)*int64(2*len(points)+1); {
			points = append(points, k)
		}
	}
	return points
}

// Half of the rows of a random matrix have a mutual partner, and a sample nearly always shows this share.
const randomShare = 0.35

func anyPair(int, int) bool { return true }

// mutualShare is the share of the given rows that are their cheapest column's cheapest, and fit it.
func mutualShare(ctl *work.Control, source cost.Source, rows []int, fit func(i, j int) bool) float64 {
	n, m := source.Dims()
	_, cols := cost.CTransform(ctl, source.Pick(rows, array.Range(m)), make([]float64, m))
	_, back := cost.CTransformByColumn(ctl, source.Pick(array.Range(n), cols), make([]float64, n))
	return float64(len(array.Where(len(rows), func(k int) bool { return back[k] == rows[k] && fit(rows[k], cols[k]) }))) / float64(len(rows))
}

// finite gives the points that found no allowed partner the median dual.
func finite(duals []float64) []float64 {
	if !math.IsInf(slices.Max(duals), 1) {
		return duals
	}
	others := slices.DeleteFunc(slices.Clone(duals), func(dual float64) bool { return math.IsInf(dual, 1) })
	typical := median(others)
	for k, dual := range duals {
		if math.IsInf(dual, 1) {
			duals[k] = typical
		}
	}
	return duals
}

// median sorts the values; it is 0 for none.
func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// spaced is count indices below length, ending with the last.
func spaced(length, count int) []int {
	indices := make([]int, count)
	for k := range indices {
		indices[k] = (k+1)*length/count - 1
	}
	return indices
}
