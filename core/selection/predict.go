package selection

import (
	"cmp"
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/associate"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/work"
)

// Steps of Weiszfeld's algorithm. It starts at the mean, and the mean distance is flat near its least.
const medianSteps = 6

// belief is where one source has gone: to one of some targets or, unseen, to about its forecast.
type belief struct {
	targets          []int
	weights          []float64
	unseen, variance float64
	forecast         []float64
}

// median writes the geometric median, which has the least expected distance from the truth. It returns the
// target that is the median by being likelier than all else together, or −1. Otherwise it iterates as
// Weiszfeld's algorithm does (as R's Gmedian describes it). The forecast stands in for what a target lacks.
func (b belief) median(out []float64, targets array.Matrix) (sure int) {
	total := b.unseen + vec.Sum(b.weights)
	if k := slices.IndexFunc(b.weights, func(weight float64) bool { return weight > total/2 }); k >= 0 {
		copy(out, targets.Row(b.targets[k]))
		array.Fill(out, b.forecast)
		return b.targets[k]
	}
	likely := array.Where(len(b.weights), func(k int) bool { return b.weights[k] > associate.Faint*total })
	points := targets.Pick(array.Pick(b.targets, likely)).Minus(b.forecast).FilledWith(nil)
	weights := array.Pick(b.weights, likely)
	pulls, unseenPull, at := slices.Clone(weights), b.unseen, make([]float64, len(out))
	for range medianSteps {
		clear(at)
		whole := unseenPull + vec.Sum(pulls)
		for k, pull := range pulls {
			vec.Axpy(at, pull/whole, points.Row(k))
		}
		unseenPull = b.unseen / math.Sqrt(vec.Dot(at, at)+b.variance)
		for k, weight := range weights {
			pulls[k] = weight / math.Sqrt(vec.SquaredDistance(at, points.Row(k))+1e-12*b.variance)
		}
	}
	copy(out, b.forecast)
	vec.Axpy(out, 1, at)
	return -1
}

// medians has that of each source from first on, and the target that it is or −1. Sources and targets
// are the rows of the Data that the posterior links.
func (f Fit) medians(ctl *work.Control, p *associate.Posterior, sources, targets []int, first int,
) (array.Matrix, []int) {
	means, variance := f.Model.Forecast()
	points, count := f.SeenTargets().Pick(targets), len(sources)-first
	positions, partners := array.New(count, points.Cols), make([]int, count)
	ctl.Spans(count, 256, func(_, lo, hi int) {
		for k := lo; k < hi; k++ {
			i := first + k
			from, to := p.Start[i], p.Start[i+1]
			b := belief{p.To[from:to], p.Partner[from:to], p.Unmatched[i], variance, means.Row(sources[i])}
			partners[k] = b.median(positions.Row(k), points)
		}
	})
	return positions, partners
}

// Predictions has the later position of each source of the snapshot, given the targets, in the user's units.
// Where that is a target, partners has it, and else −1.
func (f Fit) Predictions(ctl *work.Control) (positions array.Matrix, partners []int) {
	positions, partners = f.medians(ctl, f.Posterior, array.Range(f.N), array.Range(f.M), 0)
	return f.Given(positions), partners
}

// HeldOutResiduals hides some pairs, which the model must not trust, in the snapshots. It gives what
// Predictions then miss them by, in standard units: with their targets added too, and without.
func (f Fit) HeldOutResiduals(ctl *work.Control, pairs []int) (seen, unseen array.Matrix) {
	among := cmp.Or(f.part, &Part{array.Range(f.N), array.Range(f.M)})
	n, m := len(among.Sources), len(among.Targets)
	sources := slices.Concat(among.Sources, array.Pick(f.Pairs.From, pairs))
	targets := slices.Concat(among.Targets, array.Pick(f.Pairs.To, pairs))
	// A part has fewer arrivals, but they are as dense where it lies.
	logBackground := array.Pick(f.LogBackground, targets)
	vec.Axpy(logBackground, math.Log(float64(f.M)/float64(m)), array.Ones(len(targets)))
	graph := associate.Sample(ctl, f.Model.Proposal(sources, targets), f.Seed)
	truth := f.Targets.Pick(targets[m:])
	residuals := func(added int) array.Matrix {
		shown := targets[:m+added]
		problem := associate.Problem{Graph: graph.FirstTargets(len(shown)), LogBackground: logBackground[:len(shown)]}
		problem.LogDensity = f.Model.LogDensities(ctl, array.Pick(sources, problem.From), array.Pick(shown, problem.To))
		share := f.Posterior.Overlap() * float64(n+added) / float64(len(sources))
		posterior := problem.Solve(ctl, associate.Overlap{Share: max(share, prior.Model.Strays), Fixed: true}, nil)
		positions, _ := f.medians(ctl, posterior, sources, shown, n)
		return positions.Less(truth)
	}
	return residuals(len(pairs)), residuals(0)
}

// Doubt is the mean distance by which the posterior itself expects Predictions to miss a partner that
// is among the targets. The features are multiplied by scale.
func (f Fit) Doubt(ctl *work.Control, scale []float64) float64 {
	p := f.Posterior
	positions, _ := f.medians(ctl, p, array.Range(f.N), array.Range(f.M), 0)
	positions, targets := positions.Times(scale), f.Targets.Times(scale)
	var misses float64
	for i := range f.N {
		ctl.Poll()
		for arc := p.Start[i]; arc < p.Start[i+1]; arc++ {
			misses += p.Partner[arc] * math.Sqrt(vec.SquaredDistance(positions.Row(i), targets.Row(p.To[arc])))
		}
	}
	return misses / max(vec.Sum(p.Partner), 1e-300)
}
