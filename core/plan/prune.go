package plan

import (
	"cmp"
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// Masses are first sorted into bins by their leading bits: 16 to a power of two, down to 2⁻⁶⁴ of a row's largest.
const binShift, bins = 48, 1024

// Pruning says how to make a plan sparse. A row keeps its heaviest entries, until they hold the
// Share of its mass or there are Most of them.
type Pruning struct {
	Share float64
	Most  int
	// Order, if not nil, lists the columns with like ones together. A row that needs more entries is then sampled.
	Order []int
}

// Pruned is a sparse plan, with the share of all mass that it holds, and the share that is in sampled rows.
type Pruned struct {
	*Sparse
	Kept, Sampled float64
}

// Prune makes a plan sparse.
func Prune(ctl *work.Control, p Plan, how Pruning) Pruned {
	n, m := p.Dims()
	work.NeedMemory(48*min(float64(p.Entries()), float64(n)*float64(how.Most)), "the sparse plan", "keep fewer entries a row")
	rows, totals, sampled := make([][]Entry, n), make([]float64, n), make([]float64, n)
	Each(ctl, p, func(i int, cols []int, mass []float64) {
		totals[i] = vec.Sum(mass)
		wanted := how.Share * totals[i]
		_, largest, _, _ := vec.Extent(mass)
		if how.Order == nil || largest*float64(how.Most) >= wanted*(1-1e-9) || len(mass) <= how.Most {
			var lacking float64
			if rows[i], lacking = heaviest(i, cols, mass, wanted, how.Most); how.Order == nil || lacking <= 1e-9*wanted {
				return
			}
		}
		rows[i], sampled[i] = resample(i, cols, mass, how), totals[i]
	})
	count := 0
	for _, row := range rows {
		count += len(row)
	}
	pruned := &Sparse{n, m, make([]int, 0, count), make([]int, 0, count), make([]float64, 0, count)}
	for i, row := range rows {
		ctl.Poll()
		for _, e := range row {
			pruned.From, pruned.To, pruned.Mass = append(pruned.From, i), append(pruned.To, e.To), append(pruned.Mass, e.Mass)
		}
		rows[i] = nil
	}
	if total := array.Sum(totals); total > 0 {
		return Pruned{pruned, min(array.Sum(pruned.Mass)/total, 1), array.Sum(sampled) / total}
	}
	return Pruned{pruned, 1, 0}
}

// heaviest gives its entries by column, and what they lack of the wanted mass. Only the bin at which it stops needs sorting.
func heaviest(i int, cols []int, mass []float64, wanted float64, most int) (_ []Entry, lacking float64) {
	var (
		top    uint64
		counts [bins]int
		sums   [bins]float64
	)
	for _, value := range mass {
		top = max(top, math.Float64bits(value)>>binShift)
	}
	binOf := func(value float64) uint64 { return min(top-math.Float64bits(value)>>binShift, bins-1) }
	for _, value := range mass {
		counts[binOf(value)]++
		sums[binOf(value)] += value
	}
	last, count := uint64(0), 0
	for ; last < bins-1 && sums[last] < wanted && count+counts[last] < most; last++ {
		wanted, count = wanted-sums[last], count+counts[last]
	}
	entries, border := make([]Entry, 0, min(count+counts[last], most)), []Entry(nil)
	for k, value := range mass {
		if bin := binOf(value); bin < last && value > 0 {
			entries = append(entries, Entry{i, cols[k], value})
		} else if bin == last && value > 0 {
			border = append(border, Entry{i, cols[k], value})
		}
	}
	slices.SortFunc(border, func(a, b Entry) int { return cmp.Or(cmp.Compare(b.Mass, a.Mass), a.To-b.To) })
	for k := 0; k < len(border) && wanted > 0 && len(entries) < most; k++ {
		entries, wanted = append(entries, border[k]), wanted-border[k].Mass
	}
	slices.SortFunc(entries, func(a, b Entry) int { return a.To - b.To })
	return entries, wanted
}

// resample gives at most so many entries that have the row's sum, and each the expectation of its own mass.
// Those above a threshold stay, and the others share their mass among a systematic sample (Fearnhead and Clifford 2003).
func resample(i int, cols []int, mass []float64, how Pruning) []Entry {
	threshold := resamplingThreshold(mass, how.Most)
	// The rows' first draws are spread evenly, by the golden ratio.
	_, first := math.Modf((float64(i) + 0.5) * math.Phi)
	entries, ahead := make([]Entry, 0, how.Most), first*threshold
	for place := range mass {
		k := place
		if len(mass) == len(how.Order) {
			k = how.Order[place]
		}
		if mass[k] >= threshold {
			entries = append(entries, Entry{i, cols[k], mass[k]})
		} else if ahead -= mass[k]; ahead < 0 {
			entries = append(entries, Entry{i, cols[k], threshold})
			ahead += threshold
		}
	}
	slices.SortFunc(entries, func(a, b Entry) int { return a.To - b.To })
	return entries
}

// resamplingThreshold is the t at which Σ min(1, mass / t) is the count. More entries than that are positive.
func resamplingThreshold(mass []float64, count int) float64 {
	threshold := vec.Sum(mass) / float64(count)
	for before := 0; ; {
		var light float64
		heavy := 0
		for _, value := range mass {
			if value < threshold {
				light += value
			} else {
				heavy++
			}
		}
		if heavy <= before || heavy >= count {
			return threshold
		}
		threshold, before = light/float64(count-heavy), heavy
	}
}
