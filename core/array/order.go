package array

import (
	"math"
	"math/bits"
	"slices"
	"unsafe"

	"reshapeot/internal/core/internal/vec"
)

// A key of the radix sort has an index in its last bits.
const (
	leastForRadix, indexBits, mostDigitBits = 64, 31, 11
	indexMask                               = 1<<indexBits - 1
)

// Ordinal is an integer that sorts as the number does.
func Ordinal(value float64) uint64 {
	pattern := math.Float64bits(value)
	return pattern ^ (uint64(int64(pattern)>>63) | 1<<63)
}

// Order lists the indices of fewer than 2³¹ values, from the least value up. A NaN may spoil the order.
func Order(values []float64) []int {
	order := make([]int, len(values))
	Sort(make([]float64, len(values)), order, values)
	return order
}

// Sort stores the Order of the values, and the values in that order. It is a radix sort on
// estimates of their ranks; the few values that share one are then sorted among themselves.
func Sort(sorted []float64, order []int, values []float64) {
	sorted, order = sorted[:len(values)], order[:len(values)]
	if len(values) < leastForRadix {
		for k, value := range values {
			sorted[k], order[k] = value, k
		}
		sortTogether(sorted, order)
		return
	}
	radixSort(order, unsafe.Slice((*int)(unsafe.Pointer(&sorted[0])), len(sorted)), values)
	for k, key := range order {
		sorted[k] = values[key&indexMask]
	}
	for k, before := 0, math.Inf(-1); k < len(order); k++ {
		key := order[k]
		if order[k] = key & indexMask; sorted[k] < before {
			k = sortGroup(sorted, order, k, key>>indexBits)
		}
		before = sorted[k]
	}
}

// sortGroup is for the first value of a rank that is out of order, at k. It returns where the last of that rank is.
func sortGroup(sorted []float64, order []int, k, rank int) (last int) {
	first, least := k-1, sorted[k]
	for last = k; last+1 < len(order) && order[last+1]>>indexBits == rank; last++ {
		order[last+1], least = order[last+1]&indexMask, min(least, sorted[last+1])
	}
	for first > 0 && sorted[first-1] > least {
		first--
	}
	sortTogether(sorted[first:last+1], order[first:last+1])
	return last
}

// radixSort orders keys that hold each value's estimated rank above its index.
func radixSort(keys, spare []int, values []float64) {
	// Spare ranks keep the values apart. The first few are worth another pass, and the others are not.
	const leastSpareBits, mostSpareBits = 3, 5
	countBits := bits.Len(uint(len(values)))
	digits := (min(countBits+leastSpareBits, 63-indexBits) + mostDigitBits - 1) / mostDigitBits
	digitBits := min((countBits+mostSpareBits+digits-1)/digits, mostDigitBits, (63-indexBits)/digits)
	if digits%2 == 1 {
		keys, spare = spare, keys
	}
	estimateRanks(keys, values, digits*digitBits)
	var tables [2][1 << mostDigitBits]int32
	for place := range digits {
		starts, shift, mask := &tables[place%2], uint(indexBits+place*digitBits), uint(1)<<digitBits-1
		if place%2 == 0 {
			countTwoDigits(&tables, keys, shift, uint(digitBits))
		}
		total := int32(0)
		for d, count := range starts[:mask+1] {
			starts[d], total = total, total+count
		}
		deal(spare, keys, starts, shift, mask)
		keys, spare = spare, keys
	}
}

// countTwoDigits counts for two passes in one. Inlined, it and deal would run short of registers.
//
//go:noinline
func countTwoDigits(counts *[2][1 << mostDigitBits]int32, keys []int, shift, digitBits uint) {
	mask := (uint(1)<<digitBits - 1) % (1 << mostDigitBits)
	clear(counts[0][:mask+1])
	clear(counts[1][:mask+1])
	for _, key := range keys {
		rank := uint(key) >> (shift % 64)
		counts[0][rank&mask]++
		counts[1][rank>>(digitBits%64)&mask]++
	}
}

// deal is one pass of the radix sort.
//
//go:noinline
func deal(out, keys []int, starts *[1 << mostDigitBits]int32, shift, mask uint) {
	for _, key := range keys {
		digit := uint(key) >> (shift % 64) & mask % uint(len(starts))
		start := starts[digit]
		out[start], starts[digit] = key, start+1
	}
}

// estimateRanks interpolates between the least value and the largest, if they are spread out.
func estimateRanks(keys []int, values []float64, rankBits int) {
	low, high, infinite, unordered := vec.Extent(values)
	if infinite {
		high = math.Inf(1)
	}
	scale := float64(int(1)<<rankBits-1) / (high - low)
	if unordered || !(scale > 0 && scale <= math.MaxFloat64) || crowded(values, high-low) {
		rankByBins(keys, values, low, high, rankBits)
		return
	}
	for k, value := range values {
		keys[k] = int((value-low)*scale)<<indexBits | k
	}
}

// crowded tells from a few pairs whether many values lie in small parts of their range.
func crowded(values []float64, width float64) bool {
	const pairs, mostNear = leastForRadix / 2, 6
	near, step := 0, len(values)/(2*pairs)
	for k := range pairs {
		if math.Abs(values[k*step]-values[(pairs+13*k%pairs)*step]) < width/128 {
			near++
		}
	}
	return near > mostNear
}

// rankByBins cuts the range of the values' ordinals into bins, gives each as many ranks as its share of a sample
// calls for, and interpolates. No rank spans two bins, so each group has a far smaller range than the whole.
func rankByBins(keys []int, values []float64, low, high float64, rankBits int) {
	const binBits, fractionBits, mostSamples, sampleWeight = 11, 24, 1 << 11, 8
	// Adding zero takes the sign off a zero.
	lowest := Ordinal(low + 0)
	stretch := uint(bits.LeadingZeros64(Ordinal(high+0)-lowest)) % 64
	place := func(value float64) uint64 { return (Ordinal(value+0) - lowest) << stretch }
	var bins [1 << binBits]struct{ first, ranks uint32 }
	step, samples := 1+len(values)/mostSamples, uint64(0)
	for b := 0; step > 1 && b < len(bins); b, samples = b+1, samples+1 {
		bins[b].ranks = 1
	}
	for k := 0; k < len(values); k, samples = k+step, samples+sampleWeight {
		bins[place(values[k])>>(64-binBits)].ranks += sampleWeight
	}
	var first uint32
	each := (1<<rankBits - 1) << 16 / samples
	for b := range bins {
		ranks := uint32(uint64(bins[b].ranks) * each >> 16)
		bins[b].first, bins[b].ranks, first = first, ranks, first+ranks
	}
	for k, value := range values {
		at := place(value)
		bin := bins[at>>(64-binBits)]
		keys[k] = int(uint64(bin.first)+at<<binBits>>(64-fractionBits)*uint64(bin.ranks)>>fractionBits)<<indexBits | k
	}
}

// sortTogether sorts values with their indices. Equal ones keep their order.
func sortTogether(values []float64, indices []int) {
	if len(values) >= leastForRadix {
		order := make([]int, len(values))
		Sort(values, order, slices.Clone(values))
		copy(indices, Pick(indices, order))
		return
	}
	for k, value := range values {
		index := indices[k]
		for ; k > 0 && value < values[k-1]; k-- {
			values[k], indices[k] = values[k-1], indices[k-1]
		}
		values[k], indices[k] = value, index
	}
}
