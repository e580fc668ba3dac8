package cost

import (
	"math"
	"slices"

	"reshapeot/internal/core/internal/vec"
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
	total := Extent{Lowest: math.Inf(1), Highest: math.Inf(-1)}
	var parts []Extent
	switch source := source.(type) {
	case *Sparse:
		total = Survey(ctl, source.asRow())
		total.Forbidden = true
	case Matrix:
		const span = 1 << 16
		if len(source.Data) <= span {
			return extentOf(source.Data)
		}
		parts = make([]Extent, (len(source.Data)+span-1)/span)
		ctl.Spans(len(source.Data), span, func(_, lo, hi int) { parts[lo/span] = extentOf(source.Data[lo:hi]) })
	default:
		n, _ := source.Dims()
		parts = slices.Repeat([]Extent{total}, (n+BlockRows-1)/BlockRows)
		EachBlock(ctl, source, func(i0, _ int, rows [][]float64) {
			for _, row := range rows {
				parts[i0/BlockRows].include(extentOf(row))
			}
		})
	}
	for _, part := range parts {
		total.include(part)
	}
	return total
}

func extentOf(costs []float64) Extent {
	low, high, forbidden, unordered := vec.Extent(costs)
	return Extent{low, high, forbidden, unordered || low < -largestCost || high > largestCost}
}

func (e *Extent) include(part Extent) {
	*e = Extent{min(e.Lowest, part.Lowest), max(e.Highest, part.Highest), e.Forbidden || part.Forbidden, e.invalid || part.invalid}
}
