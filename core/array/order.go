package array

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// Ordinal is an integer that sorts as the number does.
func Ordinal(value float64) uint64 {
	pattern := math.Float64bits(value)
	return pattern ^ (uint64(int64(pattern)>>63) | 1<<63)
}

// Order lists the indices of fewer than 2³¹ values, from the least value up. It is a radix
// sort on the leading bits of their range; values that share those are then compared.
func Order(values []float64) []int {
	const mostDigitBits, digits, indexBits = 11, 3, 31
	byValue := func(k, l int) int { return cmp.Or(cmp.Compare(values[k], values[l]), k-l) }
	if len(values) < 256 {
		order := Range(len(values))
		slices.SortFunc(order, byValue)
		return order
	}
	keys, spare := make([]int, len(values)), make([]int, len(values))
	lowest, highest := uint64(math.MaxUint64), uint64(0)
	for _, value := range values {
		lowest, highest = min(lowest, Ordinal(value)), max(highest, Ordinal(value))
	}
	// Few values are told apart by fewer bits, and short digits have fewer counts to add up.
	digitBits := uint(min((bits.Len(uint(len(values)))+17)/digits, mostDigitBits))
	dropped, mask := uint(max(bits.Len64(highest-lowest)-digits*int(digitBits), 0)), uint(1)<<digitBits-1
	digit := func(key int, place uint) uint {
		return uint(key) >> ((indexBits + place*digitBits) % 64) & mask % (1 << mostDigitBits)
	}
	var counts [digits][1 << mostDigitBits]int32
	for k, value := range values {
		key := int((Ordinal(value)-lowest)>>(dropped%64)<<indexBits) | k
		keys[k] = key
		counts[0][digit(key, 0)]++
		counts[1][digit(key, 1)]++
		counts[2][digit(key, 2)]++
	}
	for place := range counts {
		starts, total := &counts[place], int32(0)
		for d, count := range starts[:mask+1] {
			starts[d], total = total, total+count
		}
		for _, key := range keys {
			start := &starts[digit(key, uint(place))]
			spare[*start] = key
			*start++
		}
		keys, spare = spare, keys
	}
	for lo, hi := 0, 0; lo < len(keys); lo = hi {
		for leading := keys[lo] >> indexBits; hi < len(keys) && keys[hi]>>indexBits == leading; hi++ {
			keys[hi] &= 1<<indexBits - 1
		}
		if hi-lo > 1 {
			slices.SortFunc(keys[lo:hi], byValue)
		}
	}
	return keys
}
