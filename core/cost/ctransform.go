package cost

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// CTransform finds for each row min_j C_ij − v_j, and a column that attains
// it. Where all are forbidden it gives +Inf and column 0.
func CTransform(ctl *work.Control, source Source, v []float64) (least []float64, column []int) {
	n, m := source.Dims()
	least, column = slices.Repeat([]float64{math.Inf(1)}, n), make([]int, n)
	if sparse, ok := source.(*Sparse); ok {
		sparse.eachEntry(ctl, func(i, j int, value float64) {
			if value-v[j] < least[i] {
				least[i], column[i] = value-v[j], j
			}
		})
		return least, column
	}
	if x, y, ok := OnALine(source); ok && n*m > sortedPairs {
		cTransformOnALine(ctl, source.At, x, y, v, least, column)
		return least, column
	}
	update := func(i0, j0 int, rows [][]float64) {
		for r, row := range rows {
			if low := vec.MinDiff(row, v[j0:]); low < least[i0+r] {
				k := 0
				for row[k]-v[j0+k] != low {
					k++
				}
				least[i0+r], column[i0+r] = low, j0+k
			}
		}
	}
	h := HierarchyOf(source)
	if h == nil {
		EachBlock(ctl, source, update)
		return least, column
	}
	h.EachNear(ctl, nil, v, func(_, leaf int, others []int) {
		block := BorrowBlock()
		defer block.Return()
		EachRun(others, m, func(j0, j1 int) {
			ctl.Poll()
			source.Read(block, leaf*Leaf, min((leaf+1)*Leaf, n), j0, j1)
			update(leaf*Leaf, j0, block.Rows)
		})
	})
	return least, column
}

// CTransformByColumn is CTransform for the transpose.
func CTransformByColumn(ctl *work.Control, source Source, u []float64) (least []float64, row []int) {
	n, m := source.Dims()
	least, row = slices.Repeat([]float64{math.Inf(1)}, m), make([]int, m)
	if sparse, ok := source.(*Sparse); ok {
		sparse.eachEntry(ctl, func(i, j int, value float64) {
			if value-u[i] < least[j] {
				least[j], row[j] = value-u[i], i
			}
		})
		return least, row
	}
	if x, y, ok := OnALine(source); ok && n*m > sortedPairs {
		cTransformOnALine(ctl, func(j, i int) float64 { return source.At(i, j) }, y, x, u, least, row)
		return least, row
	}
	if n*m < 1<<18 {
		ctl = ctl.Sub(1)
	}
	update := func(leaves []int, j0, j1 int) {
		block := BorrowBlock()
		defer block.Return()
		for _, leaf := range leaves {
			ctl.Poll()
			i0 := leaf * Leaf
			source.Read(block, i0, min(i0+Leaf, n), j0, j1)
			for r, costs := range block.Rows {
				hits := &block.Hits
				*hits = Hits{}
				vec.Scan(hits[:], costs, zeros[:], least[j0:], u[i0+r], math.Inf(-1))
				for k := range hits.All {
					if value := costs[k] - u[i0+r]; value < least[j0+k] {
						least[j0+k], row[j0+k] = value, i0+r
					}
				}
			}
		}
	}
	if h := HierarchyOf(source); h != nil {
		h.T().EachNear(ctl, nil, u, func(_, leaf int, others []int) { update(others, leaf*Leaf, min((leaf+1)*Leaf, m)) })
		return least, row
	}
	all := array.Range((n + Leaf - 1) / Leaf)
	ctl.Spans(m, BlockCols, func(_, j0, j1 int) { update(all, j0, j1) })
	return least, row
}

// CompletePotentials gives the listed points the largest potentials that are feasible, up to `most`.
// It returns the partner that bounds each, or -1 where all are forbidden.
func CompletePotentials(ctl *work.Control, source Source, u, v []float64, rows, cols []int, most float64) (rowPartners, colPartners []int) {
	store := func(potentials []float64, points []int, least []float64, partners []int) {
		for k, point := range points {
			potentials[point] = min(least[k], most)
			if math.IsInf(least[k], 1) {
				partners[k] = -1
			}
			if math.IsInf(potentials[point], 1) {
				potentials[point] = 0
			}
		}
	}
	var least []float64
	if len(cols) > 0 {
		for _, i := range rows {
			u[i] = math.Inf(-1)
		}
		least, colPartners = CTransformByColumn(ctl, source.Pick(array.Range(len(u)), cols), u)
		store(v, cols, least, colPartners)
	}
	if len(rows) > 0 {
		least, rowPartners = CTransform(ctl, source.Pick(rows, array.Range(len(v))), v)
		store(u, rows, least, rowPartners)
	}
	return rowPartners, colPartners
}
