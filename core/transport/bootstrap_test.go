package transport

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"reshapeot/internal/core/explain"
	"reshapeot/internal/core/population"
	"reshapeot/internal/core/work"
)

func bootstrap(draws int, paired bool) Bootstrap {
	return Bootstrap{Explain: explain.Defaults(), Draws: draws, Level: 0.9, Paired: paired}
}

// At a standard normal x, each move has a known mean square in each feature.
func TestIntervalsCoverAboutAsOftenAsTheySay(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	stretch := func(_ *rand.Rand, p []float64) { p[0] = 2*p[0] + 3 }
	shear := func(random *rand.Rand, p []float64) {
		p[0], p[1], p[2] = p[0]+2*p[1], p[1]+1+0.05*random.NormFloat64(), p[2]+0.5*p[0]
	}
	for _, c := range []struct {
		name            string
		move            mover
		points, tracked int
		paired          bool
		truth           []float64
	}{
		{"a line, paired", stretch, 100, 0, true, []float64{10}},
		{"a line, strangers", stretch, 100, 0, false, []float64{10}},
		{"a turn that takes pairs to see", quarterTurn, 100, 10, true, []float64{2, 2}},
		{"a shear in three dimensions", shear, 100, 10, true, []float64{4, 1.0025, 0.25}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			var covered, intervals float64
			for seed := range uint64(400 / len(c.truth)) {
				d := newShift(seed, c.points, len(c.truth), c.tracked, c.move).Input
				if !c.paired {
					d.Y = newShift(seed+1000, c.points, len(c.truth), 0, c.move).Y
				}
				found := work.Must(Intervals(work.NewControl(1), d, bootstrap(100, c.paired)))
				for f, truth := range c.truth {
					if intervals++; found.Lower[f] < truth && truth < found.Upper[f] {
						covered++
					}
				}
			}
			// 100 draws take 2 points off a percentile interval's level, and the share has a standard error of 1.7.
			if share := covered / intervals; share < 0.83 || share > 0.95 {
				t.Errorf("%.3f of the intervals at 90%% cover the truth", share)
			}
		})
	}
}

func TestIntervalsSurroundTransportAndRepeat(t *testing.T) {
	s, ctl := newShift(0, 60, 2, 10, quarterTurn), work.NewControl(1)
	found := work.Must(Intervals(ctl, s.Input, bootstrap(20, true)))
	for f, want := range work.Must(explain.Explain(ctl, work.Must(Transport(ctl, s.Input, Options{})).Result.Plan, s.X, s.Y, explain.Defaults())).Features {
		if found.Estimate[f] != want || !(found.Lower[f] < want && want < found.Upper[f]) {
			t.Errorf("%+v does not surround %g", found, want)
		}
	}
	other := bootstrap(20, true)
	other.Seed = 1
	same, reseeded := work.Must(Intervals(work.NewControl(2), s.Input, bootstrap(20, true))), work.Must(Intervals(ctl, s.Input, other))
	if fmt.Sprint(same) != fmt.Sprint(found) || fmt.Sprint(reseeded) == fmt.Sprint(found) {
		t.Errorf("got %v, then %v; and %v with another seed", found, same, reseeded)
	}
}

func TestIntervalsOfAwkwardDataAreFinite(t *testing.T) {
	for seed := range seeds(80) {
		d, options := awkward(seed)
		o := bootstrap(3, seed%2 == 0)
		o.Options = options
		o.Population = population.Kind(seed / 2 % 4)
		if seed%3 == 0 {
			d = withAwkwardIDs(d, seed)
		}
		found := work.Must(Intervals(work.NewControl(1), d, o))
		for f, upper := range found.Upper {
			if !(0 <= found.Lower[f] && found.Lower[f] <= upper && upper < math.MaxFloat64) {
				t.Fatalf("seed %d: %+v", seed, found)
			}
		}
	}
}
