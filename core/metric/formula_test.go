package metric

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/work"
)

type kernelFunc func(x, y []float64) float64

func drawn(rows, cols int, entry func() float64) array.Matrix {
	m := array.New(rows, cols)
	for k := range m.Data {
		m.Data[k] = entry()
	}
	return m
}

func gramOf(kernel kernelFunc, a, b array.Matrix) *mat.Dense {
	gram := mat.NewDense(a.Rows, b.Rows, nil)
	gram.Apply(func(i, j int, _ float64) float64 { return kernel(a.Row(i), b.Row(j)) }, gram)
	return gram
}

// formulaCosts is k(x,x) − 2k(x,y) + k(y,y) − hᵀ η (I + ηAK)⁻¹ A h.
func formulaCosts(t *testing.T, kernel kernelFunc, g Guidance, coupling array.Matrix, alpha float64, x, y array.Matrix) array.Matrix {
	z := array.Stack(g.Source, g.Target)
	a := mat.NewDense(z.Rows, z.Rows, nil)
	for at, mass := range coupling.Data {
		step := mat.NewVecDense(z.Rows, nil)
		step.SetVec(at/coupling.Cols, 1)
		step.SetVec(coupling.Rows+at%coupling.Cols, -1)
		a.RankOne(a, mass, step, step)
	}
	var system, lambda mat.Dense
	system.Mul(a, gramOf(kernel, z, z))
	eta := alpha / mat.Trace(&system)
	for k := range z.Rows {
		system.Set(k, k, system.At(k, k)+1/eta)
	}
	if err := lambda.Solve(&system, a); err != nil {
		t.Fatal(err)
	}
	costs, toX, toY := array.New(x.Rows, y.Rows), gramOf(kernel, x, z), gramOf(kernel, y, z)
	for i := range x.Rows {
		for j := range y.Rows {
			var h mat.VecDense
			h.SubVec(toX.RowView(i), toY.RowView(j))
			p, q := x.Row(i), y.Row(j)
			costs.Set(i, j, kernel(p, p)-2*kernel(p, q)+kernel(q, q)-mat.Inner(&h, &lambda, &h))
		}
	}
	return costs
}

func fittedCosts(t *testing.T, ctl *work.Control, g Guidance, o Options, x, y array.Matrix) (m *Metric, costs array.Matrix) {
	costs = array.New(x.Rows, y.Rows)
	err := work.Run(func() (err error) {
		if m, err = Fit(ctl, g, o); err != nil {
			return err
		}
		return m.Cost(ctl, x, y, costs)
	})
	if err != nil {
		t.Fatal(err)
	}
	return m, costs
}

func worstRatio(got, want array.Matrix) float64 {
	var worst float64
	for k := range want.Data {
		worst = max(worst, got.Data[k]/want.Data[k]-1, want.Data[k]/got.Data[k]-1)
	}
	return worst
}

func laplaceKernel(x, y []float64) float64 { return math.Exp(-math.Sqrt(vec.SquaredDistance(x, y))) }

func controlWith(kernel kernelFunc) *work.Control {
	ctl := work.NewControl(2)
	ctl.Gram = func(left, right []float64, d int, out []float64) error {
		rows := func(data []float64) array.Matrix { return array.Matrix{Data: data, Rows: len(data) / d, Cols: d} }
		copy(out, gramOf(kernel, rows(left), rows(right)).RawMatrix().Data)
		return nil
	}
	return ctl
}

