package cost

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/work"
)

// Below this many pairs, reading them all is quicker than sorting.
const sortedPairs = 1 << 22

// OnALine gives the points' positions, if the cost is a convex function of their difference.
func OnALine(source Source) (x, y []float64, ok bool) {
	if p, isPoints := source.(*Points); isPoints && Terms(p) == 1 {
		switch p.formula.Ground.(type) {
		case SquaredEuclidean, Euclidean, Cityblock:
			return p.x.Points.Data, p.y.Points.Data, true
		}
	}
	return nil, nil, false
}

// cTransformOnALine is CTransform from x to y by divide and conquer: the cheapest partner moves right as a point does.
func cTransformOnALine(ctl *work.Control, at func(i, j int) float64, x, y, v, least []float64, partner []int) {
	var divide func(points, partners []int)
	divide = func(points, partners []int) {
		if len(points) == 0 {
			return
		}
		ctl.Poll()
		middle, best := len(points)/2, 0
		i := points[middle]
		for k, j := range partners {
			if value := at(i, j) - v[j]; value < least[i] {
				least[i], partner[i], best = value, j, k
			}
		}
		divide(points[:middle], partners[:best+1])
		divide(points[middle+1:], partners[best:])
	}
	if open := array.Where(len(v), func(j int) bool { return !math.IsInf(v[j], -1) }); len(open) > 0 {
		divide(array.Order(x), array.Pick(open, array.Order(array.Pick(y, open))))
	}
}
