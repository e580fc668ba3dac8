package solve

import (
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// graph links each point to its nearest others. A link weighs ½, so a mutual one
// weighs 1.
type graph [][]int

func neighbourGraph(ctl *work.Control, points array.Matrix, count int) graph {
	count = min(count, points.Rows-1)
	work.NeedMemory(16*float64(points.Rows)*float64(count), "the neighbour graph", "lower laplace_neighbors")
	g, distances := make(graph, points.Rows), make([][]float64, points.Rows)
	if count == 0 {
		return g
	}
	cost.EachBlock(ctl, cost.Euclidean(points, points), func(i0, j0 int, rows [][]float64) {
		for r, row := range rows {
			i := i0 + r
			for k, distance := range row {
				if j0+k == i || len(g[i]) == count && distance >= distances[i][count-1] {
					continue
				}
				place, _ := slices.BinarySearch(distances[i], distance)
				g[i], distances[i] = slices.Insert(g[i], place, j0+k), slices.Insert(distances[i], place, distance)
				if len(g[i]) > count {
					g[i], distances[i] = g[i][:count], distances[i][:count]
				}
			}
		}
	})
	return g
}

// laplacian is weight · L·values.
func (g graph) laplacian(ctl *work.Control, values array.Matrix, weight float64) array.Matrix {
	product, difference := array.New(values.Rows, values.Cols), make([]float64, values.Cols)
	for i, neighbours := range g {
		ctl.Poll()
		for _, j := range neighbours {
			copy(difference, values.Row(i))
			vec.Axpy(difference, -1, values.Row(j))
			vec.Axpy(product.Row(i), weight/2, difference)
			vec.Axpy(product.Row(j), -weight/2, difference)
		}
	}
	return product
}
