package motion

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/linalg"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/work"
)

var ctl = work.NewControl(1)

func normalPoints(seed uint64, rows, cols int) array.Matrix {
	points, random := array.New(rows, cols), rand.New(rand.NewPCG(seed, 0))
	for k := range points.Data {
		points.Data[k] = random.NormFloat64()
	}
	return points
}

func noisy(points array.Matrix, size float64) array.Matrix {
	moved := points.Clone()
	vec.Axpy(moved.Data, size, normalPoints(99, points.Rows, points.Cols).Data)
	return moved
}

// dataOf has the first rows as pairs, and the others as snapshots.
func dataOf(x, y array.Matrix, pairs int) *Data {
	in := observed.Input{
		X: x.Slice(pairs, x.Rows), Y: y.Slice(pairs, y.Rows), TwoSpaces: x.Cols != y.Cols,
		Guidance: metric.Guidance{Source: x.Slice(0, pairs), Target: y.Slice(0, pairs)},
	}
	return NewData(ctl, work.Must(in.Check(ctl, true)))
}

func inOrder(count int) Links {
	return Links{array.Range(count), array.Range(count), array.Ones(count)}
}

// miss is the root mean square error, as a share of the truth's spread.
func miss(got, truth array.Matrix) float64 {
	return math.Sqrt(vec.SquaredDistance(got.Data, truth.Data) / float64(truth.Rows) / vec.Sum(truth.Variances()))
}

// Each residual is held to a ridge regression, solved by gonum without that row.
func TestResidualsAreLeaveOneOut(t *testing.T) {
	const rows = 15
	d := dataOf(normalPoints(0, 50, 2), normalPoints(1, 50, 2), 0)
	design, ridge := d.designs[2], penalties{0.5, 0.1, 0.01}
	moves, weights, values := normalPoints(2, rows, 2), slices.Repeat([]float64{1, 2, 3}, 5), design.rows
	fit := design.regression(ctl, array.Range(rows), moves, weights).solve(ctl, ridge)
	drifted := design.basis.drift(ctl, fit.coefficients).Evaluate(ctl, shifted(d.Sources, d.source.origin))

	predict := func(at, without int) []float64 {
		inputs, wanted := mat.NewDense(rows+values.Cols, values.Cols, nil), mat.NewDense(rows+values.Cols, 2, nil)
		for k, weight := range weights {
			for f := 0; f < values.Cols && k != without; f++ {
				inputs.Set(k, f, math.Sqrt(weight)*values.At(k, f))
				wanted.Set(k, f%2, math.Sqrt(weight)*moves.At(k, f%2))
			}
		}
		for f := range values.Cols {
			inputs.Set(rows+f, f, math.Sqrt(ridge[design.basis.group(f)]))
		}
		var coefficients, predicted mat.Dense
		if err := coefficients.Solve(inputs, wanted); err != nil {
			t.Fatal(err)
		}
		predicted.Mul(mat.NewDense(1, values.Cols, values.Row(at)), &coefficients)
		return predicted.RawRowView(0)
	}
	for k := range rows {
		for f := range 2 {
			if want := moves.At(k, f) - predict(k, k)[f]; math.Abs(fit.residuals.At(k, f)-want) > 1e-8 {
				t.Errorf("row %d leaves %g, want %g", k, fit.residuals.At(k, f), want)
			}
			if want := predict(k, -1)[f]; math.Abs(drifted.At(k, f)-want) > 1e-8 {
				t.Errorf("row %d drifts by %g, want %g", k, drifted.At(k, f), want)
			}
		}
	}
}

// The score compares families, so each must be a density. A grid of further targets integrates it.
func TestEveryFamilysDensityIntegratesToOne(t *testing.T) {
	const n, side, step = 100, 150, 0.08
	x := normalPoints(0, n, 2)
	y := array.Stack(noisy(x, 0.3), array.New(side*side, 2))
	for k := range side * side {
		copy(y.Row(n+k), []float64{step * float64(k/side-side/2), step * float64(k%side-side/2)})
	}
	vec.Axpy(y.Data[2*n:], 1e-6, normalPoints(1, side*side, 2).Data) // no value repeats
	d := dataOf(x, y, 0)
	for _, family := range Families {
		model := family.Fit(ctl, d, inOrder(n))
		densities := model.LogDensities(ctl, make([]int, side*side), array.Range(y.Rows)[n:])
		vec.Exp(densities)
		if total := vec.Sum(densities) * step * step / d.target.scale[0] / d.target.scale[1]; math.Abs(total-1) > 0.02 {
			t.Errorf("%s: %g", family.Name, total)
		}
	}
}

