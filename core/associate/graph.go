// Package associate finds who became whom, from densities alone. It knows no model of the moves.
//
// With probability `overlap` a source has a partner among the targets. The other targets are
// arrivals: further offspring of the sources, or newcomers from a background density. Some moves
// are odd: their density says little, and only contrast with the other candidates shows them. Belief
// propagation (Williams and Lau 2014, arXiv 1209.6299) gives each link's probability over a sparse
// graph of candidates, so memory is linear in the number of points.
package associate

import (
	"slices"

	"reshapeot/internal/core/array"
)

// Graph lists the candidate links.
type Graph struct {
	// The arcs of source i are Start[i] to Start[i+1]. It may have none.
	Start, From, To []int
	// LogInflation is −log of the probability with which an arc was sampled.
	LogInflation []float64
	// byTarget numbers the arcs of one target after another. Each has `degree` of them.
	byTarget []int
	degree   int
}

// newGraph takes the sources of one target after another, and puts the arcs in the order of the sources.
func newGraph(n, degree int, sources []int, logInflation []float64) Graph {
	arcs := len(sources)
	g := Graph{
		Start: make([]int, n+1), From: make([]int, arcs), To: make([]int, arcs), LogInflation: make([]float64, arcs),
		byTarget: make([]int, arcs), degree: degree,
	}
	for _, i := range sources {
		g.Start[i+1]++
	}
	for i := range n {
		g.Start[i+1] += g.Start[i]
	}
	next := slices.Clone(g.Start)
	for k, i := range sources {
		arc := next[i]
		next[i]++
		g.From[arc], g.To[arc] = i, k/degree
		g.LogInflation[arc], g.byTarget[k] = logInflation[k], arc
	}
	return g
}

func (g Graph) arcsTo(target int) []int { return g.byTarget[target*g.degree:][:g.degree] }

// FirstTargets is the graph without the targets from m on.
func (g Graph) FirstTargets(m int) Graph {
	kept := g.byTarget[:m*g.degree]
	return newGraph(len(g.Start)-1, g.degree, array.Pick(g.From, kept), array.Pick(g.LogInflation, kept))
}
