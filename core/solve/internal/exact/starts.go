package exact

import (
	"math"
	"slices"

	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/work"
)

// start guesses a level's duals, unless it does not take the level. No guess changes the optimum.
type start struct {
	name  string
	guess func(level, *work.Control) (g guess, ok bool)
}

var (
	noStart   = &start{}
	zeroStart = &start{"zero", level.zeroGuess}
	// givenStart gains 2 to 4 times after a small change of the problem.
	givenStart = &start{"given potentials", level.givenGuess}
	// coarseStart gains 4 times and more, from 300 points in few dimensions.
	coarseStart = &start{"a coarser problem", level.coarseGuess}
	// halvedStart gains 1.5 to 2.3 times over that on small assignments.
	halvedStart = &start{"a halved problem", level.halvedGuess}
	// mongeStart gains 2 to 7 times on a matrix that comes from points on a line.
	mongeStart = &start{"a Monge order", level.mongeGuess}
	// copiesStart gains 2 to 5 times on near copies, which a coarser problem would only blur.
	copiesStart = &start{"near copies", level.copiesGuess}
	// auctionStart gains 4 times on a hard sparse assignment.
	auctionStart = &start{"an auction", level.auctionGuess}
)

// guess is where an algorithm starts.
type guess struct {
	// u is nil where the rows' duals are to follow from the columns'.
	u, v []float64
	// reach, unless it is 0, is about how far the duals are from the optimal ones.
	reach float64
}

func (l level) zeroGuess(*work.Control) (guess, bool) {
	return guess{v: make([]float64, len(l.demand))}, true
}

func (l level) givenGuess(*work.Control) (guess, bool) {
	return guess{v: centred(l.given)}, true
}

// copiesGuess expects each point to go to its cheapest partner, or to one not much dearer. A longer
// reach would let in links that only cost pivots.
func (l level) copiesGuess(ctl *work.Control) (guess, bool) {
	v := make([]float64, len(l.demand))
	u, _ := cost.CTransform(ctl, l.source, v)
	u = finite(u)
	return guess{u: u, v: v, reach: max(largest(u)/4, leastRadius)}, true
}

// centred takes off an offset, which would cost digits.
func centred(duals []float64) []float64 {
	offset, moved := median(slices.Clone(duals)), make([]float64, len(duals))
	for k, dual := range duals {
		moved[k] = dual - offset
	}
	return moved
}

// tighten makes feasible duals from a guess that has only the columns'.
func (l level) tighten(ctl *work.Control, g guess) guess {
	if g.u != nil {
		return g
	}
	u, _ := cost.CTransform(ctl, l.source, g.v)
	g.u = finite(u)
	v, _ := cost.CTransformByColumn(ctl, l.source, g.u)
	g.v = finite(v)
	return g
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
