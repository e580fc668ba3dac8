package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func onEveryPath(t *testing.T, test func(t *testing.T, random func(count int) []float64)) {
	defer func(before routines) { active = before }(active)
	for _, active = range available() {
		rng := rand.New(rand.NewPCG(1, 2))
		t.Run(active.name, func(t *testing.T) {
			test(t, func(count int) []float64 {
				values := make([]float64, count)
				for k := range values {
					values[k] = rng.NormFloat64()
				}
				return values
			})
		})
	}
}

func expect(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

func TestTilesMatchPairwiseFormulas(t *testing.T) {
	onEveryPath(t, func(t *testing.T, random func(int) []float64) {
		for _, d := range []int{1, 2, 7, 40} {
			for rows := 1; rows <= TileRows; rows++ {
				x, y := random(rows*d), random(53*d)
				panels := Pack(make([]float64, 64*d), y, d, false)
				tiles := make([]Tile, 4)
				for k := range tiles {
					tiles[k] = Tile{slices.Repeat([]float64{5}, TileRows*50), 50, 16, 53}
				}
				panels.Distances(tiles[0], x)
				panels.LessDistances(tiles[1], x)
				panels.Products(tiles[2], x)
				panels.Cityblocks(tiles[3], x)
				for i := range rows {
					for j := 16; j < 53; j++ {
						distance := SquaredDistance(x[i*d:][:d], y[j*d:][:d])
						expect(t, "distance", tiles[0].Row(i)[j-16], distance, 1e-12)
						expect(t, "less distance", tiles[1].Row(i)[j-16], max(5-distance, 0), 1e-12)
						expect(t, "product", tiles[2].Row(i)[j-16], plainDot(x[i*d:][:d], y[j*d:][:d]), 1e-12)
						var blocks float64
						for f := range d {
							blocks += math.Abs(x[i*d+f] - y[j*d+f])
						}
						expect(t, "cityblock", tiles[3].Row(i)[j-16], blocks, 1e-12)
					}
					expect(t, "beyond the padding", tiles[0].Out[i*50+48], 5, 0)
				}
			}
		}
	})
}

func TestProductsBySlabsMatchDotProducts(t *testing.T) {
	onEveryPath(t, func(t *testing.T, random func(int) []float64) {
		const m, lo, stride = 301, 16, 290
		var room Slabs
		for d := 2 * slabFeatures; d < 2*slabFeatures+6; d++ {
			for _, rows := range []int{13, 1, 6} {
				x, y := random(rows*d), random(m*d)
				panels := Pack(make([]float64, RoundUp(m, PanelWidth)*d), y, d, false)
				tile := Tile{slices.Repeat([]float64{5}, (rows+SpareRows)*stride), stride, lo, m}
				if !panels.ProductsBySlabs(tile, x, &room) {
					t.Skip("this set has only tiles")
				}
				for i := range rows {
					for j := lo; j < m; j++ {
						expect(t, "product", tile.Row(i)[j-lo], plainDot(x[i*d:][:d], y[j*d:]), 1e-11)
					}
					expect(t, "beyond the padding", tile.Out[i*stride+288], 5, 0)
				}
			}
		}
	})
}

func TestExponentialsAreGoodToRounding(t *testing.T) {
	onEveryPath(t, func(t *testing.T, random func(int) []float64) {
		for _, scale := range []float64{1e-200, 1e-9, 0.3, 5, 100} {
			x, v := random(1003), random(1003)
			minusOne, full := slices.Clone(x), make([]float64, len(x))
			Expm1(minusOne, scale, -2)
			Gibbs(full, x, v, 0.25, scale/2)
			for k := range x {
				want := -2 * math.Expm1(scale*x[k])
				expect(t, "expm1", minusOne[k], want, 9e-16*math.Abs(want))
				want = math.Exp(scale / 2 * ((0.25 - x[k]) + v[k]))
				expect(t, "exp", full[k], want, 9e-16*want)
			}
		}
		far := slices.Repeat([]float64{math.Inf(1), 1e300, 601}, 9)
		out := random(len(far))
		Gibbs(out, far, make([]float64, len(far)), 0, 1)
		Expm1(far, -1, 1)
		for k := range far {
			expect(t, "exp of a far argument", out[k], 0, 0)
			expect(t, "expm1 of a far argument", far[k], -1, 0)
		}
	})
}

func TestLogarithmsAreGoodToRounding(t *testing.T) {
	onEveryPath(t, func(t *testing.T, random func(int) []float64) {
		values := append([]float64{1, 1e-300, 1e308, math.Sqrt2, 1 / math.Sqrt2}, random(999)...)
		for k, value := range values[5:] {
			values[5+k] = math.Exp(math.Pow(value, 5))
		}
		logs := slices.Clone(values)
		Log(logs)
		for k, value := range values {
			expect(t, "log", logs[k], math.Log(value), 9e-16*math.Abs(math.Log(value)))
		}
	})
}

func TestRowRoutinesAtEveryLength(t *testing.T) {
	onEveryPath(t, func(t *testing.T, random func(int) []float64) {
		for count := range 140 {
			x, y, limits := random(count), random(count), random(count)
			sum, hits := slices.Clone(x), make([]uint64, 3)
			Axpy(sum, 3, y)
			gotLeast := Scan(hits, x, y, limits, 0.5, -0.7)
			dot, least := 0.0, math.Inf(1)
			for j := range count {
				dot, least = dot+x[j]*y[j], min(least, x[j]-y[j])
				expect(t, "axpy", sum[j], x[j]+3*y[j], 1e-14)
				if hit := hits[j/64]>>(j%64)&1 == 1; hit != (x[j]-0.5-y[j] <= max(limits[j], -0.7)) {
					t.Fatalf("scan: bit %d of %d is %v", j, count, hit)
				}
			}
			expect(t, "dot", Dot(x, y), dot, 1e-12)
			expect(t, "least difference", MinDiff(x, y), least, 0)
			expect(t, "least reduced cost", gotLeast, least-0.5, 1e-14)
		}
	})
}

func TestRelaxFindsTheLeastDistance(t *testing.T) {
	onEveryPath(t, func(t *testing.T, random func(int) []float64) {
		for _, count := range []int{1, 7, 8, 45, 300, MostRelaxed} {
			distances, costs, v := random(count), random(count), random(count)
			want := slices.Clone(distances)
			for j := range want {
				want[j] = min(want[j], costs[j]-0.5-v[j]+0.25)
			}
			if j := Relax(distances, costs, v, 0.5, 0.25); !slices.Equal(distances, want) || want[j] != slices.Min(want) {
				t.Fatalf("length %d: position %d", count, j)
			}
		}
	})
}

func TestRootsAndAnglesAreGoodToRounding(t *testing.T) {
	onEveryPath(t, func(t *testing.T, random func(int) []float64) {
		squares := append([]float64{0, 1, 1 + 1e-15, 1e-300}, random(999)...)
		for k, value := range squares[4:] {
			squares[4+k] = math.Exp(-math.Pow(value, 4))
		}
		roots, angles := slices.Clone(squares), slices.Clone(squares)
		Sqrt(roots)
		Archaversine(angles)
		for k, square := range squares {
			expect(t, "root", roots[k], math.Sqrt(square), 0)
			expect(t, "haversine of the angle", math.Pow(math.Sin(angles[k]/2), 2), min(square, 1), 3e-15*square)
		}
	})
}

func TestExtentSeesEveryOddValueAtEveryPlace(t *testing.T) {
	onEveryPath(t, func(t *testing.T, random func(int) []float64) {
		for place := range 45 {
			for _, odd := range []float64{-9, 9, math.Inf(1), math.Inf(-1), math.NaN()} {
				values := random(45)
				values[place] = odd
				lowest, highest, infinite, unordered := Extent(values)
				finite := slices.DeleteFunc(slices.Clone(values), func(value float64) bool { return !(value < math.Inf(1)) })
				if unordered != math.IsNaN(odd) || lowest != slices.Min(finite) || highest != slices.Max(finite) || infinite != math.IsInf(odd, 1) {
					t.Fatalf("%v at %d gives %v, %v, %v, %v", odd, place, lowest, highest, infinite, unordered)
				}
			}
		}
	})
}

func TestSinglePrecisionMatchesDouble(t *testing.T) {
	onEveryPath(t, func(t *testing.T, random func(int) []float64) {
		singles := func(count int) (values []float32) {
			for _, value := range random(count) {
				values = append(values, float32(value))
			}
			return values
		}
		const d, m, width = 7, 330, 10 * SingleWidth
		x, y, v, out := singles(TileRows*d), singles(m*d), singles(width), make([]float32, TileRows*width)
		PackSingles(y, d).Products(out, width, x, SingleWidth, m)
		for i := range TileRows {
			row, products, sums := out[i*width:][:width], make([]float64, width-3), slices.Clone(v)
			Widen(products, row)
			least := MinDiffSingle(row, v)
			expect(t, "least", float64(least), float64(plainMinDiff(row, v)), 0)
			total := float64(GibbsSingle(row, v, least, 7))
			AxpySingle(sums, 3, row)
			for j := range m - SingleWidth {
				var product float64
				for k := range d {
					product += float64(x[i*d+k]) * float64(y[(j+SingleWidth)*d+k])
				}
				expect(t, "product", products[j], product, 3e-6)
				want := math.Exp(max(7*(float64(least+v[j])-products[j]), lowestSingleExponent))
				expect(t, "exp", float64(row[j]), want, 3e-5*want)
				expect(t, "axpy", float64(sums[j]), float64(v[j])+3*want, 1e-4)
			}
			for _, value := range row {
				total -= float64(value)
			}
			expect(t, "sum", total, 0, 1e-5)
		}
	})
}