func TestCostsFollowTheFormula(t *testing.T) {
	kernels := []kernelFunc{
		Linear:     vec.Dot,
		RBF:        func(x, y []float64) float64 { return math.Exp(-0.2 * vec.SquaredDistance(x, y)) },
		Polynomial: func(x, y []float64) float64 { return math.Pow(0.2*vec.Dot(x, y)+1, 3) },
		Custom:     laplaceKernel,
	}
	ctl := controlWith(laplaceKernel)
	for seed := range 240 {
		rng := rand.New(rand.NewPCG(uint64(seed), 1))
		d, pairs := []int{1, 3, 40}[rng.IntN(3)], 1+rng.IntN(12)
		points := func(rows int) array.Matrix {
			return drawn(rows, d, func() float64 { return rng.NormFloat64() * 2 / math.Sqrt(float64(d)) })
		}
		o, g, coupling := Defaults(), Guidance{Source: points(pairs), Target: points(pairs)}, array.New(pairs, pairs)
		if o.Kernel, o.Alpha = Kind(seed%4), 50*rng.Float64(); o.Kernel == RBF || o.Kernel == Polynomial {
			o.Gamma = 0.2
		}
		if seed%3 == 0 {
			g.Target = points(1 + rng.IntN(12))
			coupling = drawn(pairs, g.Target.Rows, rng.Float64)
			g.Coupling, _ = plan.FromDense(ctl, "coupling", coupling)
		} else {
			g.Weights = drawn(1, pairs, rng.Float64).Data
			for k, weight := range g.Weights {
				coupling.Set(k, k, weight)
			}
		}
		x, y := points(7), points(19)
		_, got := fittedCosts(t, ctl, g, o, x, y)
		for k, want := range formulaCosts(t, kernels[o.Kernel], g, coupling, o.Alpha, x, y).Data {
			// The formula itself loses the digits of small costs.
			if !(math.Abs(got.Data[k]-want) < 1e-8*want+1e-11) {
				t.Fatalf("seed %d, %s kernel: got %v, want %v", seed, o.Kernel, got.Data[k], want)
			}
		}
	}
}

func TestLowRankStaysWithinItsBound(t *testing.T) {
	rng, ctl := rand.New(rand.NewPCG(2, 2)), work.NewControl(2)
	x, y := drawn(30, 2, rng.Float64), drawn(30, 2, rng.Float64)
	g := Guidance{Source: drawn(150, 2, rng.Float64), Target: drawn(150, 2, rng.Float64)}
	spread, _ := plan.FromDense(ctl, "coupling", drawn(150, 150, rng.Float64))
	for _, g.Coupling = range []plan.Plan{nil, spread} {
		o := Defaults()
		o.Kernel, o.Gamma = RBF, 2
		_, full := fittedCosts(t, ctl, g, o, x, y)
		var m *Metric
		for _, o.MaxRank = range []int{5, 25, 120} {
			var costs array.Matrix
			m, costs = fittedCosts(t, ctl, g, o, x, y)
			if worst := worstRatio(costs, full); m.Rank() > o.MaxRank || !(worst <= m.ErrorBound) {
				t.Fatalf("rank %d is off by %g, bound %g", m.Rank(), worst, m.ErrorBound)
			}
		}
		if m.ErrorBound > 1e-3 {
			t.Fatalf("with room to spare the bound is %g", m.ErrorBound)
		}
	}
}

// Close points see the cost as a quadratic form: halving the step quarters the cost.
func TestNearlyCoincidentPointsKeepTheirDigits(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	g := Guidance{Source: drawn(20, 2, rng.NormFloat64), Target: drawn(20, 2, rng.NormFloat64)}
	x := array.Matrix{Data: []float64{0.75, 0.5, -3, 2}, Rows: 2, Cols: 2}
	y := array.Matrix{Data: []float64{0.75 + 0x1p-40, 0.5, 0.75 + 0x1p-41, 0.5, 0.75, 0.5}, Rows: 3, Cols: 2}
	for _, kernel := range []Kind{Linear, RBF} {
		o := Defaults()
		o.Kernel, o.Alpha = kernel, 1e4
		_, costs := fittedCosts(t, work.NewControl(1), g, o, x, y)
		if ratio := costs.At(0, 0) / costs.At(0, 1); !(math.Abs(ratio-4) < 1e-8) || costs.At(0, 2) != 0 {
			t.Errorf("%s: ratio %v, cost to itself %v", kernel, ratio, costs.At(0, 2))
		}
	}
}

func TestAnIndefiniteKernelIsRefused(t *testing.T) {
	rng, o := rand.New(rand.NewPCG(4, 4)), Defaults()
	o.Kernel = Custom
	err := work.Run(func() error {
		_, err := Fit(controlWith(vec.SquaredDistance), Guidance{Source: drawn(5, 2, rng.Float64), Target: drawn(5, 2, rng.Float64)}, o)
		return err
	})
	if err == nil || work.AsError(err).Kind != work.Invalid {
		t.Fatal(err)
	}
}
