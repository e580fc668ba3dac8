package validation

import (
	"math/rand/v2"
	"slices"
	"testing"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/work"
)

var ctl = work.NewControl(1)

func normalPoints(random *rand.Rand, rows, cols int) array.Matrix {
	points := array.New(rows, cols)
	for k := range points.Data {
		points.Data[k] = random.NormFloat64()
	}
	return points
}

func TestFoldsKeepTracksWhole(t *testing.T) {
	random, tracks := rand.New(rand.NewPCG(0, 0)), []int64{7, 7, -1, 3, 7, 3, 9, 9, 9, 4}
	points := normalPoints(random, len(tracks), 2)
	in := observed.Input{X: points, Y: points, Guidance: metric.Guidance{Source: points, Target: points, Tracks: tracks}}
	d := work.Must(in.Check(ctl, true))
	tracks = array.Pick(tracks, d.Origins)
	for range 20 {
		var all []int
		folds := Effort{Folds: 3, Points: 5, Training: 10, Hidden: 10}.Split(d, random)
		for _, fold := range folds {
			trusted := array.Pick(tracks, array.Positive(fold.Trust))
			if slices.ContainsFunc(fold.Rows, func(row int) bool { return slices.Contains(trusted, tracks[row]) }) {
				t.Fatalf("a track is split: %v are hidden, and the trust is %v", fold.Rows, fold.Trust)
			}
			all = append(all, fold.Rows...)
		}
		slices.Sort(all)
		if len(folds) != 3 || !slices.Equal(all, array.Range(len(tracks))) {
			t.Fatalf("not a partition in three: %v", all)
		}
	}
}

// A forecast that is the truth's own distribution must score best on average.
func TestTheEnergyScoreIsProper(t *testing.T) {
	random := rand.New(rand.NewPCG(0, 0))
	points, truth := normalPoints(random, 6, 2), []float64{0.4, 0.3, 0.1, 0.1, 0.05, 0.05}
	score := NewEnergyScore(ctl, points, nil)
	expected := func(forecast []float64) (sum float64) {
		for j, probability := range truth {
			toTruth := array.Column(score.DistancesTo(points.Slice(j, j+1))).T().Clone()
			sum += probability * score.Of(ctl, array.Column(forecast).T().Clone(), toTruth)[0]
		}
		return sum
	}
	for range 200 {
		other := slices.Clone(truth)
		other[random.IntN(6)] += random.ExpFloat64()
		if expected(array.ScaleTo(1, other)) < expected(truth) {
			t.Fatalf("%v beats the truth", other)
		}
	}
}

// Ten pairs are all linked rightly six times in ten, if one link in twenty is wrong.
func TestIntervalsCoverSkewedAndRareErrors(t *testing.T) {
	random := rand.New(rand.NewPCG(0, 0))
	rare := func() float64 { return float64(random.IntN(20) / 19) }
	for _, c := range []struct {
		draw       func() float64
		mean, miss float64
	}{{random.ExpFloat64, 1, 1}, {rare, 0.05, 1}} {
		covered := array.Where(1000, func(int) bool {
			errors := make(Errors, 10)
			for k := range errors {
				errors[k] = Error{k, 1, c.draw()}
			}
			lower, upper := errors.Lower(), errors.Upper(c.miss)
			return lower <= c.mean && c.mean <= upper && upper < 3
		})
		if len(covered) < 870 {
			t.Errorf("a mean of %g is covered %d times in 1000", c.mean, len(covered))
		}
	}
}
