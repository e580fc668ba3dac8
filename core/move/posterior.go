package move

import (
	"cmp"
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

const (
	// The prior probability that a tracked pair is wrong.
	wrongPairs = 0.02
	// An arrival counts as a source's daughter if that source has this much of its offspring
	// probability, and has a partner too. Otherwise it is a mere neighbour.
	clearMother = 0.75
)

// LogLikelihood is that of the targets and of all tracked pairs, trusted or not, with each
// source left out of its own drift. It is a proper score, and compares models of one Problem.
func (m *Model) LogLikelihood() float64 { return m.association.logLikelihood + m.PairLogLikelihood() }

// PairLogLikelihood is the part of LogLikelihood that comes from the tracked pairs. It
// is 0 if their targets might as well be strangers.
func (m *Model) PairLogLikelihood() float64 { return vec.Sum(m.PairLogLikelihoods()) }

// PairLogLikelihoods has each pair's term of that.
func (m *Model) PairLogLikelihoods() []float64 {
	terms := slices.Clone(m.problem.pairs.Weights)
	for k := range terms {
		terms[k] *= logSum(m.pairHypotheses(k))
	}
	return terms
}

// OutlierProbabilities has each tracked pair's probability of ending at a stranger.
func (m *Model) OutlierProbabilities() []float64 {
	probabilities := make([]float64, m.problem.pairs.Count())
	for k := range probabilities {
		right, wrong := m.pairHypotheses(k)
		probabilities[k] = math.Exp(wrong - logSum(right, wrong))
	}
	return probabilities
}

func (m *Model) pairHypotheses(pair int) (logRight, logWrong float64) {
	return math.Log1p(-wrongPairs) + m.pairLogDensity[pair] - m.problem.logBackground[m.problem.m+pair], math.Log(wrongPairs)
}

func logSum(a, b float64) float64 { return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b))) }

// Overlap is the expected share of the sources that have a partner.
func (m *Model) Overlap() float64 { return 1 - vec.Sum(m.association.unmatched)/float64(m.problem.n) }

// Unmatched has each source's probability of having no partner, and each target's.
func (m *Model) Unmatched() (sources, targets []float64) {
	return m.association.unmatched, m.association.arrived
}

// Link is a candidate successor of a source.
type Link struct {
	Target int
	// Probability is that of being the source's partner or its daughter.
	Probability float64
	// Weight adds that of the unsampled links which this one stands for. A daughter counts
	// half in it, since a newcomer that lands nearby looks the same.
	Weight float64
}

// Links lists the candidates of each source.
func (m *Model) Links() [][]Link {
	a, g := m.association, m.graph
	offspring := make([]float64, m.problem.m)
	for k, probability := range a.offspringOf {
		offspring[g.to[k]] += probability
	}
	links, all := make([][]Link, m.problem.n), make([]Link, len(a.partner))
	for i := range links {
		links[i] = all[g.start[i]:g.start[i+1]]
		for k := g.start[i]; k < g.start[i+1]; k++ {
			link := Link{g.to[k], a.partner[k], a.partner[k]}
			if a.offspringOf[k] > clearMother*offspring[g.to[k]] {
				daughter := a.offspringOf[k] * (1 - a.unmatched[i])
				link.Probability, link.Weight = min(1, link.Probability+daughter), link.Weight+daughter/2
			}
			if g.logInflation[k] > 0 {
				link.Probability *= math.Exp(-g.logInflation[k])
			}
			all[k] = link
		}
	}
	return links
}

// expectedMove is the mean move of a source whose partner is not seen.
func (m *Model) expectedMove(out []float64, row int, weight float64) {
	for kind, means := range m.means {
		share := 1.0
		if m.Kinds() > 1 {
			share = math.Exp(m.logShares.At(row, kind))
		}
		vec.Axpy(out, weight*share, means.Row(row))
	}
	vec.Axpy(out, -weight, m.problem.sources.Row(row))
}

// addMove adds weight times the move from a source to a target.
func (p *Problem) addMove(out []float64, row, target int, weight float64) {
	vec.Axpy(out, weight, p.targets.Row(target))
	vec.Axpy(out, -weight, p.sources.Row(row))
}

// PosteriorMoves has the mean move of each source, given the targets.
func (m *Model) PosteriorMoves() array.Matrix {
	p, g := m.problem, m.graph
	moves := array.New(p.n, p.sources.Cols)
	for i := range p.n {
		m.expectedMove(moves.Row(i), i, m.association.unmatched[i])
		for k := g.start[i]; k < g.start[i+1]; k++ {
			p.addMove(moves.Row(i), i, g.to[k], m.association.partner[k])
		}
	}
	return moves
}

// HeldOutMoves is PosteriorMoves for the sources of the given pairs, which the model must not
// trust: once with the pair's target added to the snapshot, and once without. Each source
// joins the belief propagation for one step, and leaves the others' messages as they are.
func (m *Model) HeldOutMoves(ctl *work.Control, pairs []int) (seen, unseen array.Matrix) {
	p, a, d := m.problem, m.association, m.densities(ctl)
	rows := make([]int, p.pairs.Count())
	p.eachPair(func(pair, row int) { rows[pair] = row })
	seen, unseen = array.New(len(pairs), p.sources.Cols), array.New(len(pairs), p.sources.Cols)
	ctl.For(len(pairs), func(_, k int) {
		scratch := make([]float64, m.Kinds())
		ratio := func(i, j int, logUnit float64) float64 {
			return math.Exp(min(d.at(i, j, scratch)-logUnit, 300))
		}
		row, own, total := rows[pairs[k]], p.m+pairs[k], 1.0
		m.expectedMove(unseen.Row(k), row, 1)
		for j := range p.m {
			odds := a.odds() * ratio(row, j, a.logRivalry[j])
			p.addMove(unseen.Row(k), row, j, odds)
			total += odds
		}
		logUnit, arrivals := p.logBackground[own], a.arrivals(p.n, p.m)
		rivalry, density := arrivals*(1-a.offspring), ratio(row, own, logUnit)
		for i := range p.n {
			rivalry += ratio(i, own, logUnit) * (arrivals*a.offspring/float64(p.n) + a.odds()*a.unmatched[i])
		}
		odds := a.odds() * density / (rivalry + density*arrivals*a.offspring/float64(p.n))
		copy(seen.Row(k), unseen.Row(k))
		p.addMove(seen.Row(k), row, own, odds)
		vec.Scale(seen.Row(k), 1/(total+odds))
		vec.Scale(unseen.Row(k), 1/total)
	})
	return seen, unseen
}

// Likeliest is a source's best link.
func Likeliest(links []Link) Link {
	return slices.MaxFunc(links, func(a, b Link) int { return cmp.Compare(min(a.Weight, a.Probability), min(b.Weight, b.Probability)) })
}
