package transport

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/population"
	"reshapeot/internal/core/work"
)

func TestTransportFindsWhatClassicalMisses(t *testing.T) {
	for _, c := range []struct {
		name            string
		move            mover
		features, pairs int
		drift           string
		most            float64 // of classical OT's error
	}{
		{"turn", quarterTurn, 2, 12, "affine", 0.001},
		{"wave", wave, 2, 60, "kernel", 0.25},
		{"jitter", jitter, 16, 3, "affine", 0.25},
	} {
		for seed := range uint64(3) {
			s := newShift(seed, 150, c.features, c.pairs, c.move)
			outcome := transported(t, s.Input, Options{})
			got, classical := s.errorOf(outcome.Result), s.errorOf(solveWith(s.Input, nil))
			if !(got < c.most*classical) || outcome.Report.Drift != c.drift {
				t.Errorf("%s, seed %d: error %g against %g\n%s", c.name, seed, got, classical, outcome.Report.Text(0))
			}
		}
	}
}

func TestSwitchesAreObeyed(t *testing.T) {
	s := newShift(1, 100, 2, 12, quarterTurn)
	for _, refine := range []Switch{Auto, On, Off} {
		for _, drift := range []Switch{Auto, On, Off} {
			o := transported(t, s.Input, Options{Refine: refine, Drift: drift})
			if refine != Auto && (o.Report.Rounds > 0) != (refine == On) || drift != Auto && (o.Metric.Drift != nil) != (drift == On) {
				t.Errorf("refine %d, drift %d: %s", refine, drift, o.Report.Text(0))
			}
		}
	}
}

func TestRefinementNeedsNoPairs(t *testing.T) {
	s := newShift(1, 150, 16, 0, jitter)
	got, classical := s.errorOf(transported(t, s.Input, Options{Refine: On}).Result), s.errorOf(solveWith(s.Input, nil))
	if !(got < classical/2) {
		t.Errorf("error %g against %g", got, classical)
	}
}

func TestShuffledGuidanceGivesClassicalAndAWarning(t *testing.T) {
	for seed := range uint64(5) {
		s := newShift(seed, 100, 2, 40, quarterTurn)
		s.Guidance.Target = s.Guidance.Target.Pick(newRandom(seed, 0).Perm(40))
		o := transported(t, s.Input, Options{})
		if s.errorOf(o.Result) != s.errorOf(solveWith(s.Input, nil)) || !strings.Contains(o.Report.Warning(), "no benefit") {
			t.Errorf("seed %d: %s", seed, o.Report.Text(0))
		}
	}
}

// More pairs and points than are sampled, so most pairs are ranked without being hidden.
func TestWrongPairsAreNamedAndDoNoHarm(t *testing.T) {
	s := newShift(2, 600, 2, 900, quarterTurn)
	var wrong []int
	for k := 0; k < 900; k += 10 {
		if target := s.Guidance.Target.Row(k); math.Hypot(target[0], target[1]) > 1 {
			target[0], target[1], wrong = -target[0], -target[1], append(wrong, k)
		}
	}
	o := transported(t, s.Input, Options{})
	missed := slices.ContainsFunc(wrong, func(k int) bool { return !slices.Contains(o.Report.Outliers, k) })
	if missed || len(o.Report.Outliers) > len(wrong)+9 || s.errorOf(o.Result) > 1e-3 {
		t.Errorf("error %g and outliers %v, want %v", s.errorOf(o.Result), o.Report.Outliers, wrong)
	}
}

// A single pair leaves nothing to train on, so these methods must equal a plain solve in standard units.
func TestHeldOutErrorIsThatOfAPlanWithThePairInside(t *testing.T) {
	s := newShift(3, 60, 2, 1, quarterTurn)
	whole := observed.Input{X: array.Stack(s.X, s.Guidance.Source), Y: array.Stack(s.Y, s.Guidance.Target)}
	var want float64
	scale := observed.StandardUnits(s.X, s.Y)
	solveWith(observed.Input{X: whole.X.Divided(scale), Y: whole.Y.Divided(scale)}, nil).Plan.Visit(work.NewControl(1), 60, 61, func(_ int, cols []int, _ []float64) {
		got, truth := whole.Y.Row(cols[0]), whole.Y.Row(60)
		want = math.Hypot(got[0]-truth[0], got[1]-truth[1])
	})
	errors := transported(t, s.Input, Options{}).Report.Errors
	for _, method := range []Method{Reshaped, Drifted} {
		if want == 0 || math.Abs(errors[method].Mean-want) > 1e-12 {
			t.Errorf("%s: %g, want %g", method, errors[method].Mean, want)
		}
	}
}

func TestThreadsDoNotChangeTheAnswer(t *testing.T) {
	s := newShift(4, 120, 2, 30, wave)
	for kind := range population.Auto {
		answers := map[string]bool{}
		for threads := 1; threads <= 3; threads++ {
			o := work.Must(Transport(work.NewControl(threads), s.Input, Options{Population: kind, Seed: 5}))
			answers[fmt.Sprint(denseOf(o), o.Result.Value, o.Answers, *o.Report)] = true
		}
		if len(answers) != 1 {
			t.Errorf("%s: %d different answers", kind, len(answers))
		}
	}
}

