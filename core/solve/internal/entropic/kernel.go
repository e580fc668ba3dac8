package entropic

import (
	"math"

	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/work"
)

const (
	// Any problem may keep this many entries of its kernel (64 MiB).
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
	// cache holds the first rows of K, as many as there is room for, at cachedV and cachedReg.
	cache, cachedV []float64
	cachedReg      float64
	// factors turn the kept rows into those for the present v.
	factors []float64
	// rough may be nil. Sweeps use it while single is set.
	rough  *singleKernel
	single bool
}

func newKernel(ctl *work.Control, p *Problem) (k *kernel, release func()) {
	n, m := p.Source.Dims()
	k = &kernel{source: p.Source, floors: make([]float64, n), cachedV: make([]float64, m), factors: make([]float64, m)}
	release = func() {}
	_, sparse := p.Source.(*cost.Sparse)
	// The rows that do not fit are computed anew each time.
	for rows := min(n, max(cachedEntries, p.CachedEntries)/m); !sparse && k.cache == nil && rows > 0; rows /= 4 {
		err := work.Run(func() error {
			k.cache, release = work.Scratch(rows, m, "the kernel", "")
			return nil
		})
		if err != nil && work.AsError(err).Kind != work.NoMemory {
			work.Abort(err)
		}
	}
	if k.costly() && !p.Double {
		k.rough = newSingleKernel(ctl, p.Source)
	}
	return k, release
}

// costly tells whether each sweep has to compute costs from points.
func (k *kernel) costly() bool {
	return cost.Terms(k.source) > 0 && len(k.cache) < cost.Count(k.source)
}

// sweep makes one pass. weigh gets the sum of row i, with floors[i] up to date, and
// says how much mass that row is to carry. The result is the column sums.
func (k *kernel) sweep(ctl *work.Control, v []float64, reg float64, weigh func(i int, sum float64) float64) []float64 {
	if sparse, ok := k.source.(*cost.Sparse); ok {
		return k.sweepEntries(ctl, sparse, v, reg, weigh)
	}
	if k.single {
		k.cachedReg = 0 // the floors change
		return k.rough.sweep(ctl, v, k.floors, reg, weigh)
	}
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
	vec.Exp(k.factors)

	sums := plan.SumStripes(ctl, n, n*m/4, m, func(sums []float64, lo, hi int) {
		// The row is still in cache for its second use.
		add := func(i int, row []float64) {
			sum := vec.Dot(row, k.factors)
			if mass := weigh(i, sum); mass > 0 && sum > 0 {
				vec.Axpy(sums, mass/sum, row)
			}
		}
		for ; reuse && lo < min(hi, len(k.cache)/m); lo++ {
			ctl.Poll()
			add(lo, k.cache[lo*m:][:m])
		}
		if lo == hi {
			return
		}
		spare, block := make([]float64, m), cost.BorrowBlock()
		defer block.Return()
		cost.EachRow(ctl, k.source, block, lo, hi, func(i int, costs []float64) {
			row := spare
			if i < len(k.cache)/m {
				row = k.cache[i*m:][:m]
			}
			if !reuse {
				if k.floors[i] = vec.MinDiff(costs, k.cachedV); math.IsInf(k.floors[i], 1) {
					k.floors[i] = 0
				}
			}
			vec.Gibbs(row, costs, k.cachedV, k.floors[i], 1/reg)
			add(i, row)
		})
	})
	for j, factor := range k.factors {
		sums[j] *= factor
	}
	return sums
}
