package move

import (
	"math"
	"math/rand/v2"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

const mostArcs = 16

// graph lists the candidate links of each source. The arcs of the snapshots come first,
// and then one for each tracked pair.
type graph struct {
	// The arcs of source i are start[i] to start[i+1].
	start, to []int
	// logInflation is −log of the probability with which an arc was sampled.
	logInflation []float64
}

// withPairs completes a graph of the snapshots.
func (p *Problem) withPairs(g graph) graph {
	first := len(g.to)
	for _, end := range p.pairEnds {
		g.start = append(g.start, first+end)
	}
	for k := range p.pairs.Count() {
		g.to, g.logInflation = append(g.to, p.m+k), append(g.logInflation, 0)
	}
	return g
}

type candidate struct {
	key    float64
	target int
}

// sampleGraph keeps a few arcs a source, by priority sampling (Duffield, Lund and
// Thorup 2005): the likely arcs for certain, and a weighted sample of the rest. Sums over
// arcs are then unbiased. Nearest neighbours alone would make the noise look narrow
// wherever it spans many targets.
func (p *Problem) sampleGraph(ctl *work.Control, d densities) graph {
	degree := min(mostArcs, p.m)
	g := graph{start: array.Range(p.n + 1), to: make([]int, p.n*degree), logInflation: make([]float64, p.n*degree)}
	for i := range g.start {
		g.start[i] *= degree
	}
	// An arc's priority is density / background / uniform. Its root, inverted, needs no power.
	power, lowest := d.noise.exponent(), slices.Min(p.logBackground[:p.m])
	crowding, uniform, random := make([]float64, p.m), make([]float64, 2*p.m), rand.New(rand.NewPCG(p.seed, 1<<40))
	// All sources share the uniform numbers, so they are stratified lest all err the same way.
	for j, stratum := range random.Perm(p.m) {
		crowding[j] = math.Exp(min((p.logBackground[j]-lowest)/power, 100))
		uniform[j] = math.Pow((float64(stratum)+0.5)/float64(p.m), 1/power)
	}
	copy(uniform[p.m:], uniform)
	s := sampler{d.noise.freedom, crowding, uniform, make([]float64, len(uniform))}
	for j, value := range uniform {
		s.inverse[j] = 1 / value
	}
	shifts := make([]int, p.n)
	for i := range shifts {
		shifts[i] = random.IntN(p.m)
	}

	distances := d.nearestKind(p.n, p.m)
	ctl.Spans(p.n, 128, func(_, lo, hi int) {
		block, best, room := cost.BorrowBlock(), make([]candidate, degree+1), new(scanRoom)
		defer block.Return()
		cost.EachRow(ctl, distances, block, lo, hi, func(i int, row []float64) {
			s.smallestKeys(best, row, shifts[i], room)
			for k, c := range best[:degree] {
				g.to[i*degree+k], g.logInflation[i*degree+k] = c.target, 1
				if excess := (d.noise.freedom + row[c.target]) * crowding[c.target] / best[degree].key; excess > 1 && excess < 1e300 {
					g.logInflation[i*degree+k] = excess
				}
			}
		})
		vec.Log(g.logInflation[lo*degree : hi*degree])
		vec.Scale(g.logInflation[lo*degree:hi*degree], power)
	})
	return p.withPairs(g)
}

// sampler finds the arcs of one source after another.
type sampler struct {
	freedom  float64
	crowding []float64
	// uniform and its inverse are repeated, so that each source can start anywhere.
	uniform, inverse []float64
}

type scanRoom struct {
	excess [cost.BlockCols]float64
	hits   cost.Hits
}

var zeros, never = make([]float64, cost.BlockCols), slices.Repeat([]float64{math.Inf(-1)}, cost.BlockCols)

// smallestKeys fills best, in rising order. Places that stay empty have an infinite key.
func (s sampler) smallestKeys(best []candidate, distances []float64, shift int, room *scanRoom) {
	for k := range best {
		best[k] = candidate{math.Inf(1), min(k, len(distances)-1)}
	}
	last := len(best) - 1
	insert := func(j int, key float64) {
		k := min(j, last)
		for ; k > 0 && best[k-1].key > key; k-- {
			best[k] = best[k-1]
		}
		best[k] = candidate{key, j}
	}
	freedom, crowding, uniform := s.freedom, s.crowding, s.uniform[shift:]
	for j, distance := range distances[:min(len(distances), cost.BlockCols)] {
		if key := (freedom + distance) * crowding[j] * uniform[j]; key < best[last].key {
			insert(j, key)
		}
	}
	// Crowding is at least 1, so a vector scan without it misses no key below the limit.
	for lo := cost.BlockCols; lo < len(distances); lo += cost.BlockCols {
		room.hits = cost.Hits{}
		part := room.excess[:copy(room.excess[:], distances[lo:])]
		vec.Axpy(part, -best[last].key, s.inverse[shift+lo:])
		vec.Scan(room.hits[:], part, zeros, never, 0, -s.freedom)
		for k := range room.hits.All {
			if key := (freedom + distances[lo+k]) * crowding[lo+k] * uniform[lo+k]; key < best[last].key {
				insert(lo+k, key)
			}
		}
	}
}