func TestUnitsAndOriginDoNotMatter(t *testing.T) {
	for _, c := range []struct{ scale, origin float64 }{{1e-60, 0}, {1e60, 0}, {1, 1e9}} {
		s := newShift(5, 100, 2, 12, quarterTurn)
		for _, points := range []array.Matrix{s.X, s.Y, s.truth, s.Guidance.Source, s.Guidance.Target} {
			for k, value := range points.Data {
				points.Data[k] = c.origin + c.scale*value
			}
		}
		if got := s.errorOf(transported(t, s.Input, Options{}).Result); got != 0 {
			t.Errorf("%+v: error %g", c, got)
		}
	}
}

// awkward draws small data with repeats, constant columns, idle pairs and zero weights.
func awkward(seed uint64) (observed.Input, Options) {
	random := newRandom(seed, 7)
	d, count := []int{1, 2, 5, 70}[random.IntN(4)], []int{0, 1, 2, 3, 5, 9, 25}[random.IntN(7)]
	grain := []float64{1e-9, 1, 100}[random.IntN(3)]
	points := func(rows int) array.Matrix {
		m := normalPoints(random, rows, d)
		for k, value := range m.Data {
			if m.Data[k] = grain * math.Round(value/grain); k%d == 1 {
				m.Data[k] = 3
			}
		}
		return m
	}
	data := observed.Input{X: points(1 + random.IntN(40)), Y: points(1 + random.IntN(40)), Guidance: metric.Guidance{Source: points(count), Target: points(count)}}
	if random.IntN(3) == 0 {
		data.Guidance.Target = data.Guidance.Source
	}
	if random.IntN(2) == 0 {
		data.A, data.Guidance.Tracks = make([]float64, data.X.Rows), make([]int64, count)
		for range 30 {
			data.A[random.IntN(data.X.Rows)] += math.Exp(5 * random.NormFloat64())
		}
		array.ScaleTo(1, data.A)
		for k := range count {
			data.Guidance.Tracks[k] = random.Int64N(3)
		}
	}
	o := Options{Refine: Switch(random.IntN(3)), Drift: Switch(random.IntN(3)), Seed: seed}
	if count == 0 && o.Drift == On {
		o.Refine = On
	}
	return data, o
}

func TestAwkwardDataGiveAMetricThatSavesAndSolvesTheSame(t *testing.T) {
	ctl := work.NewControl(1)
	for seed := range uint64(150) {
		d, options := awkward(seed)
		o := transported(t, d, options)
		var file bytes.Buffer
		if err := o.Metric.Encode(ctl, &file); err != nil {
			t.Fatal(err)
		}
		loaded, err := metric.Decode(ctl, bytes.NewReader(file.Bytes()), int64(file.Len()))
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if again := solveWith(d, loaded); fmt.Sprint(again.Plan) != fmt.Sprint(o.Result.Plan) || !(o.Result.MarginalError < 1e-9) {
			t.Fatalf("seed %d: the plan differs, or misses its weights by %g", seed, o.Result.MarginalError)
		}
		if slices.ContainsFunc(o.Report.OutlierProbability, math.IsNaN) || strings.Contains(o.Report.Text(0), "NaN") {
			t.Fatalf("seed %d: %v\n%s", seed, o.Report.OutlierProbability, o.Report.Text(0))
		}
	}
}

func TestBadInputNamesItsCause(t *testing.T) {
	for words, spoil := range map[string]func(d *observed.Input, o *Options){
		"Y[0, 1] is +Inf":           func(d *observed.Input, _ *Options) { d.Y.Data[1] = math.Inf(1) },
		"tracked_target[0, 0]":      func(d *observed.Input, _ *Options) { d.Guidance.Target.Data[0] = math.Inf(1) },
		"a sums to 2 but b sums":    func(d *observed.Input, _ *Options) { d.A = []float64{1, 1, 0, 0} },
		"tracks has length 1":       func(d *observed.Input, _ *Options) { d.Guidance.Tracks = []int64{0} },
		"tracked pairs sum to 0":    func(d *observed.Input, _ *Options) { d.Guidance.Weights = []float64{0, 0} },
		"4 source ids and 0 target": func(d *observed.Input, _ *Options) { d.SourceIDs = make([]int64, 4) },
		"tracked_source has shape":  func(d *observed.Input, _ *Options) { d.X, d.Y = array.New(4, 3), array.New(4, 3) },
		"nothing to fit":            func(d *observed.Input, o *Options) { d.Guidance, o.Drift = metric.Guidance{}, On },
	} {
		d, o := newShift(0, 4, 2, 2, quarterTurn).Input, Options{}
		spoil(&d, &o)
		if _, err := Transport(work.NewControl(1), d, o); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
}

func BenchmarkTransport(b *testing.B) {
	for _, s := range []shift{newShift(0, 300, 2, 40, jitter), newShift(0, 300, 24, 5, jitter)} {
		b.Run(fmt.Sprint(s.X.Cols, " features"), func(b *testing.B) {
			for b.Loop() {
				transported(b, s.Input, Options{})
			}
		})
	}
}
