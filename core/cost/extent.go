package cost

import (
	"math"

	"reshapeot/internal/core/work"
)

// Extent describes the entries of a source.
type Extent struct {
	// Lowest and Highest are over the finite entries.
	Lowest, Highest float64
	// Forbidden tells whether there is a +Inf.
	Forbidden bool
	invalid   bool
}

// Survey reads all entries.
func Survey(ctl *work.Control, source Source) Extent {
	n, _ := source.Dims()
	total := Extent{Lowest: math.Inf(1), Highest: math.Inf(-1)}
	bands := make([]Extent, (n+BlockRows-1)/BlockRows)
	for k := range bands {
		bands[k] = total
	}
	EachBlock(ctl, source, func(i0, _ int, rows [][]float64) {
		band := &bands[i0/BlockRows]
		lowest, highest := band.Lowest, band.Highest
		for _, row := range rows {
			for _, value := range row {
				switch {
				case value >= lowest && value <= highest:
				case math.IsInf(value, 1):
					band.Forbidden = true
				case !(math.Abs(value) <= largestCost):
					band.invalid = true
				default:
					lowest, highest = min(lowest, value), max(highest, value)
				}
			}
		}
		band.Lowest, band.Highest = lowest, highest
	})
	for _, band := range bands {
		total = Extent{min(total.Lowest, band.Lowest), max(total.Highest, band.Highest), total.Forbidden || band.Forbidden, total.invalid || band.invalid}
	}
	return total
}
