package solve

import (
	"math"
	"slices"

	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/work"
)

// vertexPlan is an exact plan with its cost. The penalty of a mixture of two has the
// cross term ⟨image of one, pull of the other⟩.
type vertexPlan struct {
	plan        *plan.Sparse
	linear      float64
	image, pull []float64
}

// mixture is a convex combination of vertices, with the objective
// Σ share·linear + shareᵀ cross share.
type mixture struct {
	vertices []vertexPlan
	shares   []float64
	cross    [][]float64
}

func (x *mixture) add(vertex vertexPlan) {
	count := float64(len(x.vertices))
	work.NeedMemory(count*float64(8*len(x.vertices)+24*len(vertex.plan.Mass)), "the Laplacian solver", "raise tol or set max_iter")
	x.vertices, x.shares = append(x.vertices, vertex), append(x.shares, 1-min(count, 1))
	row := make([]float64, len(x.vertices))
	for k, other := range x.vertices {
		if row[k] = vec.Dot(vertex.image, other.pull); k < len(x.cross) {
			x.cross[k] = append(x.cross[k], row[k])
		}
	}
	x.cross = append(x.cross, row)
}

// optimise moves share from the worst vertex in use to the best, until their slopes
// differ by at most gap. It then forgets the vertices without a share.
func (x *mixture) optimise(ctl *work.Control, gap float64) {
	slopes := make([]float64, len(x.shares))
	for k, vertex := range x.vertices {
		slopes[k] = vertex.linear + 2*vec.Dot(x.cross[k], x.shares)
	}
	for range 200 * len(slopes) {
		ctl.Poll()
		best, worst, highest := 0, 0, math.Inf(-1)
		for k, slope := range slopes {
			if slope < slopes[best] {
				best = k
			}
			if slope > highest && x.shares[k] > 0 {
				worst, highest = k, slope
			}
		}
		if !(highest-slopes[best] > gap) {
			break
		}
		moved := x.shares[worst]
		if curvature := 2 * (x.cross[best][best] + x.cross[worst][worst] - 2*x.cross[best][worst]); curvature > 0 {
			moved = min(moved, (highest-slopes[best])/curvature)
		}
		x.shares[best] += moved
		x.shares[worst] -= moved
		vec.Axpy(slopes, 2*moved, x.cross[best])
		vec.Axpy(slopes, -2*moved, x.cross[worst])
	}
	for k, share := range slices.Backward(x.shares) {
		if share == 0 {
			x.forget(k)
		}
	}
}

func (x *mixture) forget(k int) {
	x.vertices, x.shares, x.cross = slices.Delete(x.vertices, k, k+1), slices.Delete(x.shares, k, k+1), slices.Delete(x.cross, k, k+1)
	for r, row := range x.cross {
		x.cross[r] = slices.Delete(row, k, k+1)
	}
}

func (x *mixture) values() (linear, penalty float64) {
	for k, share := range x.shares {
		linear += share * x.vertices[k].linear
		penalty += share * vec.Dot(x.cross[k], x.shares)
	}
	return linear, penalty
}

func (x *mixture) pull() []float64 {
	pull := make([]float64, len(x.vertices[0].pull))
	for k, share := range x.shares {
		vec.Axpy(pull, share, x.vertices[k].pull)
	}
	return pull
}

func (x *mixture) plan() *plan.Sparse {
	masses := map[[2]int]float64{}
	for k, vertex := range x.vertices {
		for e, mass := range vertex.plan.Mass {
			masses[[2]int{vertex.plan.From[e], vertex.plan.To[e]}] += x.shares[k] * mass
		}
	}
	entries := make([]plan.Entry, 0, len(masses))
	for pair, mass := range masses {
		entries = append(entries, plan.Entry{From: pair[0], To: pair[1], Mass: mass})
	}
	n, m := x.vertices[0].plan.Dims()
	return plan.NewSparse(n, m, entries)
}
