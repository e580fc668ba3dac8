// Package walk smooths values over a cloud of points by a random walk on a
// nearest-neighbour graph, as CoSpar smooths clones (Wang et al. 2022).
//
// The graph joins only a sample of the points, the anchors. So a step reaches the same
// share of the cloud whatever its size, and the work is linear in the points.
package walk

import (
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/work"
)

// Graph is a cloud with its anchors.
type Graph struct {
	// Anchors numbers them among the points.
	Anchors []int
	// Home has each point's nearest anchor.
	Home []int
	// Spacing is the mean squared distance from an anchor to its neighbours.
	Spacing float64
	// neighbours lists anchors for each point, its own or nearest one first. Between anchors the relation is symmetric.
	neighbours [][]int
}

// New takes row-major points.
func New(ctl *work.Control, points array.Matrix, anchors []int) *Graph {
	g := &Graph{Anchors: anchors, Home: make([]int, points.Rows)}
	g.neighbours = cost.Neighbours(ctl, cost.Squared(points, points.Pick(anchors)), prior.Model.Strangers.Neighbours+1, false)
	for i, nearest := range g.neighbours {
		g.Home[i] = nearest[0]
	}
	for anchor, nearest := range array.Pick(g.neighbours, anchors) {
		for _, other := range nearest[1:] {
			g.Spacing += vec.SquaredDistance(points.Row(anchors[anchor]), points.Row(anchors[other])) / float64(len(anchors)*(len(nearest)-1))
			if back := &g.neighbours[anchors[other]]; !slices.Contains(*back, anchor) {
				*back = append(slices.Clip(*back), anchor)
			}
		}
	}
	return g
}

// Spread takes a row of values for each anchor, and gives their mean at the end of a walk from each point.
func (g *Graph) Spread(ctl *work.Control, values array.Matrix) array.Matrix {
	return g.SpreadTo(ctl, values, array.Range(len(g.neighbours)))
}

// SpreadTo is Spread for some of the points.
func (g *Graph) SpreadTo(ctl *work.Control, values array.Matrix, points []int) array.Matrix {
	among := array.Pick(g.neighbours, g.Anchors)
	for range prior.Model.Strangers.WalkSteps - 1 {
		values = means(ctl, among, values)
	}
	return means(ctl, array.Pick(g.neighbours, points), values)
}

func means(ctl *work.Control, neighbours [][]int, values array.Matrix) array.Matrix {
	out := array.New(len(neighbours), values.Cols)
	ctl.Spans(len(neighbours), 1024, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			for _, anchor := range neighbours[i] {
				vec.Axpy(out.Row(i), 1/float64(len(neighbours[i])), values.Row(anchor))
			}
		}
	})
	return out
}
