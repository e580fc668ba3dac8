package associate

import (
	"math"
	"slices"

	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/work"
)

// Belief propagation ends after this many sweeps, or when the mean change of a probability is this small.
const mostSweeps, leastChange = 14, 5e-4

// Overlap is the probability that a source has a partner: a first guess, or Fixed.
type Overlap struct {
	Share float64
	Fixed bool
}

// Problem is the evidence on a graph: log p(target | source) for each arc, and the log density
// of a newcomer at each target.
type Problem struct {
	Graph
	LogDensity, LogBackground []float64
}

// propagation is the state of the messages.
type propagation struct {
	*Posterior
	// These have an entry for each arc. Its density mixes the plain one and that by contrast.
	// Claims are the messages from sources to targets.
	plain, contrast, density, claims []float64
	// arrival is the intensity of arrivals at each target, and likeliest each source's largest probability.
	arrival, likeliest []float64
	// descended is the probability of each target's being a source's offspring, for each unit of their density.
	descended []float64
	spare     []exclusiveSum
}

// Solve runs belief propagation, and learns the shares between its sweeps. An earlier
// posterior for the same points, if not nil, is a warm start.
func (p Problem) Solve(ctl *work.Control, overlap Overlap, earlier *Posterior) *Posterior {
	return evidence{p, p.contrasts(ctl)}.solve(ctl, overlap, earlier)
}

// Revised solves the same densities again, beside another background or for another overlap.
func (p *Posterior) Revised(ctl *work.Control, logBackground []float64, overlap Overlap, earlier *Posterior) *Posterior {
	same := p.evidence
	same.LogBackground = logBackground
	return same.solve(ctl, overlap, earlier)
}

// evidence is a problem with its contrasts, which depend on neither the background nor the overlap.
type evidence struct {
	Problem
	logContrast []float64
}

func (p evidence) solve(ctl *work.Control, overlap Overlap, earlier *Posterior) *Posterior {
	n, m, arcs := len(p.Start)-1, len(p.LogBackground), len(p.To)
	terms, plain, contrast := p.relativeDensities(ctl)
	b := propagation{
		Posterior: &Posterior{
			Graph: p.Graph, shares: shares{min(overlap.Share, mostOverlap(n, m)), 0.5, 1 - prior.Model.Sure},
			Partner: make([]float64, arcs), Unmatched: make([]float64, n), Arrived: make([]float64, m),
			evidence: p, terms: terms, claimed: make([]exclusiveSum, m),
		},
		plain: plain, contrast: contrast, density: make([]float64, arcs), claims: make([]float64, arcs),
		arrival: make([]float64, m), likeliest: make([]float64, n), descended: make([]float64, m),
		spare: make([]exclusiveSum, m),
	}
	if earlier != nil {
		b.resume(earlier, overlap.Fixed)
	}
	b.mix()
	for sweep := range mostSweeps {
		ctl.Poll()
		change := b.sweep()
		if sweep == 0 {
			continue
		}
		next := b.estimatedShares(overlap.Fixed)
		if sweep > 2 && change+math.Abs(next.overlap-b.overlap)+math.Abs(next.odd-b.odd) < leastChange {
			break
		}
		// The last sweeps let the messages settle on the final shares.
		if sweep < mostSweeps-4 {
			b.shares = next
			b.mix()
		}
	}
	ctl.Poll()
	b.finish()
	return b.Posterior
}

func (b *propagation) resume(earlier *Posterior, fixedOverlap bool) {
	b.offspring, b.odd = earlier.offspring, earlier.odd
	if !fixedOverlap {
		b.overlap = earlier.overlap
	}
	for j, sum := range earlier.claimed {
		factor := math.Exp(min(earlier.terms[j].logUnit-b.terms[j].logUnit, 100))
		b.claimed[j] = exclusiveSum{factor * sum.rest, factor * sum.largest, sum.at}
	}
}

// relativeDensities leaves the logarithms behind, with a unit for each target.
func (p evidence) relativeDensities(ctl *work.Control) (terms []targetTerms, plain, contrast []float64) {
	terms = make([]targetTerms, len(p.LogBackground))
	for j := range terms {
		terms[j].logUnit = p.LogBackground[j]
	}
	plain, contrast = slices.Clone(p.LogDensity), slices.Clone(p.logContrast)
	for k, j := range p.To {
		plain[k] += p.LogInflation[k]
		contrast[k] += p.LogInflation[k] + p.LogBackground[j]
		terms[j].logUnit = max(terms[j].logUnit, plain[k])
	}
	for _, density := range [][]float64{plain, contrast} {
		ctl.Poll()
		for k, j := range p.To {
			density[k] = max(density[k]-terms[j].logUnit, -300)
		}
		vec.Exp(density)
	}
	for j := range terms {
		terms[j].background = math.Exp(p.LogBackground[j] - terms[j].logUnit)
	}
	return terms, plain, contrast
}

