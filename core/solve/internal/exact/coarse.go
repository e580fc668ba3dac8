package exact

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/work"
)

var (
	// A side with no more points than this is not made coarser.
	Coarsest = 32
	// Costs of up to this many pairs are kept in memory.
	storedPairs = 1 << 21
)

// guessDuals solves a smaller problem, roughly, and extends its duals. Each run of
// neighbours in the given orders becomes one point with all their mass.
func (l level) guessDuals(ctl *work.Control, rowOrder, colOrder []int) (u, v []float64) {
	n, m := l.source.Dims()
	if max(n, m) <= Coarsest {
		return l.tighten(ctl, make([]float64, m))
	}
	rows, supply := merge(rowOrder, l.supply, m)
	cols, demand := merge(colOrder, l.demand, n)
	coarse := level{keepSmall(ctl, l.source.Pick(rows, cols)), supply, demand}
	u, v = coarse.guessDuals(ctl, array.Range(len(rows)), array.Range(len(cols)))
	s := coarse.begin(ctl, u, v, math.Inf(1))
	for s.rounds < CoarseRounds {
		if added, _ := s.round(ctl, -1, s.rounds+1 < CoarseRounds); added <= int(s.root)/8 && s.unplaced() <= s.negligible() {
			break
		}
	}
	coarseU, coarseV := s.duals()
	if Landmarks == 17 {
		v, _ = cost.CheapestByColumn(ctl, l.source.Pick(rows, array.Range(m)), coarseU)
		return l.tighten(ctl, finite(v))
	}
	if Landmarks == 15 {
		return l.tighten(ctl, make([]float64, m))
	}
	u, _ = cost.Cheapest(ctl, l.source.Pick(array.Range(n), cols), coarseV)
	v, _ = cost.CheapestByColumn(ctl, l.source.Pick(rows, array.Range(m)), coarseU)
	return finite(u), finite(v)
}

// tighten makes feasible duals from a guess of the columns'.
func (l level) tighten(ctl *work.Control, guess []float64) (u, v []float64) {
	u, _ = cost.Cheapest(ctl, l.source, guess)
	v, _ = cost.CheapestByColumn(ctl, l.source, finite(u))
	return u, finite(v)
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

// merge picks one of each run of points. The last point stays alone, as it may be
// the slack of a partial problem.
func merge(order []int, masses []int64, otherSide int) (picked []int, merged []int64) {
	size := Factor
	if len(order) <= Coarsest || Factor*len(order) < otherSide {
		size = 1
	}
	last := len(order) - 1
	for run := range slices.Chunk(order[:last], size) {
		var mass int64
		for _, point := range run {
			mass += masses[point]
		}
		picked, merged = append(picked, run[len(run)/2]), append(merged, mass)
	}
	return append(picked, order[last]), append(merged, masses[order[last]])
}

func keepSmall(ctl *work.Control, source cost.Source) cost.Source {
	if n, m := source.Dims(); n*m <= storedPairs {
		return cost.Stored(ctl, source)
	}
	return source
}
