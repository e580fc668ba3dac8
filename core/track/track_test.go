package track

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/associate"
	"reshapeot/internal/core/work"
)

func randomFactor(random *rand.Rand, in, out int) factor {
	f := factor{table: array.New(in+1, out+1), twins: array.New(out, out), begins: random.Float64(), newcomers: 1}
	for k := range f.table.Data {
		f.table.Data[k] = random.Float64()
	}
	eachTwo(out, func(b, c int) {
		f.twins.Set(b, c, random.Float64())
		f.twins.Set(c, b, f.twins.At(b, c))
	})
	return f
}

// weightAt is that of one detection, when the links are the set bits.
func weightAt(g graph, f factor, i, links int) (weight float64, divides bool) {
	in := array.Where(len(g.incoming[i]), func(a int) bool { return links>>g.incoming[i][a]&1 == 1 })
	out := array.Where(len(g.targets(i)), func(b int) bool { return links>>(g.start[i]+b)&1 == 1 })
	switch {
	case len(in) > 1 || len(out) > 2:
		return 0, false
	case len(out) == 2 && len(in) == 0:
		return f.begins * f.twins.At(out[0], out[1]), true
	case len(out) == 2:
		return f.twins.At(out[0], out[1]), true
	}
	return f.table.At(append(in, f.table.Rows-1)[0], append(out, f.table.Cols-1)[0]), false
}

func TestPropagationOnATreeEqualsTheSumOverAllTracks(t *testing.T) {
	const mother = 2
	g := newGraph([][]int{{2}, {2, 3}, {4, 5, 6}, {7}, nil, nil, nil, nil})
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 0))
		var factors []factor
		for i, incoming := range g.incoming {
			factors = append(factors, randomFactor(random, len(incoming), len(g.targets(i))))
		}
		byLink := make([]float64, len(g.to))
		var total, dividing float64
		for links := range 1 << len(g.to) {
			weight := 1.0
			for i, f := range factors {
				own, _ := weightAt(g, f, i, links)
				weight *= own
			}
			total += weight
			if _, divides := weightAt(g, factors[mother], mother, links); divides {
				dividing += weight
			}
			for k := range byLink {
				byLink[k] += weight * float64(links>>k&1)
			}
		}
		p := propagate(work.NewControl(1), g, factors)
		for k, probability := range p.link {
			if math.Abs(probability-byLink[k]/total) > 1e-9 {
				t.Errorf("seed %d: link %d has %v, not %v", seed, k, probability, byLink[k]/total)
			}
		}
		if math.Abs(p.logLikelihood-math.Log(total))+math.Abs(p.divides[mother]-dividing/total) > 1e-9 {
			t.Errorf("seed %d: %v and %v are not %v and %v", seed, p.logLikelihood, p.divides[mother], math.Log(total), dividing/total)
		}
	}
}

func TestTheDensityOfAVelocityIntegratesToOneAboutItsMean(t *testing.T) {
	const side, step = 400, 0.1
	m := mixture{experts: []expert{vagueExpert(2, 2, 1, 0.25), vagueExpert(2, 2, 0, 1)}, vagueSay: 1}
	grid := array.New(side*side, 2)
	for k := range grid.Rows {
		copy(grid.Row(k), []float64{step * float64(k/side-side/2), step * float64(k%side-side/2)})
	}
	f, masses, mean := m.newForecast(), make([]float64, grid.Rows), make([]float64, 2)
	f.given([]float64{2, -1})
	f.about(grid)
	f.addDensities(masses, step*step, array.Ones(grid.Rows))
	f.addMean(mean, 1)
	if moments := grid.WeightedSum(masses); math.Abs(array.Sum(masses)-1) > 1e-3 ||
		math.Hypot(moments[0]-1, moments[1]+0.5) > 0.01 || math.Hypot(mean[0]-1, mean[1]+0.5) > 1e-12 {
		t.Errorf("the mass is %v, with the moments %v and the mean %v", array.Sum(masses), moments, mean)
	}
}

func TestTheChosenLinksHaveTheMostExpectedRight(t *testing.T) {
	// The likeliest link would shut out two that are worth more together. The last is too unlikely to pay.
	links := associate.Links{From: []int{0, 0, 1, 4, 6}, To: []int{2, 3, 2, 5, 7}, Probability: []float64{0.52, 0.48, 0.48, 0.6, 0.1}}
	divides := make([]float64, 8)
	if got := choose(work.NewControl(1), links, divides); !slices.Equal(got, []bool{false, true, true, true, false}) {
		t.Errorf("got %v", got)
	}
	divides[0] = 0.9
	if got := choose(work.NewControl(1), links, divides); !slices.Equal(got, []bool{true, true, false, true, false}) {
		t.Errorf("with a mother, got %v", got)
	}
}

func TestNoLinkPassesOverAStretch(t *testing.T) {
	const n = 40_000
	random, targets := rand.New(rand.NewPCG(1, 1)), make([][]int, n)
	for i := range n - 100 {
		targets[i] = []int{i + 1 + random.IntN(99)}
	}
	targets[5000] = []int{25_000}
	g := newGraph(targets)
	ends := g.stretches()
	stretchOf := func(i int) int {
		next, _ := slices.BinarySearch(ends, i+1)
		return next - 1
	}
	for k, i := range g.from {
		if stretchOf(g.to[k]) > stretchOf(i)+1 {
			t.Fatalf("the link from %d to %d passes over one of %v", i, g.to[k], ends)
		}
	}
	visits := make([]float64, n)
	ends.each(work.NewControl(2), func(lo, hi int, _ *sums) {
		for i := lo; i < hi; i++ {
			visits[i]++
		}
	})
	if len(ends) < 6 || !slices.Equal(visits, array.Ones(n)) {
		t.Fatalf("the stretches %v do not hold each detection once", ends)
	}
}

func TestTheDensityOfALinksEndIntegratesToOneAfterAnyTime(t *testing.T) {
	const side, step = 500, 0.4
	for _, duration := range []float64{0.5, 3} {
		// The first detection is followed by a whole grid of them.
		s := &scene{places: array.New(1+side*side, 2), clock: []float64{0, duration}, frame: slices.Repeat([]int{1}, 1+side*side)}
		s.frame[0] = 0
		for k := range side * side {
			copy(s.places.Row(1+k), []float64{step * float64(k/side-side/2), step * float64(k%side-side/2)})
		}
		vague := mixture{experts: []expert{vagueExpert(4, 2, 0, 1)}, vagueSay: 1}
		f, masses := s.newForecaster(moves{first: vague, later: vague, flow: array.New(1, 2)}), make([]float64, side*side)
		f.from(0)
		f.towards(0, array.Range(1 + side*side)[1:])
		f.first.addDensities(masses, step*step*s.jacobian(0, 1), f.precisions)
		if total := array.Sum(masses); math.Abs(total-1) > 0.01 {
			t.Errorf("after %v the mass is %v", duration, total)
		}
	}
}
