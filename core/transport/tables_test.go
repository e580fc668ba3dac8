package transport

import (
	"bytes"
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/population"
	"reshapeot/internal/core/work"
)

func nudge(random *rand.Rand, p []float64) {
	for f := range p {
		p[f] += 2 + 0.05*random.NormFloat64()
	}
}

// changed applies a function to copies of all four sets of points.
func (s shift) changed(change func(points array.Matrix)) observed.Input {
	in := s.Input
	for _, points := range []*array.Matrix{&in.X, &in.Y, &in.Guidance.Source, &in.Guidance.Target} {
		*points = points.Clone()
		change(*points)
	}
	return in
}

func (s shift) lacking(share float64) observed.Input {
	random := newRandom(0, 5)
	return s.changed(func(points array.Matrix) {
		for k := range points.Data {
			if random.Float64() < share {
				points.Data[k] = math.NaN()
			}
		}
	})
}

func (s shift) shareRight(o *Outcome) (share float64) {
	for i, j := range o.Partners {
		if j >= 0 && slices.Equal(s.Y.Row(j), s.truth.Row(i)) {
			share += 1 / float64(len(o.Partners))
		}
	}
	return share
}

func TestMissingValuesAreLeftOutAndFilledIn(t *testing.T) {
	s := newShift(0, 150, 6, 10, nudge)
	in := s.lacking(0.15)
	for _, kind := range []population.Kind{population.Closed, population.Open, population.Auto} {
		o := transported(t, in, Options{Population: kind})
		if right := s.shareRight(o); right < 0.9 || o.Report.Warning() != "" {
			t.Errorf("%v: %g of the links are right, with the warning %q", kind, right, o.Report.Warning())
		}
		// The mean would miss by about 0.7 at the median.
		for _, side := range [][3]array.Matrix{{in.X, o.CompletedX, s.X}, {in.Y, o.CompletedY, s.Y}} {
			var misses []float64
			for k, given := range side[0].Data {
				if math.IsNaN(given) {
					misses = append(misses, math.Abs(side[1].Data[k]-side[2].Data[k]))
				} else if side[1].Data[k] != given {
					t.Fatalf("%v: the known value %g became %g", kind, given, side[1].Data[k])
				}
			}
			if slices.Sort(misses); !(misses[len(misses)/2] < 0.15) {
				t.Errorf("%v: the filled values miss by %g", kind, misses[len(misses)/2])
			}
		}
		if o.Predicted.Incomplete() || !(o.Report.ExpectedError.Mean > 0) {
			t.Errorf("%v: the predictions lack values, or the error is %g", kind, o.Report.ExpectedError.Mean)
		}
	}
}

func TestARowWithoutValuesIsUnlinkedAndCounted(t *testing.T) {
	s := newShift(1, 60, 3, 5, nudge)
	in := s.lacking(0)
	nothing := slices.Repeat([]float64{math.NaN()}, 3)
	copy(in.X.Row(4), nothing)
	copy(in.Y.Row(7), nothing)
	copy(in.Guidance.Target.Row(0), nothing)
	in.Y.Set(0, 1, math.NaN())
	for kind := population.Closed; kind <= population.Auto; kind++ {
		o := transported(t, in, Options{Population: kind})
		sent, received := plan.Marginals(work.NewControl(1), o.Result.Plan)
		if sent[4] != 0 || received[7] != 0 || o.Partners[4] != -1 || o.Predicted.Incomplete() {
			t.Errorf("%v: the empty rows have the masses %g and %g", kind, sent[4], received[7])
		}
		if want := (observed.Missing{Values: 10, EmptyRows: 2}); o.Report.Missing != want {
			t.Errorf("%v: the report counts %+v", kind, o.Report.Missing)
		}
	}
}

// withCategory has two weak numbers, and a variable with eight levels that mostly stays.
func withCategory(seed uint64) shift {
	s := newShift(seed, 120, 10, 10, func(random *rand.Rand, p []float64) {
		p[0] += 0.2 * random.NormFloat64()
		p[1] += 0.2 * random.NormFloat64()
		if random.Float64() < 0.05 {
			p[2+random.IntN(8)] = 9
		}
	})
	toIndicators := func(points array.Matrix) {
		for i := range points.Rows {
			levels := points.Row(i)[2:]
			level := slices.Index(levels, slices.Max(levels))
			clear(levels)
			levels[level] = 1
		}
	}
	s.Input = s.changed(toIndicators)
	toIndicators(s.truth)
	s.Categories = append([]int{-1, -1}, make([]int, 8)...)
	return s
}

func TestCategoriesLinkAsWellAsTheirIndicators(t *testing.T) {
	var lead float64
	const runs = 3
	for seed := range uint64(runs) {
		s := withCategory(seed)
		o := transported(t, s.Input, Options{})
		plain := s.Input
		plain.Categories = nil
		lead += s.shareRight(o) - s.shareRight(transported(t, plain, Options{}))
		if s.shareRight(o) < 0.7 || o.Metric.Categorical.Changes[0].At(3, 3) < 0.7 {
			t.Errorf("seed %d: %g of the links are right", seed, s.shareRight(o))
		}
		if again := solveWith(s.Input, o.Metric); math.Abs(again.Value-o.Result.Value) > 1e-9*again.Value {
			t.Errorf("seed %d: the metric's own plan costs %g, and not %g", seed, again.Value, o.Result.Value)
		}
	}
	if lead < -0.02*runs {
		t.Errorf("the lead is %g in all", lead)
	}
}

