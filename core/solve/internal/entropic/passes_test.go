package entropic

import (
	"math/rand/v2"
	"testing"
	"time"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

func quickest(run func()) (seconds float64) {
	for k := range 5 {
		start := time.Now()
		if run(); k == 0 || time.Since(start).Seconds() < seconds {
			seconds = time.Since(start).Seconds()
		}
	}
	return seconds
}

// BenchmarkPasses gives each pass over all pairs as a share of what the machine could do with its
// multiplications alone, from the nearest cache, or with its reading of memory alone.
func BenchmarkPasses(b *testing.B) {
	const n, d, width = 10240, 30, 64
	ctl, rng := work.NewControl(0), rand.New(rand.NewPCG(1, 1))
	x, y, matrix, v := array.New(n, d), array.New(n, d), array.New(n, n), make([]float64, n)
	for k := range x.Data {
		x.Data[k], y.Data[k] = rng.NormFloat64(), rng.NormFloat64()
	}
	points := cost.Squared(x, y)
	cost.Copy(ctl, points, matrix)
	panels := y.Slice(0, width).Panels()
	double := quickest(func() {
		ctl.Spans(n, 256, func(_, lo, hi int) {
			tile := vec.Tile{Out: make([]float64, vec.TileRows*width), Stride: width, Hi: width}
			for range (hi - lo) / vec.TileRows * n / width {
				panels.Products(tile, x.Data)
			}
		})
	})
	memory := quickest(func() { ctl.For(n, func(_, i int) { vec.Dot(matrix.Row(i), v) }) })
	sweep := func(p Problem, single bool) func() {
		k, release := newKernel(ctl, &p)
		b.Cleanup(release)
		k.single = single
		return func() { k.sweep(ctl, v, 3, func(int, float64) float64 { return 1 }) }
	}
	cTransform := func(source cost.Source) func() { return func() { cost.CTransform(ctl, source, v) } }
	for _, pass := range []struct {
		name  string
		run   func()
		limit float64
	}{
		{"pricing, double", cTransform(points), double},
		{"pricing, single", cTransform(cost.NewRough(ctl, points)), double / 2},
		{"pricing, matrix", cTransform(cost.Matrix{Matrix: matrix}), memory},
		{"entropic, double", sweep(Problem{Source: points}, false), double},
		{"entropic, single", sweep(Problem{Source: points}, true), double / 2},
		{"entropic, kept kernel", sweep(Problem{Source: points, CachedEntries: n * n}, false), memory},
	} {
		b.Run(pass.name, func(b *testing.B) {
			seconds := quickest(pass.run)
			b.ReportMetric(1e9*seconds/(n*n), "ns/pair")
			b.ReportMetric(100*pass.limit/seconds, "%limit")
		})
	}
	b.Logf("limits: %.0f G multiplications a second in double precision, and %.0f GB a second", n*n*d/double/1e9, 8*n*n/memory/1e9)
}
