package vec

import "slices"

const (
	// A slab of a panel has so many features, and fits the nearest cache.
	slabFeatures = 192
	// addProducts takes so many points, and features in multiples of the step.
	slabRows, slabStep = 6, 4
	// SpareRows is how many rows beyond the last a routine may write to.
	SpareRows = max(slabRows, TileRows) - 1
)

// Slabs is room for ProductsBySlabs. The zero value is ready.
type Slabs struct{ x []float64 }

// ProductsBySlabs is Products for all points of x at once, a few features at a time, as matrix libraries
// do it. It tells whether it did the work, which pays only with many features. An entry does not depend on
// which others are asked for.
func (p Panels) ProductsBySlabs(t Tile, x []float64, room *Slabs) bool {
	const mostCols = 256
	d := p.features
	if active.addProducts == nil || d < 2*slabFeatures {
		return false
	}
	rows := RoundUp(len(x)/d, slabRows)
	room.x = slices.Grow(room.x[:0], rows*slabFeatures)[:rows*slabFeatures]
	clear(room.x[len(x)/d*slabFeatures:])
	for r := range rows {
		clear(t.Row(r))
	}
	for lo := t.Lo; lo < t.Hi; lo += mostCols {
		for done := 0; done < d; done += slabFeatures {
			// The last slab reaches back to a whole step, and skips the features that are done.
			end := min(done+slabFeatures, d)
			first := end - RoundUp(end-done, slabStep)
			for r := range len(x) / d {
				slab := room.x[r*slabFeatures:]
				clear(slab[:done-first])
				copy(slab[done-first:], x[r*d:][done:end])
			}
			for j := lo; j < min(lo+mostCols, t.Hi); j += PanelWidth {
				panel := p.data[j*d+first*PanelWidth : j*d+end*PanelWidth]
				for r := 0; r < rows; r += slabRows {
					out := t.Out[r*t.Stride+j-t.Lo:][:(slabRows-1)*t.Stride+PanelWidth]
					active.addProducts(out, t.Stride, room.x[r*slabFeatures:][:end-first], panel)
				}
			}
		}
	}
	return true
}
