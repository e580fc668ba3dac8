package transport

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/linalg"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/population"
	"reshapeot/internal/core/work"
)

func jumps(random *rand.Rand, p []float64) {
	for f := range p {
		p[f] += 0.02 * random.NormFloat64()
		if random.IntN(4) == 0 {
			p[f] += 3 * random.NormFloat64()
		}
	}
}

func fades(random *rand.Rand, p []float64) {
	for f := range p {
		p[f] = 0.4*p[f] + 0.9*random.NormFloat64()
	}
}

// anyTurn turns all features at random, always alike.
func anyTurn(features int) mover {
	turn := linalg.RowBasis(work.NewControl(1), normalPoints(newRandom(0, 0), features, features))
	return func(random *rand.Rand, p []float64) {
		before := slices.Clone(p)
		for f := range p {
			p[f] = vec.Dot(turn.Row(f), before) + 0.2*random.NormFloat64()
		}
	}
}

func TestTheScoreFindsTheFamilyThatMadeTheData(t *testing.T) {
	for _, c := range []struct {
		move            mover
		features, pairs int
		families        []string
	}{
		{jumps, 10, 12, []string{"columns"}},
		{fades, 200, 12, []string{"gain"}},
		// Once the links are found, a free regression explains them as well.
		{anyTurn(16), 16, 14, []string{"rotation", "regression", "drift"}},
	} {
		for seed := range uint64(2) {
			s := partlySeen(seed, 120, c.features, c.pairs, 120, c.move)
			o := transported(t, s.Input, automatic)
			if !slices.Contains(c.families, o.Report.Family) || rightPartners(o, 120) < 0.95 || o.Report.Warning() != "" {
				t.Errorf("%v, %.2f right: %s", c.families, rightPartners(o, 120), o.Report.Text(0))
			}
		}
	}
}

func TestASourceWithASurePartnerIsPredictedThere(t *testing.T) {
	for _, kind := range []population.Kind{population.Closed, population.Open, population.Auto} {
		s := partlySeen(0, 100, 4, 12, 100, noisyTurn)
		o := transported(t, s.Input, Options{Population: kind})
		sure := array.Where(100, func(i int) bool { return o.Partners[i] >= 0 && o.PartnerProbability[i] > 0.9 })
		if len(sure) < 90 || !slices.Equal(o.Predicted.Pick(sure).Data, s.Y.Pick(array.Pick(o.Partners, sure)).Data) {
			t.Errorf("%s: %d are sure, and not all are predicted at their partners", kind, len(sure))
		}
	}
}

func TestTrustedPairsAreNeverSetAside(t *testing.T) {
	s := newShift(0, 100, 2, 40, quarterTurn)
	s.Guidance.Target = s.Guidance.Target.Pick(newRandom(0, 0).Perm(40))
	doubted, trusted := transported(t, s.Input, Options{}).Report, transported(t, s.Input, Options{TrustPairs: true}).Report
	if len(doubted.Outliers) < 30 || len(trusted.Outliers) > 0 || trusted.Method == Classical || trusted.GuidanceWarning != "" {
		t.Errorf("%s\n%s", doubted.Text(0), trusted.Text(0))
	}
}

// Classical OT solves this too, which is no fault of the pairs.
func TestAnEasyProblemDrawsNoWarning(t *testing.T) {
	s := newShift(0, 100, 5, 30, func(random *rand.Rand, p []float64) { p[0] += 0.01 * random.NormFloat64() })
	o := transported(t, s.Input, Options{})
	if r := o.Report; s.errorOf(o.Result) > 0 || r.Warning() != "" || !strings.Contains(r.Text(0), "EM converged") {
		t.Error(r.Text(0))
	}
}

func TestAwkwardDataInTwoSpacesGiveFiniteAnswersThatSave(t *testing.T) {
	ctl := work.NewControl(1)
	for seed := range uint64(60) {
		in, options := awkward(seed)
		if in.Guidance.Source.Rows == 0 || options.Drift == Off {
			continue
		}
		mixing := normalPoints(newRandom(seed, 0), []int{1, 3, 80}[seed%3], in.Y.Cols)
		in.Y, in.Guidance.Target = linalg.MulT(ctl, in.Y, mixing), linalg.MulT(ctl, in.Guidance.Target, mixing)
		in.TwoSpaces, options.Population = true, population.Kind(seed%4)
		o := transported(t, withAwkwardIDs(in, seed), options)
		var file bytes.Buffer
		if err := o.Metric.Encode(ctl, &file); err != nil {
			t.Fatal(err)
		}
		_, err := metric.Decode(ctl, bytes.NewReader(file.Bytes()), int64(file.Len()))
		finite := array.CheckFinite("", o.Predicted.Data) == nil && !math.IsNaN(o.Result.Value)
		if err != nil || !finite || o.Predicted.Cols != mixing.Rows || strings.Contains(o.Report.Text(0), "NaN") {
			t.Fatalf("seed %d: %v\n%s", seed, err, o.Report.Text(0))
		}
	}
}

// All tracked sources lie in one corner, and their targets in the next. Their order says nothing more.
func TestShuffledPairsFromOnePlaceAreNotTakenForAMove(t *testing.T) {
	s := newShift(0, 100, 2, 40, quarterTurn)
	for k := range 40 {
		source, target := s.Guidance.Source.Row(k), s.Guidance.Target.Row(k)
		source[0], source[1] = 2+0.1*source[0], 0.1*source[1]
		target[0], target[1] = 0.1*target[0], 2+0.1*target[1]
	}
	if report := transported(t, s.Input, Options{}).Report; report.Method == Classical {
		t.Errorf("in order: %s", report.Text(0))
	}
	s.Guidance.Target = s.Guidance.Target.Pick(newRandom(0, 0).Perm(40))
	if report := transported(t, s.Input, Options{}).Report; report.Method != Classical || report.GuidanceWarning == "" {
		t.Errorf("shuffled: %s", report.Text(0))
	}
}
