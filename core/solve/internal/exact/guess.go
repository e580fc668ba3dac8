package exact

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/work"
)

// guess is where a search starts.
type guess struct {
	u, v []float64
	// mostRadius bounds the first moves of the duals.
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
	if g, ok := l.lineGuess(); ok {
		return g
	}
	n, m := l.source.Dims()
	if l.nearlyMatched(ctl) {
		g := l.tighten(ctl, make([]float64, m))
		g.mostRadius = max(16*largest(g.u), leastRadius)
		return g
	}
	rows, cols := array.Range(n), array.Range(m)
	if !ordered {
		rows, cols = neighbourOrders(ctl, l.source)
	}
	return l.coarseGuess(ctl, rows, cols)
}

// tighten makes feasible duals from a guess of the columns'.
func (l level) tighten(ctl *work.Control, v []float64) guess {
	u, _ := cost.Cheapest(ctl, l.source, v)
	v, _ = cost.CheapestByColumn(ctl, l.source, finite(u))
	return guess{u: u, v: finite(v), mostRadius: math.Inf(1)}
}

// nearlyMatched tells, from a sample, whether most points are each other's cheapest
// partners and weigh the same. A coarser problem would only blur that.
func (l level) nearlyMatched(ctl *work.Control) bool {
	const samples = 32
	n, m := l.source.Dims()
	if n != m || n <= samples {
		return false
	}
	rows := spaced(n, samples)
	_, cols := cost.Cheapest(ctl, l.source.Pick(rows, array.Range(m)), make([]float64, m))
	for k := range cols {
		// The last column may be slack, which can only be picked last.
		cols[k] = min(cols[k], m-2)
	}
	_, back := cost.CheapestByColumn(ctl, l.source.Pick(array.Range(n), append(cols, m-1)), make([]float64, n))
	matched := 0
	for k, i := range rows {
		if back[k] == i && l.supply[i]>>20 == l.demand[cols[k]]>>20 {
			matched++
		}
	}
	return matched >= samples*7/8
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
