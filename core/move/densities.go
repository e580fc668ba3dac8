package move

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// densities evaluates p(target | source). Its points are whitened.
type densities struct {
	noise *noise
	// means has, for each kind of move, where each source is expected.
	means     []array.Matrix
	logShares array.Matrix
	targets   array.Matrix
}

func (m *Model) densities(ctl *work.Control) densities {
	d := densities{noise: m.noise, logShares: m.logShares, targets: m.noise.whiten(ctl, m.problem.targets.Clone())}
	for _, means := range m.means {
		d.means = append(d.means, m.noise.whiten(ctl, means.Clone()))
	}
	return d
}

// nearestKind is the least squared distance, over the kinds, between the first n and m points.
func (d densities) nearestKind(n, m int) cost.Source {
	sources, surcharges := make([]cost.Source, len(d.means)), make([][]float64, len(d.means))
	for kind, means := range d.means {
		sources[kind], surcharges[kind] = cost.Squared(means.Slice(0, n), d.targets.Slice(0, m)), make([]float64, n)
	}
	if len(sources) == 1 {
		return sources[0]
	}
	return cost.Least(sources, surcharges)
}

// at is the log density of one move. It needs room for a number for each kind.
func (d densities) at(i, j int, room []float64) float64 {
	for kind, means := range d.means {
		room[kind] = d.noise.logDensity(vec.SquaredDistance(means.Row(i), d.targets.Row(j)))
	}
	return d.mix(i, room)
}

// mix gives the log density of a move of source i from that under each kind, which becomes the kind's share.
func (d densities) mix(i int, byKind []float64) float64 {
	if len(byKind) == 1 {
		logDensity := byKind[0]
		byKind[0] = 1
		return logDensity
	}
	vec.Axpy(byKind, 1, d.logShares.Row(i))
	largest := slices.Max(byKind)
	for kind, value := range byKind {
		byKind[kind] = math.Exp(value - largest)
	}
	total := vec.Sum(byKind)
	vec.Scale(byKind, 1/total)
	return largest + math.Log(total)
}

// arcDensities has an entry for each arc of a graph, and for the last two, a row of them a kind.
type arcDensities struct {
	logDensity             []float64
	kindShares, precisions [][]float64
}

func (d densities) along(ctl *work.Control, g graph) arcDensities {
	arcs := arcDensities{logDensity: make([]float64, len(g.to))}
	for range d.means {
		arcs.kindShares, arcs.precisions = append(arcs.kindShares, make([]float64, len(g.to))), append(arcs.precisions, make([]float64, len(g.to)))
	}
	ctl.Spans(len(g.start)-1, 512, func(_, lo, hi int) {
		width, byKind := d.targets.Cols, make([]float64, len(d.means))
		for kind, means := range d.means {
			distances, precisions := arcs.kindShares[kind], arcs.precisions[kind]
			for i := lo; i < hi; i++ {
				for k, mean := g.start[i], means.Row(i); k < g.start[i+1]; k++ {
					distances[k] = vec.SquaredDistance(mean, d.targets.Data[g.to[k]*width:])
					precisions[k] = d.noise.precision(distances[k])
				}
			}
			d.noise.toLogDensities(distances[g.start[lo]:g.start[hi]])
		}
		for i := lo; i < hi; i++ {
			for k := g.start[i]; k < g.start[i+1]; k++ {
				for kind, logDensities := range arcs.kindShares {
					byKind[kind] = logDensities[k]
				}
				arcs.logDensity[k] = d.mix(i, byKind)
				for kind, share := range byKind {
					arcs.kindShares[kind][k] = share
				}
			}
		}
	})
	return arcs
}
