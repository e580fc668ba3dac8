package vec

import "math"

const (
	// SingleWidth is the number of points in a panel of single precision. The routines here
	// take multiples of it.
	SingleWidth = 2 * PanelWidth
	// Exponentials stop falling here, so that no sum is 0 and no product subnormal.
	lowestSingleExponent = -60
)

// singleRoutines is one implementation of all that works in single precision.
type singleRoutines struct {
	products func(out []float32, stride int, x, panels []float32, features, count int)
	minDiff  func(x, y []float32) float32
	gibbs    func(costs, v []float32, u, scale float32) float32
	axpy     func(out []float32, factor float32, x []float32)
	widen    func(out []float64, x []float32)
}

// SinglePanels is Panels in single precision.
type SinglePanels struct {
	data     []float32
	features int
}

// PackSingles lays out row-major points.
func PackSingles(points []float32, features int) SinglePanels {
	count := len(points) / features
	data := make([]float32, RoundUp(count, SingleWidth)*features)
	for j := range count {
		for k, value := range points[j*features:][:features] {
			data[(j/SingleWidth*features+k)*SingleWidth+j%SingleWidth] = value
		}
	}
	return SinglePanels{data, features}
}

// Products stores the inner products of TileRows points with the panels' points lo to hi, in rows stride apart.
func (p SinglePanels) Products(out []float32, stride int, x []float32, lo, hi int) {
	d, width := p.features, RoundUp(hi-lo, SingleWidth)
	if width <= 0 || lo%SingleWidth != 0 {
		panic("vec: bad tile")
	}
	active.single.products(out[:(TileRows-1)*stride+width], stride, x[:TileRows*d], p.data[lo*d:(lo+width)*d], d, width/SingleWidth)
}

// MinDiffSingle is MinDiff.
func MinDiffSingle(x, y []float32) float32 { return active.single.minDiff(x, y[:len(x)]) }

// GibbsSingle replaces costs[j] by exp(scale · (u − (costs[j] − v[j]))), and returns their sum. No exponent may be above 1.
func GibbsSingle(costs, v []float32, u, scale float32) float32 {
	return active.single.gibbs(costs, v[:len(costs)], u, scale)
}

// AxpySingle is Axpy.
func AxpySingle(out []float32, factor float32, x []float32) {
	active.single.axpy(out, factor, x[:len(out)])
}

// Widen copies x to out.
func Widen(out []float64, x []float32) {
	whole := len(out) &^ 7
	active.single.widen(out[:whole], x[:whole])
	plainWiden(out[whole:], x[whole:])
}

var plainSingles = singleRoutines{plainProductsSingle, plainMinDiff[float32], plainGibbsSingle, plainAxpy[float32], plainWiden}

func plainProductsSingle(out []float32, stride int, x, panels []float32, features, count int) {
	for p := range count {
		for r := range TileRows {
			sums := out[r*stride+p*SingleWidth:][:SingleWidth]
			clear(sums)
			for k, value := range x[r*features:][:features] {
				plainAxpy(sums, value, panels[(p*features+k)*SingleWidth:])
			}
		}
	}
}

func plainGibbsSingle(costs, v []float32, u, scale float32) float32 {
	var sum float64
	for j, cost := range costs {
		value := math.Exp(max(float64(scale*(u-(cost-v[j]))), lowestSingleExponent))
		costs[j], sum = float32(value), sum+value
	}
	return float32(sum)
}

func plainWiden(out []float64, x []float32) {
	for k := range out {
		out[k] = float64(x[k])
	}
}
