package cost

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
)

// Least is the entrywise minimum of several costs of one shape, after adding
// surcharges[k][i] to row i of cost k. Neither may be negative.
func Least(sources []Source, surcharges [][]float64) Source { return least{sources, surcharges} }

type least struct {
	sources    []Source
	surcharges [][]float64
}

func (l least) Dims() (n, m int) { return l.sources[0].Dims() }

func (l least) At(i, j int) float64 {
	value := math.Inf(1)
	for k, source := range l.sources {
		value = min(value, source.At(i, j)+l.surcharges[k][i])
	}
	return value
}

func (l least) Pick(rows, cols []int) Source {
	var picked least
	for k, source := range l.sources {
		picked.sources = append(picked.sources, source.Pick(rows, cols))
		picked.surcharges = append(picked.surcharges, array.Pick(l.surcharges[k], rows))
	}
	return picked
}

var noPrices = make([]float64, vec.MostRelaxed)

func (l least) Read(block *Block, i0, i1, j0, j1 int) {
	block.own(i1-i0, j1-j0)
	for k, source := range l.sources {
		for r, costs := range block.readInner(source, i0, i1, j0, j1) {
			out, surcharge := block.Rows[r][:len(costs)], l.surcharges[k][i0+r]
			if k == 0 {
				copy(out, costs)
				floats.AddConst(surcharge, out)
				continue
			}
			for lo := 0; lo < len(out); lo += vec.MostRelaxed {
				hi := min(lo+vec.MostRelaxed, len(out))
				vec.Relax(out[lo:hi], costs[lo:hi], noPrices, 0, surcharge)
			}
		}
	}
}
