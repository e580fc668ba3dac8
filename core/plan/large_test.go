package plan

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/work"
)

// largeSum has enough pairs for single precision, and points without weight on both sides.
func largeSum(random *rand.Rand, reg float64) Sum {
	const n, m = 5801, 5810
	vector := func(count int) []float64 { return uniform(random, count, 1).Data }
	x, y := uniform(random, n, 3).Minus([]float64{50, 0, 0}), uniform(random, m, 3).Minus([]float64{50, 0, 0})
	gibbs := &Gibbs{cost.Squared(x, y), vector(n), vector(m), vector(n), vector(m), reg, 0.5}
	clear(gibbs.RowScale[100:3000])
	clear(gibbs.ColScale[7:2000])
	return Sum{gibbs, NewSparse(n, m, []Entry{{200, 9, 7000}}), &LowRank{uniform(random, n, 2), uniform(random, m, 2)}}
}

func expectClose(t *testing.T, what string, got, want []float64) {
	t.Helper()
	tolerance := 1e-5 * slices.Max(want)
	for k, value := range want {
		if !(math.Abs(got[k]-value) <= tolerance) {
			t.Fatalf("%s: entry %d is %g, not %g", what, k, got[k], value)
		}
	}
}

func TestSinglePrecisionGivesTheSumsOfDouble(t *testing.T) {
	ctl, random := work.NewControl(2), rand.New(rand.NewPCG(5, 5))
	p := largeSum(random, 0.5)
	got, want := RoughTotals(ctl, p), p.Totals(ctl, false)
	expectClose(t, "sent", got.Sent, want.Sent)
	expectClose(t, "received", got.Received, want.Received)
	expectClose(t, "cost", []float64{got.Cost}, []float64{want.Cost})

	n, m := p.Dims()
	// These are beyond the range of single precision.
	ahead, behind := uniform(random, m, 33).Times(slices.Repeat([]float64{1e200}, 33)), uniform(random, n, 1).Times([]float64{1e-200})
	forwards := RoughApply(ctl, p, ahead, false)
	expectClose(t, "forwards", forwards.Data, Apply(ctl, p, ahead).Data)
	expectClose(t, "backwards", RoughApply(ctl, p, behind, true).Data, ApplyTransposed(ctl, p, behind).Data)
	if !slices.Equal(forwards.Data, RoughApply(work.NewControl(1), p, ahead, false).Data) {
		t.Error("the product depends on the threads")
	}
}

func TestASharpOrSmallPlanStaysInDoublePrecision(t *testing.T) {
	ctl, random := work.NewControl(2), rand.New(rand.NewPCG(6, 6))
	small := largeSum(random, 0.5).Gibbs
	small.Cost = small.Cost.Pick(array.Range(5801), array.Range(3000))
	if RoughTotals(ctl, largeSum(random, 1e-4)) != nil || RoughTotals(ctl, small) != nil {
		t.Fatal("it was read in single precision")
	}
}

// All rows are the same, so their mean is the expectation of one.
func TestSampledRowsKeepTheirSumsAndTheirExpectations(t *testing.T) {
	const n, m, most = 4000, 200, 20
	ctl, random := work.NewControl(2), rand.New(rand.NewPCG(7, 7))
	row := uniform(random, m, 1).Data
	row[3], row[50], row[51] = 100, 8, 0
	dense := array.Matrix{Data: slices.Repeat(row, n), Rows: n, Cols: m}
	pruned := Prune(ctl, work.Must(FromDense(ctl, "plan", dense)), Pruning{Share: 0.99, Most: most, Order: random.Perm(m)})
	if math.Abs(pruned.Kept-1) > 1e-9 || pruned.Sampled != 1 {
		t.Fatalf("it claims to keep %g, and to have sampled %g", pruned.Kept, pruned.Sampled)
	}
	pruned.Visit(ctl, 0, n, func(i int, cols []int, mass []float64) {
		if len(cols) != most || !slices.IsSorted(cols) || math.Abs(array.Sum(mass)/array.Sum(row)-1) > 1e-9 || !slices.Contains(mass, 8) {
			t.Fatalf("row %d has %v at %v", i, mass, cols)
		}
	})
	_, received := Marginals(ctl, pruned)
	for j, want := range row {
		if math.Abs(received[j]/n-want) > 0.01 {
			t.Errorf("column %d has %g on average, not %g", j, received[j]/n, want)
		}
	}
}

func TestARowIsSampledEvenlyAlongTheOrder(t *testing.T) {
	const n, m, most = 50, 1000, 20
	ctl, random := work.NewControl(1), rand.New(rand.NewPCG(8, 8))
	order := random.Perm(m)
	places := array.New(m, 1)
	for place, j := range order {
		places.Data[j] = float64(place) / m
	}
	even := work.Must(FromDense(ctl, "plan", array.Matrix{Data: slices.Repeat([]float64{1.0 / m}, n*m), Rows: n, Cols: m}))
	for i, mean := range Apply(ctl, Prune(ctl, even, Pruning{Share: 1, Most: most, Order: order}), places).Data {
		if math.Abs(mean-0.5) > 0.6/most {
			t.Fatalf("row %d has its mean at %g", i, mean)
		}
	}
}