// For sources that were not fitted, the saved metric must say what the model does.
func TestMetricsPredictAndRankAsTheirModels(t *testing.T) {
	for _, widths := range [][2]int{{3, 3}, {80, 80}, {3, 5}, {70, 90}} {
		x := shifted(normalPoints(0, 140, widths[0]), slices.Repeat([]float64{7}, widths[0]))
		y := noisy(linalg.MulT(ctl, x, normalPoints(1, widths[1], widths[0])), 1)
		d := dataOf(x, y, 0)
		for _, family := range Families {
			if family.NeedsOneSpace && d.TwoSpaces {
				continue
			}
			model := family.Fit(ctl, d, inOrder(100))
			means, _ := model.Forecast()
			m, others := model.Metric(ctl), x.Slice(100, 140)
			if off := miss(m.Expected(ctl, others), d.Given(means.Slice(100, 140))); !(off < 1e-8) {
				t.Errorf("%s, %v: the predictions differ by %g", family.Name, widths, off)
			}
			if widths[0] > mostAxes {
				continue // there the saved noise is at least as wide along the axes as off them
			}
			logDensities := model.LogDensities(ctl, slices.Repeat([]int{100}, y.Rows), array.Range(y.Rows))
			costs, order := work.Must(m.Source(ctl, others, y)), array.Order(logDensities)
			for k, j := range order[1:] {
				if costs.At(0, j) > costs.At(0, order[k]) {
					t.Fatalf("%s, %v: target %d is likelier than %d, but dearer", family.Name, widths, j, order[k])
				}
			}
		}
	}
}

// Each family predicts its own kind of move from pairs that are too few for the usual one.
func TestEachFamilyLearnsWhatTheDriftCannot(t *testing.T) {
	turn := linalg.RowBasis(ctl, normalPoints(1, 12, 12))
	for _, c := range []struct {
		family *Family
		x      array.Matrix
		move   func(array.Matrix) array.Matrix
	}{
		{Gain, normalPoints(0, 200, 300), func(x array.Matrix) array.Matrix { return x.Less(x.Weighted(slices.Repeat([]float64{0.7}, 200))) }},
		{Columns, normalPoints(0, 200, 20), func(x array.Matrix) array.Matrix { return x.Times(slices.Repeat([]float64{1, -2}, 10)) }},
		{Rotation, normalPoints(0, 200, 12), func(x array.Matrix) array.Matrix { return linalg.MulT(ctl, x, turn) }},
	} {
		truth := c.move(c.x)
		d := dataOf(c.x, noisy(truth, 0.05), 10)
		missOf := func(f *Family) float64 { return miss(f.Fit(ctl, d, d.Pairs).Metric(ctl).Expected(ctl, c.x), truth) }
		if own, usual := missOf(c.family), missOf(Drift); own > 0.7*usual {
			t.Errorf("%s misses by %g, and the drift by %g", c.family.Name, own, usual)
		}
	}
}

func TestTheSnapshotsMeansCountUnlessThePairsContradictThem(t *testing.T) {
	x := normalPoints(0, 405, 30)
	moved := shifted(x, array.Ones(30))
	d := dataOf(x, noisy(moved, 0.5), 5)
	shift := Drift.Fit(ctl, d, d.Pairs).Metric(ctl).Expected(ctl, x).Less(moved).Mean()
	// Five pairs alone would be off by 0.5 / √5 in each feature.
	if off := math.Sqrt(vec.Dot(shift, shift) / 30); off > 0.1 {
		t.Errorf("the shift is off by %g", off)
	}
	// A stream moves on by 1, and the window shows the same cloud again.
	y := array.Stack(shifted(noisy(x.Slice(0, 5), 0.01), array.Ones(30)), normalPoints(1, 400, 30))
	d = dataOf(x, y, 5)
	if move := Drift.Fit(ctl, d, d.Pairs).Metric(ctl).Expected(ctl, x).Less(x).Mean()[0]; math.Abs(move-1) > 0.05 {
		t.Errorf("the stream moves by %g", move)
	}
}

// Two values a feature would let a narrow noise gain without end, on strangers as on partners.
func TestNoNoiseIsNarrowerThanTheRounding(t *testing.T) {
	x := normalPoints(0, 200, 1)
	for k, value := range x.Data {
		x.Data[k] = math.Copysign(0.5, value)
	}
	d := dataOf(x, x, 0)
	for _, family := range Families {
		if peak := family.Fit(ctl, d, inOrder(200)).LogDensities(ctl, []int{0}, []int{0})[0]; peak > 1 {
			t.Errorf("%s: a log density of %g", family.Name, peak)
		}
	}
}

func TestTheBackgroundIsNearTheTrueDensity(t *testing.T) {
	points := normalPoints(0, 1000, 3)
	var divergence float64
	for j, got := range dataOf(points, points, 0).LogBackground {
		divergence += (-1.5*math.Log(2*math.Pi) - vec.Dot(points.Row(j), points.Row(j))/2 - got) / 1000
	}
	if math.Abs(divergence) > 0.08 {
		t.Errorf("the mean log density is off by %g", divergence)
	}
}

func TestTheBackgroundLearnsClustersOnlyWhereThereAreSome(t *testing.T) {
	const m, features, count = 1000, 12, 4
	ctl, points := work.NewControl(1), normalPoints(0, m, features)
	if dataOf(points, points, 0).WithClusters(ctl) != nil {
		t.Error("a Gaussian has clusters")
	}
	var truth float64
	for j := range m {
		truth += (-features/2*math.Log(2*math.Pi) - vec.Dot(points.Row(j), points.Row(j))/2 - math.Log(count)) / m
		points.Row(j)[j%count] += 30
	}
	d := dataOf(points, points, 0)
	plain, clustered := truth-vec.Sum(d.LogBackground)/m, truth-vec.Sum(d.WithClusters(ctl).LogBackground)/m
	if clustered < 0 || clustered > 0.8 || plain < clustered+1 {
		t.Errorf("the mean log density is too low by %g, and by %g without the clusters", clustered, plain)
	}
}
