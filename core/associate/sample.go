package associate

import (
	"math"
	"math/rand/v2"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// Each target has so many candidate sources.
const mostArcs = 16

// Proposal says which arcs are likely: their density goes as (Offset + cost)^−Power.
// The costs have a row for each target.
type Proposal struct {
	Costs         cost.Source
	Offset, Power float64
}

// Sample keeps a few arcs a target, by priority sampling (Duffield, Lund and Thorup 2005): the
// likely arcs for certain, and a weighted sample of the rest. Sums over arcs are then unbiased,
// also under a density that is not the proposal. Nearest neighbours alone would make the noise
// look narrow wherever it spans many targets.
func Sample(ctl *work.Control, p Proposal, seed uint64) Graph {
	s := newSampler(p, seed)
	if descent := newDescent(ctl, s); descent != nil {
		return s.graph(ctl, descent.search)
	}
	return s.graph(ctl, newScan(ctl, s).search)
}

// sampler has what decides the arcs. An arc's priority is its density over a uniform number.
// Its key is the root of that, inverted, which needs no power for each pair.
type sampler struct {
	Proposal
	// uniform is repeated, so that each target can start anywhere: at its shift.
	uniform []float64
	shifts  []int
	degree  int
}

func newSampler(p Proposal, seed uint64) *sampler {
	m, n := p.Costs.Dims()
	random := rand.New(rand.NewPCG(seed, 1<<40))
	s := &sampler{p, make([]float64, 2*n), make([]int, m), min(mostArcs, n)}
	// All targets share the uniform numbers, so they are stratified lest all err the same way.
	for i, stratum := range random.Perm(n) {
		s.uniform[i] = (float64(stratum) + 0.5) / float64(n)
	}
	vec.Log(s.uniform[:n])
	vec.Scale(s.uniform[:n], 1/p.Power)
	vec.Exp(s.uniform[:n])
	copy(s.uniform[n:], s.uniform)
	for j := range s.shifts {
		s.shifts[j] = random.IntN(n)
	}
	return s
}

// search fills the shortlists of the targets from first on.
type search func(ctl *work.Control, first int, lists []shortlist)

func (s *sampler) graph(ctl *work.Control, find search) Graph {
	m, n := s.Costs.Dims()
	sources, logInflation := array.Make[int](m*s.degree), array.Ones(m*s.degree)
	ctl.Spans(m, 128, func(_, lo, hi int) {
		lists := s.emptyLists(hi - lo)
		find(ctl, lo, lists)
		for r, list := range lists {
			for k, c := range list[:s.degree] {
				arc := (lo+r)*s.degree + k
				sources[arc] = c.source
				if excess := c.level / list.limit(); excess > 1 && excess < 1e300 {
					logInflation[arc] = excess
				}
			}
		}
		vec.Log(logInflation[lo*s.degree : hi*s.degree])
		vec.Scale(logInflation[lo*s.degree:hi*s.degree], s.Power)
	})
	return newGraph(n, s.degree, sources, logInflation)
}

// candidate is a source with its level, which is the offset plus its cost, and its key.
type candidate struct {
	key, level float64
	source     int
}

// shortlist has a target's smallest keys in rising order: its arcs, and the next one. An empty place has an infinite key.
type shortlist []candidate

func (s *sampler) emptyLists(count int) []shortlist {
	lists, places := make([]shortlist, count), make([]candidate, count*(s.degree+1))
	for r := range lists {
		lists[r] = places[r*(s.degree+1):][:s.degree+1]
		for k := range lists[r] {
			lists[r][k] = candidate{key: math.Inf(1), source: min(k, s.degree-1)}
		}
	}
	return lists
}

// limit is the key that a source must be under.
func (l shortlist) limit() float64 { return l[len(l)-1].key }

func (l shortlist) offer(source int, level, uniform float64) {
	key := level * uniform
	if !(key < l.limit()) {
		return
	}
	k := len(l) - 1
	for ; k > 0 && l[k-1].key > key; k-- {
		l[k] = l[k-1]
	}
	l[k] = candidate{key, level, source}
}
