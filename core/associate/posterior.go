package associate

import (
	"cmp"
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/prior"
)

// Faint is the weight of a link that is too faint to matter.
const Faint = 1e-4

// shares are the parameters of who is seen: the overlap, the share of the arrivals that are
// offspring of the sources, and the share of the moves that are odd, so that only contrast shows them.
type shares struct{ overlap, offspring, odd float64 }

// Posterior is the distribution over the matchings of the snapshots.
type Posterior struct {
	Graph
	// For each arc, the probability that the target is the source's partner, or a further offspring.
	// An arc also counts for the unsampled ones that it stands for.
	Partner, Offspring []float64
	// Unmatched is each source's probability of having no partner, and Arrived each target's.
	Unmatched, Arrived []float64
	// LogLikelihood is that of the targets.
	LogLikelihood float64

	shares
	evidence evidence
	terms    []targetTerms
	// claimed sums the messages to each target, by source.
	claimed []exclusiveSum
}

func (p *Posterior) odds() float64 { return p.overlap / (1 - p.overlap) }

// arrivals is the expected number of targets without a partner.
func (p *Posterior) arrivals() float64 {
	return max(float64(len(p.Arrived))-p.overlap*float64(len(p.Unmatched)), prior.Model.Imagined)
}

// Overlap is the expected share of the sources that have a partner.
func (p *Posterior) Overlap() float64 { return 1 - vec.Sum(p.Unmatched)/float64(len(p.Unmatched)) }

// Link is a candidate successor of a source.
type Link struct {
	Target int
	// Probability is that of being the source's partner or its daughter.
	Probability float64
	// Weight adds that of the unsampled links which this one stands for. A daughter counts
	// half in it, since a newcomer that lands nearby looks the same.
	Weight float64
}

// Links yields each source with its candidates, which last until the next.
func (p *Posterior) Links() iter.Seq2[int, []Link] {
	offspring := make([]float64, len(p.Arrived))
	for k, j := range p.To {
		offspring[j] += p.Offspring[k]
	}
	return func(yield func(int, []Link) bool) {
		var links []Link
		for i := range p.Unmatched {
			links = links[:0]
			for k := p.Start[i]; k < p.Start[i+1]; k++ {
				links = append(links, p.link(k, offspring[p.To[k]]))
			}
			if !yield(i, links) {
				return
			}
		}
	}
}

// link takes an arc, and the probability that its target is anyone's offspring.
func (p *Posterior) link(arc int, offspring float64) Link {
	link := Link{p.To[arc], p.Partner[arc], p.Partner[arc]}
	// Without a likelier mother than all others together, an arrival is a mere neighbour of several.
	if p.Offspring[arc] > offspring/2 {
		daughter := p.Offspring[arc] * (1 - p.Unmatched[p.From[arc]])
		link.Probability = min(1, link.Probability+daughter)
		link.Weight += daughter / 2
	}
	if p.LogInflation[arc] > 0 {
		link.Probability *= math.Exp(-p.LogInflation[arc])
	}
	return link
}

// Likeliest is a source's best link. Without any, its Target is −1.
func Likeliest(links []Link) Link {
	if len(links) == 0 {
		return Link{Target: -1}
	}
	return slices.MaxFunc(links, func(a, b Link) int {
		return cmp.Compare(min(a.Weight, a.Probability), min(b.Weight, b.Probability))
	})
}

// LikeliestSources has that of each target.
func (p *Posterior) LikeliestSources() []int {
	sources := make([]int, len(p.Arrived))
	for j := range sources {
		arc := slices.MaxFunc(p.arcsTo(j), func(a, b int) int { return cmp.Compare(p.Partner[a], p.Partner[b]) })
		sources[j] = p.From[arc]
	}
	return sources
}

// Origin is the source that a target is, or that it resembles an offspring of.
type Origin struct {
	Source  int
	Partner bool
}

// DrawOrigins draws that of one target after another. No source gets two partners.
func (p *Posterior) DrawOrigins(random *rand.Rand) []Origin {
	origins, taken := make([]Origin, len(p.Arrived)), make([]bool, len(p.Unmatched))
	for j := range origins {
		var total float64
		offer := func(origin Origin, weight float64) {
			if total += weight; random.Float64()*total <= weight {
				origins[j] = origin
			}
		}
		for _, arc := range p.arcsTo(j) {
			offer(Origin{p.From[arc], false}, p.Offspring[arc])
			if !taken[p.From[arc]] {
				offer(Origin{p.From[arc], true}, p.Partner[arc])
			}
		}
		if origins[j].Partner {
			taken[origins[j].Source] = true
		}
	}
	return origins
}

// TracedShare is the share of the targets that surely stem from one source, as its partner or its offspring.
// A sample of the targets shows that much, though not which of the two they are.
func (p *Posterior) TracedShare() (share float64) {
	for arc, partner := range p.Partner {
		if partner+p.Offspring[arc] > prior.Model.Sure && p.LogInflation[arc] == 0 {
			share++
		}
	}
	return share / float64(len(p.Arrived))
}

// SureShare is the share of the sources that have a sure link.
func (p *Posterior) SureShare() (share float64) {
	for _, links := range p.Links() {
		if Likeliest(links).Probability > prior.Model.Sure {
			share++
		}
	}
	return share / float64(len(p.Unmatched))
}
