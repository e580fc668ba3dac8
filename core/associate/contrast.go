package associate

import (
	"math"
	"slices"

	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// contrasts has, for each arc, the log likelihood ratio of a link that goes only by how far its source
// stands out from the target's other candidates.
//
// In many dimensions a density can be off by hundreds of nats, and then loses to the background
// though it ranks the true source first. Strangers show what such a density is worth: their log
// densities at a target thin out upwards as exp(−level/scale), and the arcs are weighed on that
// scale. The ratios are normalised so that over a stranger's candidates their mean is 1 on average.
func (p Problem) contrasts(ctl *work.Control) []float64 {
	contrasts := make([]float64, len(p.To))
	if p.degree < 2 {
		return contrasts
	}
	tops, scale := p.levels(ctl)
	for k, j := range p.To {
		contrasts[k] = max((p.LogDensity[k]-tops[j])/scale, -300)
	}
	masses := slices.Clone(contrasts)
	vec.Axpy(masses, 1, p.LogInflation)
	vec.Exp(masses)
	// A source stands out by at most their number, which makes a link sure.
	sources := float64(len(p.Start) - 1)
	floor, logSources := 1/sources, math.Log(sources)
	p.eachTarget(ctl, func(j int) {
		arcs := p.arcsTo(j)
		var (
			sum    exclusiveSum
			second float64
		)
		for _, arc := range arcs {
			second = max(second, min(masses[arc], sum.largest))
			sum.add(arc, masses[arc])
		}
		// Given the others, a stranger's top mass is the second over a uniform number.
		share := second / sum.rest
		expected := 1 + share*math.Log1p(1/(floor*share))
		unit := logSources - math.Log(expected*(sum.rest+floor*sum.largest))
		for _, arc := range arcs {
			contrasts[arc] += unit
		}
	})
	return contrasts
}

// levels has each target's highest log density, and the scale of the strangers' below it: under an
// exponential tail, k times the gap after the k-th has that mean. It is never below a density's own, 1.
func (p Problem) levels(ctl *work.Control) (tops []float64, scale float64) {
	tops = make([]float64, len(p.LogBackground))
	scales, gaps := make([]float64, len(tops)), max(p.degree/2-1, 0)
	p.eachTarget(ctl, func(j int) {
		// The arcs were drawn nearly in this order, so insertion is quick.
		var levels [mostArcs]float64
		for k, arc := range p.arcsTo(j) {
			for ; k > 0 && levels[k-1] < p.LogDensity[arc]; k-- {
				levels[k] = levels[k-1]
			}
			levels[k] = p.LogDensity[arc]
		}
		tops[j] = levels[0]
		for k := 2; k < 2+gaps; k++ {
			scales[j] += float64(k) * (levels[k-1] - levels[k]) / float64(gaps*len(tops))
		}
	})
	return tops, max(vec.Sum(scales), 1)
}

func (p Problem) eachTarget(ctl *work.Control, visit func(j int)) {
	ctl.Spans(len(p.LogBackground), 4096, func(_, lo, hi int) {
		for j := lo; j < hi; j++ {
			visit(j)
		}
	})
}
