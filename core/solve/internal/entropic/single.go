package entropic

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/work"
)

const (
	// A band of rows shares each chunk of the columns while that is in the nearest cache.
	band, chunk = 2 * vec.TileRows, 256
	// So many bands are added up in single precision.
	summedBands = 8
	// Above this many blocks their shares would take too much memory.
	mostShares = 1 << 24
	// absent is the potential of the padding.
	absent = -1e30
)

// singleKernel sweeps in single precision, and passes over the blocks that hold next to no mass.
type singleKernel struct {
	// costs has neighbours together: its point k is the problem's rows[k] or cols[k].
	costs      *cost.Rough
	rows, cols []int
	// shares has, for each block, at least the largest share that it held of one of its rows, at lastV and lastReg.
	shares, lastV []float32
	lastReg       float64
	// neglected is the share of a row that a sweep may pass over.
	neglected float64
}

// newSingleKernel gives nil for a cost that has no rough form.
func newSingleKernel(ctl *work.Control, source cost.Source) *singleKernel {
	if !cost.IsSquaredDistance(source) {
		return nil
	}
	k := new(singleKernel)
	k.rows, k.cols = cost.NeighbourOrders(ctl, source)
	if k.costs = cost.NewRough(ctl, source.Pick(k.rows, k.cols)); k.costs == nil {
		return nil
	}
	if blocks := k.bands() * k.chunks(); blocks <= mostShares {
		k.shares = make([]float32, blocks)
	}
	return k
}

func (k *singleKernel) bands() int  { return (len(k.rows) + band - 1) / band }
func (k *singleKernel) chunks() int { return (len(k.cols) + chunk - 1) / chunk }

// relativeError bounds the relative error of the entries. The constant is for the potentials and the sums.
func (k *singleKernel) relativeError(reg float64) float64 { return k.costs.Error/reg + 1e-4 }

// singleSweep is what the stripes of one sweep have in common.
type singleSweep struct {
	*singleKernel
	// v is less top, and padded.
	v        []float32
	top, reg float64
	// leastGrowth and mostGrowth bound the factors on the entries of each chunk since the last sweep. They may be nil.
	leastGrowth, mostGrowth []float64
}

// sweep is that of kernel.
func (k *singleKernel) sweep(ctl *work.Control, v, floors []float64, reg float64, weigh func(i int, sum float64) float64) []float64 {
	n, m := len(k.rows), len(k.cols)
	s := singleSweep{singleKernel: k, v: slices.Repeat([]float32{absent}, vec.RoundUp(m, vec.SingleWidth)), top: slices.Max(v), reg: reg}
	for place, j := range k.cols {
		s.v[place] = float32(max(v[j]-s.top, absent))
	}
	for lo := 0; k.shares != nil && k.lastReg == reg && lo < m; lo += chunk {
		least, most := math.Inf(1), math.Inf(-1)
		for j := lo; j < min(lo+chunk, m); j++ {
			rise := float64(s.v[j]-k.lastV[j]) / reg
			least, most = min(least, rise), max(most, rise)
		}
		s.leastGrowth, s.mostGrowth = append(s.leastGrowth, math.Exp(least)), append(s.mostGrowth, math.Exp(most))
	}
	k.lastV, k.lastReg = s.v, reg
	sums := plan.SumStripes(ctl, k.bands(), n*m/4, m, func(sums []float64, lo, hi int) { s.stripe(ctl, sums, lo, hi, floors, weigh) })
	return array.Spread(sums, k.cols, m)
}

// needed lists the spans of columns that a band has to read. It updates the shares of the others, and clears theirs.
func (s singleSweep) needed(shares []float32, spans [][2]int) [][2]int {
	var total float64
	for c, growth := range s.leastGrowth {
		total += float64(shares[c]) * growth / band
	}
	for c := range shares {
		if s.mostGrowth != nil {
			if share := float64(shares[c]) * s.mostGrowth[c] / total; share < s.neglected/float64(len(shares)) {
				shares[c] = float32(max(share, 1e-30))
				continue
			}
		}
		shares[c], spans = 0, append(spans, [2]int{c * chunk, min((c+1)*chunk, len(s.v))})
	}
	return spans
}

// stripe adds the bands first to end to the column sums.
func (s singleSweep) stripe(ctl *work.Control, sums []float64, first, end int, floors []float64, weigh func(i int, sum float64) float64) {
	// The padding keeps the rows off each other's cache lines.
	stride, scale := len(s.v)|vec.SingleWidth, float32(1/s.reg)
	costs, partial, wide := make([]float32, band*stride), make([]float32, stride), make([]float64, len(sums))
	shares, parts, spans := make([]float32, s.chunks()), make([]float32, s.chunks()), [][2]int{}
	// partial counts in this unit, which keeps it within range.
	var unit float64
	flush := func() {
		vec.Widen(wide, partial)
		vec.Axpy(sums, unit, wide)
		clear(partial)
	}
	for b := first; b < end; b++ {
		if ctl.Poll(); s.shares != nil {
			shares = s.shares[b*len(parts):][:len(parts)]
		}
		rows := s.rows[b*band : min((b+1)*band, len(s.rows))]
		spans = s.needed(shares, spans[:0])
		for _, span := range spans {
			for r := 0; r < len(rows); r += vec.TileRows {
				s.costs.Distances(costs[r*stride+span[0]:], stride, b*band+r, span[0], span[1])
			}
		}
		for r, i := range rows {
			row, floor, sum := costs[r*stride:], float32(math.Inf(1)), 0.0
			for _, span := range spans {
				floor = min(floor, vec.MinDiffSingle(row[span[0]:span[1]], s.v[span[0]:]))
			}
			for k, span := range spans {
				parts[k] = vec.GibbsSingle(row[span[0]:span[1]], s.v[span[0]:], floor, scale)
				sum += float64(parts[k])
			}
			floors[i] = float64(floor) - s.top
			factor := weigh(i, sum) / sum
			if factor > 1e6*unit {
				flush()
				unit = factor
			}
			for k, span := range spans {
				if share := parts[k] / float32(sum); share > shares[span[0]/chunk] {
					shares[span[0]/chunk] = share
				}
				if factor > 1e-11*unit {
					vec.AxpySingle(partial[span[0]:span[1]], float32(factor/unit), row[span[0]:])
				}
			}
		}
		if (end-1-b)%summedBands == 0 {
			flush()
		}
	}
}
