package move

import (
	"math"
	"slices"

	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

const (
	// Belief propagation ends after this many sweeps, or when the mean change of a probability is this small.
	mostSweeps, leastChange = 14, 5e-4
	// Estimated shares get this much of an imagined individual on each side.
	pseudoCount = 0.3
)

// shares are the parameters of who is seen: the overlap, and the share of the arrivals
// that are offspring of the sources.
type shares struct{ overlap, offspring float64 }

// association is the posterior over the matchings of the snapshots.
type association struct {
	shares
	fixedOverlap bool
	terms        []targetTerms
	// claimed sums the messages to each target, by source.
	claimed []exclusiveSum
	// For each arc, the probability that the target is the source's partner, or a further offspring.
	partner, offspringOf []float64
	// unmatched is each source's probability of having no partner, and arrived each target's.
	unmatched, arrived []float64
	// logRivalry is the log intensity with which arrivals and sources claim each target.
	logRivalry    []float64
	logLikelihood float64
}

// exclusiveSum gives the sum without any one term. The largest is kept apart, since
// subtracting it would leave only rounding.
type exclusiveSum struct {
	rest, largest float64
	at            int
}

func (s *exclusiveSum) add(at int, term float64) {
	if term > s.largest {
		term, s.largest, s.at = s.largest, term, at
	}
	s.rest += term
}

func (s *exclusiveSum) without(at int, term float64) float64 {
	if at == s.at {
		return s.rest
	}
	return s.rest + (s.largest - term)
}

func (s *exclusiveSum) total() float64 { return s.rest + s.largest }

// targetTerms are the densities at one target, in units of the largest of them.
type targetTerms struct{ logUnit, background, offspring float64 }

func (t targetTerms) arrival(offspringShare float64) float64 {
	return (1-offspringShare)*t.background + offspringShare*t.offspring + 1e-100
}

func (s shares) odds() float64 { return s.overlap / (1 - s.overlap) }

// arrivals is the expected number of targets without a partner.
func (s shares) arrivals(n, m int) float64 { return max(float64(m)-s.overlap*float64(n), pseudoCount) }

// propagation is loopy belief propagation for data association (Williams and Lau 2014,
// arXiv 1209.6299).
type propagation struct {
	*association
	graph graph
	// density and claims, the messages from sources to targets, have an entry for each arc.
	density, claims []float64
	// arrival is the intensity of arrivals at each target, and likeliest each source's largest probability.
	arrival, likeliest []float64
	spare              []exclusiveSum
}

// associate runs belief propagation, with EM steps on the shares between its sweeps. An
// earlier association, if not nil, is a warm start.
func (p *Problem) associate(ctl *work.Control, g graph, logDensity []float64, s shares, fixedOverlap bool, earlier *association) *association {
	arcs := g.start[p.n]
	terms, density := p.relativeDensities(g, logDensity[:arcs])
	a := &association{
		shares: s, fixedOverlap: fixedOverlap, terms: terms, claimed: make([]exclusiveSum, p.m),
		partner: make([]float64, arcs), unmatched: make([]float64, p.n), arrived: make([]float64, p.m),
	}
	for j := 0; earlier != nil && j < p.m; j++ {
		sum, factor := earlier.claimed[j], math.Exp(min(earlier.terms[j].logUnit-terms[j].logUnit, 100))
		a.claimed[j] = exclusiveSum{factor * sum.rest, factor * sum.largest, sum.at}
	}
	b := propagation{a, g, density, make([]float64, arcs), make([]float64, p.m), make([]float64, p.n), make([]exclusiveSum, p.m)}
	for sweep := range mostSweeps {
		ctl.Poll()
		change, next := b.sweep(), a.shares
		if next.offspring = offspringShare(terms, a.arrived, a.offspring); !fixedOverlap {
			next.overlap = min((float64(p.n)-vec.Sum(a.unmatched)+pseudoCount)/(float64(p.n)+2*pseudoCount), p.mostOverlap())
		}
		if sweep > 2 && change+math.Abs(next.overlap-a.overlap) < leastChange {
			break
		}
		// The last sweeps let the messages settle on the final shares.
		if sweep > 0 && sweep < mostSweeps-4 {
			a.shares = next
		}
	}
	b.finish()
	return a
}

// sweep updates every message once, and returns the mean change of a source's largest probability.
func (b *propagation) sweep() (change float64) {
	odds, arrivals := b.odds(), b.arrivals(len(b.unmatched), len(b.terms))
	arrival, before, after := b.arrival, b.claimed, b.spare
	for j, t := range b.terms {
		arrival[j], after[j] = arrivals*t.arrival(b.offspring), exclusiveSum{at: -1}
	}
	for i := range b.unmatched {
		lo, hi := b.graph.start[i], b.graph.start[i+1]
		to, density, claims, partner := b.graph.to[lo:hi], b.density[lo:hi], b.claims[lo:hi], b.partner[lo:hi]
		row := exclusiveSum{rest: 1, at: -1}
		for k, j := range to {
			partner[k] = odds * density[k] / (arrival[j] + before[j].without(i, claims[k]))
			row.add(k, partner[k])
		}
		unmatched := 1 / row.total()
		for k, j := range to {
			claims[k] = odds * density[k] / row.without(k, partner[k])
			after[j].add(i, claims[k])
			partner[k] *= unmatched
		}
		change += math.Abs(row.largest*unmatched - b.likeliest[i])
		b.unmatched[i], b.likeliest[i] = unmatched, row.largest*unmatched
	}
	b.claimed, b.spare = after, before
	for j := range b.arrived {
		b.arrived[j] = arrival[j] / (arrival[j] + after[j].total())
	}
	return change / float64(len(b.unmatched))
}

// finish adds the offspring, and the Bethe approximation of the likelihood.
func (b *propagation) finish() {
	n, m := len(b.unmatched), len(b.terms)
	b.offspringOf, b.logRivalry = make([]float64, len(b.partner)), make([]float64, m)
	b.logLikelihood = float64(n)*math.Log1p(-b.overlap) - b.arrivals(n, m)
	for j, t := range b.terms {
		b.logRivalry[j] = t.logUnit + math.Log(b.arrival[j]+b.claimed[j].total())
		b.logLikelihood += b.logRivalry[j]
	}
	perOffspring := b.offspring * b.arrivals(n, m) / float64(n)
	for i, product := range b.unmatched {
		// One logarithm serves many factors.
		for k := b.graph.start[i]; k < b.graph.start[i+1]; k++ {
			j := b.graph.to[k]
			if product *= 1 + b.claims[k]/(b.arrival[j]+b.claimed[j].without(i, b.claims[k])); product > 1e100 {
				b.logLikelihood, product = b.logLikelihood-math.Log(product), 1
			}
			b.offspringOf[k] = b.arrived[j] / b.arrival[j] * perOffspring * b.density[k]
		}
		b.logLikelihood -= math.Log(product)
	}
}

func (p *Problem) mostOverlap() float64 { return (float64(min(p.n, p.m)) - pseudoCount) / float64(p.n) }

// relativeDensities leaves the logarithms behind, with a unit for each target.
func (p *Problem) relativeDensities(g graph, logDensity []float64) (terms []targetTerms, density []float64) {
	terms, density = make([]targetTerms, p.m), slices.Clone(logDensity)
	for j := range terms {
		terms[j].logUnit = p.logBackground[j]
	}
	for k := range density {
		if density[k] += g.logInflation[k]; density[k] > terms[g.to[k]].logUnit {
			terms[g.to[k]].logUnit = density[k]
		}
	}
	for k := range density {
		if density[k] -= terms[g.to[k]].logUnit; density[k] < -300 {
			density[k] = -300
		}
	}
	vec.Exp(density)
	for k, value := range density {
		terms[g.to[k]].offspring += value / float64(p.n)
	}
	for j := range terms {
		terms[j].background = math.Exp(p.logBackground[j] - terms[j].logUnit)
	}
	return terms, density
}

func offspringShare(terms []targetTerms, arrived []float64, share float64) float64 {
	offspring, all := pseudoCount, 2*pseudoCount
	for j, t := range terms {
		offspring += arrived[j] * share * t.offspring / t.arrival(share)
		all += arrived[j]
	}
	return offspring / all
}
