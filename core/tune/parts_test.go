package tune

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/work"
)

func TestFoldsKeepTracksWhole(t *testing.T) {
	tracks := []int64{7, 7, -1, 3, 7, 3, 9, 9, 9, 4}
	for seed := range uint64(20) {
		parts, home := split(newRandom(seed, 0), len(tracks), tracks, 3), map[int64]int{}
		for k, part := range parts {
			for _, row := range part {
				if other, seen := home[tracks[row]]; seen && other != k {
					t.Fatalf("track %d is split: %v", tracks[row], parts)
				}
				home[tracks[row]] = k
			}
		}
		if all := slices.Sorted(slices.Values(slices.Concat(parts...))); len(parts) != 3 || !slices.Equal(all, array.Range(len(tracks))) {
			t.Fatalf("not a partition in three: %v", parts)
		}
	}
}

// Each residual is held to a ridge regression, solved by gonum without that pair.
func TestResidualsAreLeaveOneOut(t *testing.T) {
	const penalty = 0.01
	ctl, s := work.NewControl(1), newShift(0, 50, 2, 15, wave)
	g := pairs{s.Guidance.Source, s.Guidance.Target, normalised([]float64{1, 2, 3, 1, 2, 3, 1, 2, 3, 1, 2, 3, 1, 2, 3})}
	b := affineBasis(ctl, s.X).withBumps(ctl, spreadOut(ctl, s.X), 1)
	drift, left := newRegression(ctl, b, g).fit(ctl, penalty)
	values, moves, moved := b.evaluate(ctl, g.source), g.moves(), drift.Move(ctl, g.source)

	predict := func(at, without int) []float64 {
		design, wanted := mat.NewDense(g.count()+values.Cols, values.Cols+1, nil), mat.NewDense(g.count()+values.Cols, 2, nil)
		for k := range g.count() {
			if root := math.Sqrt(g.weights[k]); k != without {
				for f, value := range append(slices.Clone(values.Row(k)), 1) {
					design.Set(k, f, root*value)
				}
				wanted.SetRow(k, []float64{root * moves.At(k, 0), root * moves.At(k, 1)})
			}
		}
		for f := range values.Cols {
			design.Set(g.count()+f, f, math.Sqrt(penalty))
		}
		var coefficients, predicted mat.Dense
		if err := coefficients.Solve(design, wanted); err != nil {
			t.Fatal(err)
		}
		predicted.Mul(mat.NewDense(1, values.Cols+1, append(slices.Clone(values.Row(at)), 1)), &coefficients)
		return predicted.RawRowView(0)
	}
	for k := range g.count() {
		for f := range 2 {
			if want := moves.At(k, f) - predict(k, k)[f]; math.Abs(left.At(k, f)-want) > 1e-8 {
				t.Errorf("pair %d leaves %g, want %g", k, left.At(k, f), want)
			}
			if want := g.source.At(k, f) + predict(k, -1)[f]; math.Abs(moved.At(k, f)-want) > 1e-8 {
				t.Errorf("pair %d drifts to %g, want %g", k, moved.At(k, f), want)
			}
		}
	}
}

func TestDefaultGivesWayOnlyToClearEvidence(t *testing.T) {
	for count, want := range map[int]int{1: 0, 2: 0, 4: 0, 40: 1} {
		if got := preferred(slices.Repeat(misses{1}, count), slices.Repeat(misses{0.7}, count)); got != want {
			t.Errorf("with %d pairs candidate %d won", count, got)
		}
	}
}

func TestTuneFindsTheKernelAndFitsThePapersMetric(t *testing.T) {
	ctl, s := work.NewControl(2), newShift(0, 120, 2, 40, quarterTurn)
	tuned := must(Tune(ctl, s.Data, Grid{}, 0))
	options := metric.Defaults()
	options.Kernel, options.Gamma, options.Alpha = metric.RBF, tuned.Metric.Kernel.Gamma, tuned.Metric.Alpha
	got, want := s.errorOf(s.solveWith(tuned.Metric)), s.errorOf(s.solveWith(must(metric.Fit(ctl, s.Guidance, options))))
	best := math.Inf(1)
	for _, other := range slices.Concat(gridOf(true, tuned.Gammas, tuned.Alphas)...) {
		best = min(best, s.errorOf(s.solveWith(other.fit(ctl, pairs{source: s.Guidance.Source, target: s.Guidance.Target}))))
	}
	if got != want || got > 1.25*best || tuned.Warning != "" {
		t.Errorf("error %g, want %g and near the grid's best, %g; %s", got, want, best, tuned.Warning)
	}
}

func TestReusingWorkAlongTheGridChangesNoError(t *testing.T) {
	ctl, s := work.NewControl(1), newShift(0, 60, 6, 10, jitter)
	whole := must(Tune(ctl, s.Data, Grid{Gammas: []float64{0.1}, Alphas: []float64{0, 3, 1000}}, 0))
	for k, alpha := range whole.Alphas {
		alone := must(Tune(ctl, s.Data, Grid{Gammas: whole.Gammas, Alphas: []float64{alpha}}, 0))
		if math.Abs(alone.LinearErrors[0]-whole.LinearErrors[k])+math.Abs(alone.RBFErrors.At(0, 0)-whole.RBFErrors.At(0, k)) > 1e-9 {
			t.Errorf("alpha %g: %+v alone, but %+v", alpha, alone, whole)
		}
	}
}
