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

// optimise improves the shares until no vertex in use has a slope more than gap above
// the lowest. It then forgets the vertices without a share.
func (x *mixture) optimise(ctl *work.Control, gap float64) {
	slopes := make([]float64, len(x.shares))
	for k, vertex := range x.vertices {
		slopes[k] = vertex.linear + 2*vec.Dot(x.cross[k], x.shares)
	}
	for range 10 {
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
		way := make([]float64, len(slopes))
		way[best], way[worst] = 1, -1
		x.descend(way, slopes)
		x.settle(ctl, slopes, gap)
	}
	for k, share := range slices.Backward(x.shares) {
		if share == 0 {
			x.forget(k)
		}
	}
}

// settle runs conjugate gradients among the vertices in use.
func (x *mixture) settle(ctl *work.Control, slopes []float64, gap float64) {
	way, residual, previous := make([]float64, len(slopes)), make([]float64, len(slopes)), math.Inf(1)
	for range min(len(slopes), 40) {
		ctl.Poll()
		var mean, used float64
		for k, share := range x.shares {
			if share > 0 {
				used++
				mean += (slopes[k] - mean) / used
			}
		}
		for k, share := range x.shares {
			if residual[k] = 0; share > 0 {
				residual[k] = mean - slopes[k]
			}
		}
		if !(slices.Max(residual)-slices.Min(residual) > gap/2) {
			return
		}
		size := vec.Dot(residual, residual)
		vec.Scale(way, size/previous)
		vec.Axpy(way, 1, residual)
		if previous = size; x.descend(way, slopes) {
			previous = math.Inf(1)
		}
	}
}

// descend takes the best step along a way that sums to zero, and says whether a share
// ran out on it.
func (x *mixture) descend(way, slopes []float64) (blocked bool) {
	bend := make([]float64, len(way))
	for k, row := range x.cross {
		bend[k] = 2 * vec.Dot(row, way)
	}
	length, blocker := math.Inf(1), -1
	if curvature := vec.Dot(way, bend); curvature > 0 {
		length = max(-vec.Dot(way, slopes)/curvature, 0)
	}
	for k, change := range way {
		if change < 0 && x.shares[k] <= -change*length {
			length, blocker = x.shares[k]/-change, k
		}
	}
	if math.IsInf(length, 1) {
		return true
	}
	vec.Axpy(slopes, length, bend)
	for k, change := range way {
		if x.shares[k] = max(x.shares[k]+length*change, 0); k == blocker {
			x.shares[k] = 0
		}
	}
	vec.Scale(x.shares, 1/vec.Sum(x.shares))
	return blocker >= 0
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
