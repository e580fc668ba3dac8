package track

import (
	"math"
	"math/rand/v2"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/work"
)

// Messages go through the film and back so many times.
const sweeps = 4

// posterior is the distribution over the tracks of a film.
type posterior struct {
	graph
	factors []factor
	// forward and backward are the messages along each link, as odds, and link its probability.
	forward, backward, link []float64
	// These have each detection's probability of having no link in, none out, neither, and two out.
	born, ended, lone, divides []float64
	// logLikelihood is Bethe's approximation, less that of a film in which all are strangers.
	logLikelihood float64
}

// expect is the E-step.
func (s *scene) expect(ctl *work.Control, m model, g graph) *posterior {
	return propagate(ctl, g, s.factors(ctl, m, g))
}

// propagate is belief propagation, as Williams and Lau (2014) have it for two frames.
func propagate(ctl *work.Control, g graph, factors []factor) *posterior {
	n, links := len(factors), len(g.to)
	p := &posterior{
		graph: g, factors: factors,
		forward: make([]float64, links), backward: array.Ones(links), link: make([]float64, links),
		born: make([]float64, n), ended: make([]float64, n), lone: make([]float64, n), divides: make([]float64, n),
	}
	stretches, terms := g.stretches(), make([]float64, n)
	for range sweeps {
		stretches.each(ctl, func(lo, hi int, room *sums) {
			for i := lo; i < hi; i++ {
				ctl.Poll()
				p.update(i, room)
			}
			for i := hi - 1; i >= lo; i-- {
				ctl.Poll()
				p.update(i, room)
			}
		})
	}
	stretches.each(ctl, func(lo, hi int, room *sums) {
		for i := lo; i < hi; i++ {
			ctl.Poll()
			terms[i] = math.Log(p.update(i, room)) + 1 - p.factors[i].newcomers
		}
	})
	p.logLikelihood = vec.Sum(terms)
	for k := range p.link {
		odds := p.forward[k] * p.backward[k]
		p.link[k] = 1 / (1 + 1/odds)
		p.logLikelihood -= math.Log1p(odds)
	}
	return p
}

// stretches has the ends of runs of detections. No link passes over one, so every second can be swept at once.
type stretches []int

func (g graph) stretches() stretches {
	// Evidence crosses only one end in a sweep, so a stretch should span many frames.
	const shortest = 4096
	ends, reached, farthest := stretches{0}, 0, 0
	for i := range g.incoming {
		if i >= ends[len(ends)-1]+shortest && i > reached {
			ends, reached = append(ends, i), farthest
		}
		if own := g.targets(i); len(own) > 0 {
			farthest = max(farthest, own[len(own)-1])
		}
	}
	return append(ends, len(g.incoming))
}

func (ends stretches) each(ctl *work.Control, visit func(lo, hi int, room *sums)) {
	for first := range 2 {
		ctl.For((len(ends)-first)/2, func(_, k int) { visit(ends[2*k+first], ends[2*k+first+1], new(sums)) })
	}
}

// tempered takes all weights to a power under 1, which uses up the factors.
func (p *posterior) tempered(ctl *work.Control) *posterior {
	power := prior.Model.Film.Tempering
	ctl.Spans(len(p.factors), 256, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			f := &p.factors[i]
			f.begins = math.Pow(f.begins, power)
			raise(f.table.Data, power)
			raise(f.twins.Data, power)
		}
	})
	return propagate(ctl, p.graph, p.factors)
}

func raise(weights []float64, power float64) {
	for k, weight := range weights {
		if weight < 1e-300 {
			weights[k] = 1e-300
		}
	}
	vec.Log(weights)
	vec.Scale(weights, power)
	vec.Exp(weights)
}

// sums is the room for one update. Each list ends with the entry for having no link.
type sums struct {
	// in and out are the messages that arrive. byIn is the weight of all else given each link in, byOut that
	// given each single link out, and byTwin that of a division given one of its links.
	in, out, byIn, byOut, byTwin, others []float64
}

func zeros(room []float64, length int) []float64 {
	room = resized(room, length)
	clear(room)
	return room
}

// sumOthers fills in, for each term of a dot product, the sum of the other terms. Subtracting
// it from the whole would leave only rounding.
func (s *sums) sumOthers(x, y []float64) (whole float64) {
	s.others = zeros(s.others, len(x))
	var after float64
	for k := range x {
		s.others[k] += whole
		whole += x[k] * y[k]
		mirror := len(x) - 1 - k
		s.others[mirror] += after
		after += x[mirror] * y[mirror]
	}
	return whole
}

// update sends a detection's messages, and returns the weight of all that may happen there.
func (p *posterior) update(i int, s *sums) float64 {
	f, first, noIn, noOut := &p.factors[i], p.start[i], len(p.incoming[i]), p.start[i+1]-p.start[i]
	s.in = s.in[:0]
	present := f.begins
	for _, link := range p.incoming[i] {
		s.in = append(s.in, p.forward[link])
		present += p.forward[link]
	}
	s.in = append(s.in, 1)
	s.out = append(append(s.out[:0], p.backward[first:first+noOut]...), 1)
	s.byIn, s.byOut, s.byTwin = zeros(s.byIn, noIn+1), zeros(s.byOut, noOut+1), zeros(s.byTwin, noOut)

	var dividing float64
	for b := range f.twins.Rows {
		s.byTwin[b] = dot(f.twins.Row(b), s.out)
		dividing += s.byTwin[b] * s.out[b] / 2
	}
	for a, message := range s.in {
		row := f.table.Data[a*len(s.out):][:len(s.out)]
		s.byIn[a] = vec.Dot(row, s.out)
		vec.Axpy(s.byOut, message, row)
		if a < noIn {
			s.byIn[a] += dividing
		}
	}
	s.byIn[noIn] += f.begins * dividing

	whole := s.sumOthers(s.in, s.byIn)
	for a, link := range p.incoming[i] {
		p.backward[link] = s.byIn[a] / s.others[a]
	}
	s.sumOthers(s.out, s.byOut)
	for b, twin := range s.byTwin {
		p.forward[first+b] = (s.byOut[b] + present*twin) / (s.others[b] + present*max(dividing-twin*s.out[b], 0))
	}
	p.born[i], p.ended[i] = s.byIn[noIn]/whole, s.byOut[noOut]/whole
	p.lone[i], p.divides[i] = f.table.At(noIn, noOut)/whole, present*dividing/whole
	return whole
}

// drawEarlier draws the detection before a link's source, given that link. It is −1 for none.
func (p *posterior) drawEarlier(link int, random *rand.Rand) int {
	i, earlier := p.from[link], -1
	table, column := p.factors[i].table, link-p.start[i]
	sum := table.At(table.Rows-1, column)
	for a, in := range p.incoming[i] {
		weight := p.forward[in] * table.At(a, column)
		if sum += weight; random.Float64()*sum < weight {
			earlier = p.from[in]
		}
	}
	return earlier
}
