package entropic

import (
	"math"
	"slices"

	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/work"
)

const (
	// A problem from points keeps its kernel only up to this many entries (64 MiB).
	cachedEntries = 1 << 23
	// The kept kernel serves while exp((v − its v)/reg) is within e^±this. Entries
	// that were flushed to zero, below e^−600, then still do not matter.
	mostDrift = 80
)

// kernel gives the rows of K[i][j] = exp((v[j] − C[i][j] + floor[i]) / reg). The
// floors make the largest entry of each row 1, so no reg is too small.
type kernel struct {
	source cost.Source
	floors []float64
	// cache, if there is room for it, holds K at cachedV and cachedReg.
	cache, cachedV []float64
	cachedReg      float64
	// factors turn the kept rows into those for the present v.
	factors []float64
}

func newKernel(p *Problem) (k *kernel, release func()) {
	n, m := p.Source.Dims()
	k = &kernel{source: p.Source, floors: make([]float64, n), cachedV: make([]float64, m), factors: make([]float64, m)}
	release = func() {}
	if n*m <= cachedEntries || p.InMemory {
		// Without the memory, the rows are computed anew each time.
		_ = work.Run(func() error {
			k.cache, release = work.Scratch(n, m, "the kernel", "")
			return nil
		})
	}
	return k, release
}

// sweep makes one pass. weigh gets the sum of row i, with floors[i] up to date, and
// says how much mass that row is to carry. The result is the column sums.
func (k *kernel) sweep(ctl *work.Control, v []float64, reg float64, weigh func(i int, sum float64) float64) []float64 {
	n, m := k.source.Dims()
	reuse := k.cache != nil && k.cachedReg == reg
	for j := 0; reuse && j < m; j++ {
		k.factors[j] = (v[j] - k.cachedV[j]) / reg
		reuse = math.Abs(k.factors[j]) <= mostDrift
	}
	if !reuse {
		clear(k.factors)
		copy(k.cachedV, v)
		k.cachedReg = reg
	}
	vec.Gibbs(k.factors, make([]float64, m), slices.Clone(k.factors), 0, 1)

	sums := plan.SumStripes(ctl, n, n*m/4, m, func(sums []float64, lo, hi int) {
		// The row is still in cache for its second use.
		add := func(i int, row []float64) {
			sum := vec.Dot(row, k.factors)
			if mass := weigh(i, sum); mass > 0 && sum > 0 {
				vec.Axpy(sums, mass/sum, row)
			}
		}
		if reuse {
			for i := lo; i < hi; i++ {
				ctl.Poll()
				add(i, k.cache[i*m:][:m])
			}
			return
		}
		row, block := make([]float64, m), cost.BorrowBlock()
		defer block.Return()
		cost.EachRow(ctl, k.source, block, lo, hi, func(i int, costs []float64) {
			if k.cache != nil {
				row = k.cache[i*m:][:m]
			}
			if k.floors[i] = vec.MinDiff(costs, v); math.IsInf(k.floors[i], 1) {
				k.floors[i] = 0
			}
			vec.Gibbs(row, costs, v, k.floors[i], 1/reg)
			add(i, row)
		})
	})
	for j, factor := range k.factors {
		sums[j] *= factor
	}
	return sums
}