// mix brings the densities up to date with the share of odd moves.
func (b *propagation) mix() {
	for j := range b.terms {
		b.terms[j].offspring = 0
	}
	perSource := 1 / float64(len(b.Unmatched))
	terms, odd := b.terms, b.odd
	plain, contrast, density := b.plain[:len(b.To)], b.contrast[:len(b.To)], b.density[:len(b.To)]
	for k, j := range b.To {
		density[k] = (1-odd)*plain[k] + odd*contrast[k]
		terms[j].offspring += perSource * density[k]
	}
}

// sweep updates every message once, and returns the mean change of a source's largest probability.
func (b *propagation) sweep() (change float64) {
	odds, arrivals := b.odds(), b.arrivals()
	arrival, before, after := b.arrival, b.claimed, b.spare
	for j, t := range b.terms {
		arrival[j] = arrivals * t.arrival(b.offspring)
		after[j] = exclusiveSum{at: -1}
	}
	for i := range b.Unmatched {
		lo, hi := b.Start[i], b.Start[i+1]
		to, density := b.To[lo:hi], b.density[lo:hi]
		claims, partner := b.claims[lo:hi], b.Partner[lo:hi]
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
		b.Unmatched[i], b.likeliest[i] = unmatched, row.largest*unmatched
	}
	b.claimed, b.spare = after, before
	for j := range b.Arrived {
		b.Arrived[j] = arrival[j] / (arrival[j] + after[j].total())
	}
	return change / float64(len(b.Unmatched))
}

// estimatedShares is a step of EM.
func (b *propagation) estimatedShares(fixedOverlap bool) shares {
	imagined, next := prior.Model.Imagined, b.shares
	offspring, arrivals := imagined, 2*imagined
	for j, t := range b.terms {
		offspring += b.Arrived[j] * b.offspring * t.offspring / t.arrival(b.offspring)
		arrivals += b.Arrived[j]
	}
	next.offspring = offspring / arrivals
	// Chance alone makes a stranger stand out now and then, so the first does not count.
	odd, links := -1.0, imagined
	perOffspring := b.offspring * b.arrivals() / float64(len(b.Unmatched))
	for j, arrived := range b.Arrived {
		b.descended[j] = arrived / b.arrival[j] * perOffspring
	}
	partner, contrast, density := b.Partner[:len(b.To)], b.contrast[:len(b.To)], b.density[:len(b.To)]
	var byContrast float64
	for k, j := range b.To {
		link := partner[k] + b.descended[j]*density[k]
		byContrast += link * contrast[k] / density[k]
		links += link
	}
	odd += b.odd * byContrast
	next.odd = max(odd/links, 1e-9)
	if !fixedOverlap {
		n := len(b.Unmatched)
		matched := float64(n) - vec.Sum(b.Unmatched)
		next.overlap = min((matched+imagined)/(float64(n)+2*imagined), mostOverlap(n, len(b.terms)))
	}
	return next
}

func mostOverlap(n, m int) float64 { return (float64(min(n, m)) - prior.Model.Imagined) / float64(n) }

// finish adds the offspring, and the Bethe approximation of the likelihood.
func (b *propagation) finish() {
	n := float64(len(b.Unmatched))
	b.Offspring = make([]float64, len(b.Partner))
	b.LogLikelihood = n*math.Log1p(-b.overlap) - b.arrivals()
	for j, t := range b.terms {
		b.LogLikelihood += t.logUnit + math.Log(b.arrival[j]+b.claimed[j].total())
	}
	perOffspring := b.offspring * b.arrivals() / n
	for i, product := range b.Unmatched {
		// One logarithm serves many factors.
		for k := b.Start[i]; k < b.Start[i+1]; k++ {
			j := b.To[k]
			b.Offspring[k] = b.Arrived[j] / b.arrival[j] * perOffspring * b.density[k]
			product *= 1 + b.claims[k]/(b.arrival[j]+b.claimed[j].without(i, b.claims[k]))
			if product > 1e100 {
				b.LogLikelihood -= math.Log(product)
				product = 1
			}
		}
		b.LogLikelihood -= math.Log(product)
	}
}

// exclusiveSum gives the sum without any one term. The largest is kept apart, since
// subtracting it would leave only rounding.
type exclusiveSum struct {
	rest, largest float64
	at            int
}

func (s *exclusiveSum) add(at int, term float64) {
	if term > s.largest {
		term, s.largest = s.largest, term
		s.at = at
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
