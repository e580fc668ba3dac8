package vec

const (
	// TileRows is how many points are paired with the panels at once.
	TileRows = 4
	// PanelWidth is the number of points in a panel.
	PanelWidth = 16
)

// RoundUp is the least multiple of step that is at least count.
func RoundUp(count, step int) int { return (count + step - 1) / step * step }

// Panels holds points in groups of PanelWidth, feature by feature, so that one
// load fetches a feature of many points. The last group is padded with zeros.
type Panels struct {
	data     []float64
	features int
}

// Pack lays out points with d features, which stand by row or by column, in zeros with room for whole panels.
func Pack(zeros, points []float64, d int, byColumn bool) Panels {
	if d <= 1 {
		copy(zeros, points)
		return Panels{zeros, d}
	}
	// Rows whose length is a multiple of a page would evict each other, so they take turns, in stretches that stay in cache.
	const stretch = 64
	for lo, count := 0, len(points)/d; lo < count; lo += PanelWidth {
		panel, lanes := zeros[lo*d:], min(PanelWidth, count-lo)
		for k := 0; byColumn && k < d; k++ {
			copy(panel[k*PanelWidth:][:lanes], points[k*count+lo:])
		}
		for first := 0; !byColumn && first < d; first += stretch {
			for lane := range lanes {
				out := panel[first*PanelWidth+lane:]
				for k, value := range points[(lo+lane)*d:][first:min(first+stretch, d)] {
					out[k*PanelWidth] = value
				}
			}
		}
	}
	return Panels{zeros, d}
}

// Tile is where a pairing goes: TileRows rows, Stride apart, for the panels'
// points Lo to Hi. Lo is a multiple of PanelWidth, and rows have room up to the
// next multiple after Hi.
type Tile struct {
	Out            []float64
	Stride, Lo, Hi int
}

// Row is row r of the tile with its padding.
func (t Tile) Row(r int) []float64 { return t.Out[r*t.Stride:][:RoundUp(t.Hi-t.Lo, PanelWidth)] }

// Distances stores the squared distances from the first TileRows points of x,
// which is row-major and may hold fewer.
func (p Panels) Distances(t Tile, x []float64) { p.pair(active.distances, t, x) }

// LessDistances subtracts those distances from the tile, stopping at zero.
func (p Panels) LessDistances(t Tile, x []float64) { p.pair(active.lessDistances, t, x) }

// Products stores inner products.
func (p Panels) Products(t Tile, x []float64) { p.pair(active.products, t, x) }

// Cityblocks stores the sums of absolute differences.
func (p Panels) Cityblocks(t Tile, x []float64) { p.pair(active.cityblocks, t, x) }

func (p Panels) pair(routine tileFunc, t Tile, x []float64) {
	d, width := p.features, RoundUp(t.Hi-t.Lo, PanelWidth)
	if d == 0 || width <= 0 || t.Lo%PanelWidth != 0 {
		panic("vec: bad tile")
	}
	if len(x) < TileRows*d {
		padded := make([]float64, TileRows*d)
		copy(padded, x)
		x = padded
	}
	routine(t.Out[:(TileRows-1)*t.Stride+width], t.Stride, x, p.data[t.Lo*d:(t.Lo+width)*d], d, width/PanelWidth)
}