func TestBadTablesAreRefusedByTheirCause(t *testing.T) {
	s := withCategory(0)
	for cause, spoil := range map[string]func(in *observed.Input){
		"row 3 of Y has no single level": func(in *observed.Input) { in.Y.Set(3, 2, 0.5) },
		"row 0 of tracked_source has no": func(in *observed.Input) { in.Guidance.Source.Set(0, 4, math.NaN()) },
		"categories has length 1":        func(in *observed.Input) { in.Categories = []int{0} },
		"no column to variable 0":        func(in *observed.Input) { in.Categories = slices.Repeat([]int{1}, 10) },
		"X[2, 1] is +Inf":                func(in *observed.Input) { copy(in.X.Row(2), []float64{math.NaN(), math.Inf(1)}) },
		"all values of X are missing":    func(in *observed.Input) { in.X = s.lacking(1).X },
		"column 1 of X has no value": func(in *observed.Input) {
			*in = s.changed(func(points array.Matrix) {
				for i := range points.Rows {
					points.Set(i, 1, math.NaN())
				}
			})
		},
	} {
		in := s.lacking(0)
		spoil(&in)
		err := work.Run(func() (err error) { _, err = Transport(work.NewControl(1), in, Options{}); return err })
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: the error is %v", cause, err)
		}
	}
}

// Tiny, sparse and constant tables must give an answer or a clear refusal, whatever the threads.
func TestAnyIncompleteTableGetsFiniteAnswers(t *testing.T) {
	for seed := range seeds(60) {
		random := newRandom(seed, 3)
		numbers, levels, share := random.IntN(4), random.IntN(4), 0.6*random.Float64()
		numbers = max(numbers, 1-levels)
		table := func(rows int) array.Matrix {
			points := normalPoints(random, rows, numbers+levels).Times(slices.Repeat([]float64{float64(seed % 5)}, numbers+levels))
			for i := range rows {
				row := points.Row(i)
				if clear(row[numbers:]); levels > 0 {
					row[numbers+random.IntN(levels)] = 1
				}
				for f := range row {
					if f <= numbers && random.Float64() < share || f > numbers && math.IsNaN(row[numbers]) {
						row[f] = math.NaN()
					}
				}
			}
			return points
		}
		in, pairs := observed.Input{X: table(1 + random.IntN(30)), Y: table(1 + random.IntN(30))}, random.IntN(6)
		in.Guidance.Source, in.Guidance.Target = table(pairs), table(pairs)
		in.Categories = append(slices.Repeat([]int{-1}, numbers), make([]int, levels)...)
		in.TwoSpaces = pairs > 0 && seed%7 == 0
		var saved [2]bytes.Buffer
		for k := range saved {
			ctl := work.NewControl(1 + 2*k)
			err := work.Run(func() error {
				o := work.Must(Transport(ctl, in, Options{Population: population.Kind(seed % 4)}))
				if math.IsNaN(o.Result.Value+array.Sum(o.Predicted.Data)+array.Sum(o.PartnerProbability)) || o.CompletedY.Incomplete() {
					t.Errorf("seed %d: an answer is NaN", seed)
				}
				return o.Metric.Encode(ctl, &saved[k])
			})
			if err != nil && !strings.Contains(err.Error(), "missing") {
				t.Errorf("seed %d: %v", seed, err)
			}
		}
		if !bytes.Equal(saved[0].Bytes(), saved[1].Bytes()) {
			t.Errorf("seed %d: the threads change the metric", seed)
		}
	}
}

// Programs written before truth values were categories may use the metric's points and its Σ.
func TestATruthValueKeepsOneColumnAndItsMetricHasPoints(t *testing.T) {
	s := withCategory(0)
	for _, points := range []*array.Matrix{&s.X, &s.Y, &s.Guidance.Source, &s.Guidance.Target, &s.truth} {
		*points = points.PickColumns([]int{2, 0, 1})
	}
	s.Categories = []int{0, -1, -1}
	ctl, o := work.NewControl(1), transported(t, s.Input, Options{})
	if changes := o.Metric.Categorical.Changes[0]; min(changes.At(0, 0), changes.At(1, 1)) < 0.7 {
		t.Errorf("the table is %v", changes.Data)
	}
	moved := observed.Input{X: s.X.Clone(), Y: s.Y.Clone()}
	err := cmp.Or(o.Metric.Transform(ctl, s.X, false, moved.X), o.Metric.Transform(ctl, s.Y, true, moved.Y))
	if err = cmp.Or(err, o.Metric.Sigma(ctl, array.New(3, 3))); err != nil {
		t.Fatal(err)
	}
	if got, want := solveWith(moved, nil).Plan.(*plan.Sparse), o.Result.Plan.(*plan.Sparse); !slices.Equal(got.To, want.To) {
		t.Error("the plain plan between the transformed points is another one")
	}
}

func TestPartnersAreFoundInATableOfMostlyZeros(t *testing.T) {
	const n, seen, tracked, features = 300, 180, 15, 60
	random := newRandom(0, 1)
	before, after := array.New(2*n+tracked, features), array.New(2*n+tracked, features)
	for k := range before.Data {
		if random.Float64() < 0.1 {
			before.Data[k] = random.ExpFloat64()
		}
		if random.Float64() < 0.9 {
			after.Data[k] = before.Data[k] * math.Exp(0.2*random.NormFloat64())
		}
	}
	o := transported(t, partlyTracked(before, after, n, seen), automatic)
	if right := rightPartners(o, seen); o.Report.Population != population.Open || right < 0.85 {
		t.Errorf("%v, and %.2f of the answers are right", o.Report.Population, right)
	}
}
