package exact

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/work"
)

const (
	// A side with no more points than this is not made coarser.
	coarsest  = 80
	runLength = 4
	// A coarse problem may be infeasible, or need huge costs, where the real one does not.
	coarseRounds = 20
	// Costs of up to this many pairs are kept in memory.
	storedPairs = 1 << 21
)

// coarseGuess solves a smaller problem, roughly, and extends its duals. Each run of
// neighbours in the given orders becomes one point with all their mass.
func (l level) coarseGuess(ctl *work.Control, rowOrder, colOrder []int) guess {
	n, m := l.source.Dims()
	if max(n, m) <= coarsest {
		return l.tighten(ctl, make([]float64, m))
	}
	rows, supply := merge(rowOrder, l.supply, m)
	cols, demand := merge(colOrder, l.demand, n)
	source, release := keepSmall(ctl, l.source.Pick(rows, cols))
	defer release()
	coarse := level{source, supply, demand}
	s := coarse.begin(ctl, coarse.coarseGuess(ctl, array.Range(len(rows)), array.Range(len(cols))))
	for range coarseRounds {
		if added, _ := s.round(ctl, -1); added <= int(s.root)/8 && s.allPlaced() {
			break
		}
	}
	coarseU, coarseV := s.duals()
	u, _ := cost.Cheapest(ctl, l.source.Pick(array.Range(n), cols), coarseV)
	v, _ := cost.CheapestByColumn(ctl, l.source.Pick(rows, array.Range(m)), coarseU)
	return guess{finite(u), finite(v), math.Inf(1)}
}

// merge picks one of each run of points. The last point stays alone, as it may be
// the slack of a partial problem.
func merge(order []int, masses []int64, otherSide int) (picked []int, merged []int64) {
	size := runLength
	if len(order) <= coarsest || runLength*len(order) < otherSide {
		size = 1
	}
	last := len(order) - 1
	runs := append(slices.Collect(slices.Chunk(order[:last], size)), order[last:])
	for _, run := range runs {
		var mass int64
		for _, point := range run {
			mass += masses[point]
		}
		picked, merged = append(picked, run[len(run)/2]), append(merged, mass)
	}
	return picked, merged
}

func keepSmall(ctl *work.Control, source cost.Source) (kept cost.Source, release func()) {
	if n, m := source.Dims(); n*m <= storedPairs {
		return cost.Stored(ctl, source)
	}
	return source, func() {}
}
