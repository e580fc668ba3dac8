package transport

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/population"
	"reshapeot/internal/core/selection"
	"reshapeot/internal/core/work"
)

const large = 2*selection.SampleSize + 100

// swirl is a turn that classical OT cannot follow, with noise of about a quarter of the spacing of large snapshots.
func swirl(random *rand.Rand, p []float64) {
	p[0], p[1] = 0.8*p[0]-0.6*p[1]+0.012*random.NormFloat64(), 0.6*p[0]+0.8*p[1]+0.012*random.NormFloat64()
}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under the race detector")
	}
}

func TestLargeSnapshotsAreLinkedWholeAndTheirErrorIsStated(t *testing.T) {
	skipIfShort(t)
	for seen, want := range map[int]population.Kind{large: population.Closed, large * 7 / 10: population.Open} {
		s := partlySeen(1, large, 2, 150, seen, swirl)
		o := work.Must(Transport(work.NewControl(2), s.Input, automatic))
		r, right, actual := o.Report, rightPartners(o, seen), s.predictionError(o)
		if r.Population != want || r.Method != Refined || math.Abs(r.Overlap-float64(seen)/large) > 0.05 || right < 0.7 {
			t.Errorf("%v by %v with the overlap %.2f; %.2f of the answers are right", r.Population, r.Method, r.Overlap, right)
		}
		// On a random sample of the individuals, every hidden partner would be found.
		if stated := r.ExpectedError.Mean; stated < actual/1.6 || stated > 1.6*actual || r.UnguidedError.Mean < actual {
			t.Errorf("%v: the error is %.2g, but is stated as %.2g, and %.2g unguided", want, actual, stated, r.UnguidedError.Mean)
		}
	}
}

func TestThreadsDoNotChangeTheAnswerForLargeSnapshots(t *testing.T) {
	skipIfShort(t)
	in := partlySeen(2, large, 3, 20, large/2, swirl).Input
	one, three := transported(t, in, automatic), work.Must(Transport(work.NewControl(3), in, automatic))
	if !slices.Equal(one.Predicted.Data, three.Predicted.Data) || one.Report.ExpectedError != three.Report.ExpectedError {
		t.Fatal("they differ")
	}
}

func TestLargeSnapshotsNeedNoPairsOrSurviveShuffledOnes(t *testing.T) {
	skipIfShort(t)
	s := partlySeen(3, large, 3, 30, large, func(random *rand.Rand, p []float64) { p[0] += 1 + 0.002*random.NormFloat64() })
	shuffled, unguided := s.Input, s.Input
	shuffled.Guidance.Target = s.Guidance.Target.Pick(cycle(30, 0))
	unguided.Guidance = metric.Guidance{}
	for _, in := range []observed.Input{shuffled, unguided} {
		if right := rightPartners(work.Must(Transport(work.NewControl(2), in, automatic)), large); right < 0.99 {
			t.Errorf("with %d pairs, %.2f of the answers are right", in.Guidance.Source.Rows, right)
		}
	}
}

// No single move brings enough partners together to show that there are any.
func TestLargeSnapshotsShowTheirPartnersUnderSeveralKindsOfMove(t *testing.T) {
	skipIfShort(t)
	const n, seen = 3000, 2100
	o := work.Must(Transport(work.NewControl(2), movingClusters(0, n, seen), automatic))
	if right := rightPartners(o, seen); o.Report.Population != population.Open || right < 0.96 {
		t.Errorf("%v, and %.2f of the answers are right", o.Report.Population, right)
	}
}

func TestManyRelativesAreSampledButSingleTracksAreNot(t *testing.T) {
	const n, tracks = 6000, 1000
	in := partlySeen(4, n, 2, 0, n, swirl).Input
	for i := range int64(n) {
		in.SourceIDs = append(in.SourceIDs, min(i, tracks+(i-tracks)/5+max(tracks-i, 0)))
	}
	in.TargetIDs = in.SourceIDs
	d := work.Must(in.Check(work.NewControl(1), false))
	single := array.Where(len(d.Origins), func(k int) bool { return d.Origins[k] < tracks })
	if len(single) != tracks || d.Pairs.Count() > 10_000 || d.Pairs.Count() < 5000 || d.Tracked != n {
		t.Fatalf("%d pairs of %d sources, with %d single tracks", d.Pairs.Count(), d.Tracked, len(single))
	}
}

// On samples of the two sides, classical OT seems as good as any cost.
func TestSamplesDoNotOverruleSureLinks(t *testing.T) {
	skipIfShort(t)
	shear := func(random *rand.Rand, p []float64) {
		p[0], p[1] = p[0]+0.03*p[1]+0.001*random.NormFloat64(), p[1]+0.001*random.NormFloat64()
	}
	for seed := range uint64(4) {
		if o := transported(t, partlySeen(seed, 1500, 2, 40, 1500, shear).Input, Options{}); o.Report.Method != Refined {
			t.Errorf("seed %d: it chose %v, and %.3f of the answers are right", seed, o.Report.Method, rightPartners(o, 1500))
		}
	}
}
