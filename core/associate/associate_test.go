package associate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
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

// On a graph without cycles belief propagation is exact, so it must agree with a sum over all matchings.
func TestPropagationIsExactOnATree(t *testing.T) {
	const overlap, n, m = 0.5, 5, 4
	g := newGraph(n, 2, []int{0, 1, 1, 2, 2, 3, 2, 4}, make([]float64, 8))
	p := Problem{g, normalPoints(1, 1, 8).Data, normalPoints(0, 1, m).Data}
	var got *Posterior
	for range 60 {
		got = p.Solve(ctl, Overlap{overlap, true}, got)
	}
	arrivals, arrival, density := m-overlap*n, make([]float64, m), make([]float64, len(g.To))
	for j := range arrival {
		arrival[j] = arrivals * (1 - got.offspring) * math.Exp(p.LogBackground[j])
	}
	for k, contrast := range p.contrasts(ctl) {
		density[k] = (1-got.odd)*math.Exp(p.LogDensity[k]) + got.odd*math.Exp(contrast+p.LogBackground[g.To[k]])
		arrival[g.To[k]] += arrivals * got.offspring * density[k] / n
	}
	var total float64
	marginals := make([]float64, len(g.To))
	var extend func(i int, chosen []int, weight float64)
	extend = func(i int, chosen []int, weight float64) {
		if i == n {
			for _, k := range chosen {
				marginals[k] += weight
			}
			total += weight
			return
		}
		extend(i+1, chosen, weight*(1-overlap))
		for k := g.Start[i]; k < g.Start[i+1]; k++ {
			if !slices.Contains(array.Pick(g.To, chosen), g.To[k]) {
				extend(i+1, append(slices.Clone(chosen), k), weight*overlap*density[k]/arrival[g.To[k]])
			}
		}
	}
	extend(0, nil, 1)
	want := math.Log(total) - arrivals
	for _, intensity := range arrival {
		want += math.Log(intensity)
	}
	vec.Scale(marginals, 1/total)
	if vec.SquaredDistance(marginals, got.Partner) > 1e-8 || math.Abs(got.LogLikelihood-want) > 1e-5 {
		t.Errorf("got %v and %g, want %v and %g", got.Partner, got.LogLikelihood, marginals, want)
	}
}

// studentProblem has an unnormalised t density of the given width, and a flat background.
func studentProblem(x, y array.Matrix, width, logBackground float64) Problem {
	proposal := Proposal{cost.Squared(y, x), 6 * width * width, 3 + float64(x.Cols)/2}
	p := Problem{Graph: Sample(ctl, proposal, 0), LogBackground: slices.Repeat([]float64{logBackground}, y.Rows)}
	for k, i := range p.From {
		p.LogDensity = append(p.LogDensity, -proposal.Power*math.Log1p(proposal.Costs.At(p.To[k], i)/proposal.Offset))
	}
	return p
}

// The noise spans far more sources than a target has arcs.
func TestSampledArcsSumAsAllPairsDo(t *testing.T) {
	x, y := normalPoints(0, 400, 2), normalPoints(1, 300, 2)
	p := studentProblem(x, y, 1, 0)
	var got, want, unweighted float64
	for k, logDensity := range p.LogDensity {
		got += math.Exp(logDensity + p.LogInflation[k])
		unweighted += math.Exp(logDensity)
	}
	for k := range x.Rows * y.Rows {
		want += math.Pow(1+vec.SquaredDistance(x.Row(k/y.Rows), y.Row(k%y.Rows))/6, -4)
	}
	if math.Abs(got/want-1) > 0.05 || unweighted > want/2 {
		t.Errorf("got %g (%g unweighted), want %g", got, unweighted, want)
	}
}

// The background beats every link by hundreds of nats, as it may where a density in many dimensions is off.
func TestContrastFindsPartnersButMakesNoneOfStrangers(t *testing.T) {
	x, y := normalPoints(0, 200, 40), normalPoints(0, 200, 40)
	vec.Axpy(y.Data, 0.4, normalPoints(1, 200, 40).Data)
	found := studentProblem(x, y, 0.4, 300).Solve(ctl, Overlap{Share: 0.5}, nil)
	var right []int
	for i, links := range found.Links() {
		if Likeliest(links).Target == i {
			right = append(right, i)
		}
	}
	if found.Overlap() < 0.9 || len(right) < 198 {
		t.Errorf("the overlap is %g, and %d links are right", found.Overlap(), len(right))
	}
	strangers := studentProblem(x, normalPoints(2, 200, 40), 0.4, 300).Solve(ctl, Overlap{Share: 0.5}, nil)
	if strangers.Overlap() > 0.1 || strangers.SureShare() > 0 {
		t.Errorf("among strangers the overlap is %g", strangers.Overlap())
	}
}

// A sampled arc stands for many. Its weight counts them all, but it is no likelier than any of them.
func TestASampledLinkClaimsOnlyItsOwnProbability(t *testing.T) {
	x, y := normalPoints(0, 400, 2), normalPoints(1, 400, 2)
	var weights, claims float64
	for _, links := range studentProblem(x, y, 1, -3).Solve(ctl, Overlap{Share: 0.9, Fixed: true}, nil).Links() {
		for _, link := range links {
			weights += link.Weight / 400
			claims += link.Probability / 400
		}
	}
	if weights < 0.7 || claims > weights/3 {
		t.Errorf("a source's links weigh %.2f, and claim %.2f", weights, claims)
	}
}

func TestARevisedPosteriorIsThatOfTheRevisedProblem(t *testing.T) {
	x, y := normalPoints(0, 60, 5), normalPoints(0, 50, 5)
	vec.Axpy(y.Data, 0.3, normalPoints(1, 50, 5).Data)
	first := studentProblem(x, y, 0.3, -6).Solve(ctl, Overlap{Share: 0.5}, nil)
	other, overlap := studentProblem(x, y, 0.3, -2), Overlap{Share: 0.2, Fixed: true}
	got, want := first.Revised(ctl, other.LogBackground, overlap, nil), other.Solve(ctl, overlap, nil)
	if !slices.Equal(got.Partner, want.Partner) || got.LogLikelihood != want.LogLikelihood {
		t.Errorf("the log-likelihood is %g, want %g", got.LogLikelihood, want.LogLikelihood)
	}
	if slices.Equal(got.Partner, first.Partner) {
		t.Error("the revision changed no link")
	}
}
