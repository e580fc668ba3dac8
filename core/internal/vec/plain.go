package vec

import "math"

var plain = routines{
	name:      "plain",
	distances: plainDistances, lessDistances: plainLessDistances, products: plainProducts, cityblocks: plainCityblocks,
	expm1: plainExpm1, gibbs: plainGibbs,
	dot: plainDot, minDiff: plainMinDiff[float64], axpy: plainAxpy[float64], scan: plainScan, relax: plainRelax,
	log: plainLog, sqrt: plainSqrt, archaversine: plainArchaversine, extent: plainExtent,
	single: plainSingles,
}

// eachPanel visits every pairing of one point with one panel.
func eachPanel(out []float64, stride int, x, panels []float64, features, count int, visit func(out *[PanelWidth]float64, point, panel []float64)) {
	for p := range count {
		panel := panels[p*features*PanelWidth:][:features*PanelWidth]
		for r := range TileRows {
			visit((*[PanelWidth]float64)(out[r*stride+p*PanelWidth:]), x[r*features:][:features], panel)
		}
	}
}

func panelDistances(out *[PanelWidth]float64, point, panel []float64) {
	for lane := 0; lane < PanelWidth; lane += 4 {
		var s0, s1, s2, s3 float64
		for k, value := range point {
			y := (*[4]float64)(panel[k*PanelWidth+lane:])
			d0, d1, d2, d3 := value-y[0], value-y[1], value-y[2], value-y[3]
			s0, s1, s2, s3 = s0+d0*d0, s1+d1*d1, s2+d2*d2, s3+d3*d3
		}
		out[lane], out[lane+1], out[lane+2], out[lane+3] = s0, s1, s2, s3
	}
}

func plainDistances(out []float64, stride int, x, panels []float64, features, count int) {
	eachPanel(out, stride, x, panels, features, count, panelDistances)
}

func plainLessDistances(out []float64, stride int, x, panels []float64, features, count int) {
	eachPanel(out, stride, x, panels, features, count, func(out *[PanelWidth]float64, point, panel []float64) {
		var sums [PanelWidth]float64
		panelDistances(&sums, point, panel)
		for lane, sum := range sums {
			out[lane] = max(out[lane]-sum, 0)
		}
	})
}

func plainProducts(out []float64, stride int, x, panels []float64, features, count int) {
	eachPanel(out, stride, x, panels, features, count, func(out *[PanelWidth]float64, point, panel []float64) {
		clear(out[:])
		for k, value := range point {
			plainAxpy(out[:], value, panel[k*PanelWidth:])
		}
	})
}

func plainCityblocks(out []float64, stride int, x, panels []float64, features, count int) {
	eachPanel(out, stride, x, panels, features, count, func(out *[PanelWidth]float64, point, panel []float64) {
		clear(out[:])
		for k, value := range point {
			for lane, other := range (*[PanelWidth]float64)(panel[k*PanelWidth:]) {
				out[lane] += math.Abs(value - other)
			}
		}
	})
}

func plainLog(values []float64) {
	for k, value := range values {
		values[k] = math.Log(value)
	}
}

func plainSqrt(values []float64) {
	for k, value := range values {
		values[k] = math.Sqrt(value)
	}
}

func plainArchaversine(values []float64) {
	for k, value := range values {
		values[k] = 2 * math.Asin(math.Sqrt(min(value, 1)))
	}
}

// plainExtent finds the least, the largest below +Inf, the largest, and a number that is NaN if any is.
func plainExtent(values []float64) (lowest, highest, top, odd float64) {
	lowest, highest, top = math.Inf(1), math.Inf(-1), math.Inf(-1)
	for _, value := range values {
		switch {
		case value >= lowest && value <= highest:
		case math.IsInf(value, 1):
			top = value
		case math.IsNaN(value):
			odd = value
		default:
			lowest, highest = min(lowest, value), max(highest, value)
		}
	}
	return lowest, highest, top, odd
}

func plainExpm1(values []float64, inner, outer float64) {
	for k, value := range values {
		values[k] = outer * math.Expm1(min(inner*value, highestExponent))
	}
}

func plainGibbs(out, costs, v []float64, u, scale float64) {
	for j := range out {
		if exponent := scale * ((u - costs[j]) + v[j]); exponent > lowestExponent {
			out[j] = math.Exp(min(exponent, highestExponent))
		} else {
			out[j] = 0
		}
	}
}

func plainDot(x, y []float64) float64 {
	var sum float64
	for k, value := range x {
		sum += value * y[k]
	}
	return sum
}

func plainAxpy[T float32 | float64](out []T, factor T, x []T) {
	for k := range out {
		out[k] += factor * x[k]
	}
}

func plainMinDiff[T float32 | float64](x, y []T) T {
	least := T(math.Inf(1))
	for k, value := range x {
		if difference := value - y[k]; difference < least {
			least = difference
		}
	}
	return least
}

func plainScan(hits []uint64, costs, v, limits []float64, u, limit float64) float64 {
	return scanFrom(0, hits, costs, v, limits, u, limit)
}

func scanFrom(start int, hits []uint64, costs, v, limits []float64, u, limit float64) float64 {
	least := math.Inf(1)
	for j := start; j < len(costs); j++ {
		reduced := (costs[j] - u) - v[j]
		if reduced < least {
			least = reduced
		}
		if reduced <= limit || reduced <= limits[j] {
			hits[j/64] |= 1 << (j % 64)
		}
	}
	return least
}

func plainRelax(distances, costs, v []float64, u, offset float64) float64 {
	return relaxFrom(0, distances, costs, v, u, offset)
}

func relaxFrom(start int, distances, costs, v []float64, u, offset float64) float64 {
	least := math.Inf(1)
	for j := start; j < len(distances); j++ {
		if distance := ((costs[j] - u) - v[j]) + offset; distance < distances[j] {
			distances[j] = distance
		}
		if key := math.Float64frombits(math.Float64bits(distances[j])&^(MostRelaxed-1) | uint64(j)); key < least {
			least = key
		}
	}
	return least
}
