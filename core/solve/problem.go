// Package solve finds transport plans: exact, entropic, partial, unbalanced and
// Laplacian-regularised. The arguments describe the problem and the package
// chooses the algorithm. A result never depends on the number of threads.
//
// The Laplacian penalty (Courty et al. 2017) is minimised here, by fully corrective Frank–Wolfe
// (Lacoste-Julien and Jaggi 2015). The other algorithms are in internal/.
package solve

import (
	"cmp"
	"math"
	"reflect"
	"regexp"
	"strings"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/work"
)

// Problem is reshapeot_problem, which the C header documents field by field. NaN
// is "not given", so start from Defaults.
type Problem struct {
	Cost       array.Matrix
	Entries    cost.Entries
	X, Y       array.Matrix
	Metric     *metric.Metric
	GroundCost cost.Named
	A, B       []float64

	Reg, Mass, Unmatched     float64
	UnbalancedA, UnbalancedB float64

	Laplace, LaplaceAlpha float64
	LaplaceNeighbors      int
	LaplaceMode           LaplaceMode

	ScaleCost      bool
	StartU, StartV []float64
	MaxIter        int64
	Tol            float64
	Gradients      bool
}

// LaplaceMode is what neighbours should have in common. The values are the C ABI's.
type LaplaceMode int

const (
	LaplacePosition LaplaceMode = iota
	LaplaceDisplacement
)

// Defaults is an exact problem without data.
func Defaults() Problem {
	unset := math.NaN()
	return Problem{
		Reg: unset, Mass: unset, Unmatched: unset, UnbalancedA: unset, UnbalancedB: unset, Tol: unset,
		Laplace: unset, LaplaceAlpha: 0.5, LaplaceNeighbors: 3,
	}
}

// FirstSet is the name, in snake case, of the first field that is not at its default; or empty.
func (p Problem) FirstSet() string {
	given, usual := reflect.ValueOf(p), reflect.ValueOf(Defaults())
	for k := range given.NumField() {
		value, standard := given.Field(k), usual.Field(k)
		unset := value.CanFloat() && math.IsNaN(value.Float())
		if !unset && !reflect.DeepEqual(value.Interface(), standard.Interface()) {
			return strings.ToLower(regexp.MustCompile(`\B[A-Z]`).ReplaceAllString(given.Type().Field(k).Name, "_$0"))
		}
	}
	return ""
}

// Status says why a solver stopped.
type Status string

const (
	Converged Status = "converged"
	MaxIter   Status = "max_iter"
	// Stalled means that the solver has stopped gaining.
	Stalled Status = "stalled"
)

// Result is a solution. Values and potentials are in units of the scaled cost.
type Result struct {
	// Plan is a *plan.Sparse or, if entropic under a cost that is not sparse, a *plan.Gibbs.
	// The latter reads the problem's cost matrix or points whenever it is visited.
	Plan   plan.Plan
	Solver string
	// Method is the route that gave the answer.
	Method             string
	Status             Status
	Value, ValueLinear float64
	U, V               []float64
	MarginalError      float64
	Iterations         int64
	CostScale          float64
	// Gap bounds how far an exact or Laplacian Value is above the least.
	Gap       float64
	Gradients *Gradients
	// Sent has the row sums of an entropic plan, as it was solved.
	Sent []float64
}

func given(option float64) bool { return !math.IsNaN(option) }

func (p *Problem) entropic() bool   { return p.Reg > 0 }
func (p *Problem) partial() bool    { return given(p.Mass) }
func (p *Problem) unbalanced() bool { return given(p.UnbalancedA) || given(p.UnbalancedB) }
func (p *Problem) priced() bool     { return given(p.Unmatched) }
func (p *Problem) matrix() bool     { return p.Cost.Given() || p.Entries.Given() }

// capped tells whether the weights are only upper bounds.
func (p *Problem) capped() bool { return p.partial() || p.priced() }

func (p *Problem) laplacian() bool { return given(p.Laplace) }

// Source checks the problem's cost, and reads nothing but the fields that define it.
func (p *Problem) Source(ctl *work.Control) (cost.Source, error) {
	source, _, err := p.surveyedSource(ctl)
	return source, err
}

// surveyedSource also gives the extent of a matrix, which its check finds anyway.
func (p *Problem) surveyedSource(ctl *work.Control) (cost.Source, *cost.Extent, error) {
	switch {
	case p.matrix() && (p.Metric != nil || p.GroundCost != cost.SqEuclideanCost):
		return nil, nil, work.Invalidf("a cost matrix and a metric were both given; give one")
	case p.Metric != nil && p.GroundCost != cost.SqEuclideanCost:
		return nil, nil, work.Invalidf("a fitted metric and a ground cost were both given; give one")
	case p.Cost.Given() && p.Entries.Given():
		return nil, nil, work.Invalidf("a dense and a sparse cost were both given; give one")
	case p.Entries.Given():
		source, err := cost.FromEntries(ctl, "C", p.Entries)
		if err != nil {
			return nil, nil, err
		}
		extent := cost.Survey(ctl, source)
		return source, &extent, nil
	case p.Cost.Given():
		source, extent, err := cost.FromMatrix(ctl, "C", p.Cost)
		return source, &extent, err
	case !p.X.Given() && !p.Y.Given():
		return nil, nil, work.Invalidf("the problem is empty: it has neither a cost matrix C nor points X and Y")
	case p.Metric == nil:
		source, err := p.GroundCost.Source(p.X, p.Y)
		return source, nil, err
	}
	source, err := p.Metric.Source(ctl, p.X, p.Y)
	return source, nil, err
}

func (p *Problem) checkOptions() error {
	return cmp.Or(p.checkRanges(), p.checkCombination())
}

func (p *Problem) checkRanges() error {
	for _, option := range []struct {
		name  string
		value float64
	}{{"reg", p.Reg}, {"mass", p.Mass}, {"unmatched", p.Unmatched}, {"laplace", p.Laplace}, {"tol", p.Tol}, {"max_iter", float64(p.MaxIter)}} {
		if option.value < 0 || math.IsInf(option.value, 0) {
			return work.Invalidf("%s is %v; it must be finite and not negative", option.name, option.value)
		}
	}
	switch {
	case p.Unmatched > 1e299:
		return work.Invalidf("unmatched is %v; it must be at most 1e299", p.Unmatched)
	case p.unbalanced() && !(p.UnbalancedA > 0 && p.UnbalancedB > 0):
		return work.Invalidf("unbalanced is (%v, %v); it needs a positive weight for each side", p.UnbalancedA, p.UnbalancedB)
	case !(p.LaplaceAlpha >= 0 && p.LaplaceAlpha <= 1):
		return work.Invalidf("laplace_alpha is %v; it must be from 0 to 1", p.LaplaceAlpha)
	case p.LaplaceNeighbors < 1:
		return work.Invalidf("laplace_neighbors is %d; it must be at least 1", p.LaplaceNeighbors)
	case p.LaplaceMode != LaplacePosition && p.LaplaceMode != LaplaceDisplacement:
		return work.Invalidf("laplace_mode %d is unknown", p.LaplaceMode)
	}
	return nil
}

func (p *Problem) checkCombination() error {
	usual := Defaults()
	for _, rule := range []struct {
		broken  bool
		message string
	}{
		{p.partial() && p.unbalanced(), "mass together with unbalanced is not offered; choose one"},
		{p.priced() && p.partial(), "unmatched together with mass is not offered; choose one"},
		{p.priced() && p.unbalanced(), "unmatched together with unbalanced is not offered; choose one"},
		{p.laplacian() && p.priced(), "laplace together with unmatched is not offered"},
		{p.Gradients && p.laplacian(), "gradients together with laplace are not offered"},
		{p.Gradients && p.ScaleCost, "gradients together with scale_cost are not offered; multiply reg by the result's cost_scale instead"},
		{p.Gradients && p.Metric != nil && p.Metric.Kernel.Kind == metric.Custom, "gradients need the kernel's derivative, which a custom kernel lacks; solve its cost matrix instead"},
		{p.laplacian() && p.Metric.TwoSpaces(), "X and Y have different features, and laplace needs them in one space"},
		{p.laplacian() && p.entropic(), "laplace together with reg is not offered"},
		{p.laplacian() && p.partial(), "laplace together with mass is not offered"},
		{p.laplacian() && p.unbalanced(), "laplace together with unbalanced is not offered"},
		{p.unbalanced() && !p.entropic(), "unbalanced without reg is not offered; give a positive reg, or use mass or unmatched for exact partial transport"},
		{p.entropic() && p.Mass == 0, "mass is 0; together with reg it must be positive"},
		{p.laplacian() && !(p.X.Given() && p.Y.Given()), "laplace needs the points X and Y for its neighbour graphs"},
		{!p.laplacian() && p.matrix() && (p.X.Given() || p.Y.Given()), "a cost matrix C and points X, Y were both given; only laplace uses both"},
		{
			!p.laplacian() && (p.LaplaceAlpha != usual.LaplaceAlpha || p.LaplaceNeighbors != usual.LaplaceNeighbors || p.LaplaceMode != usual.LaplaceMode),
			"laplace_alpha, laplace_neighbors and laplace_mode need laplace",
		},
		{given(p.Tol) && !p.entropic() && !p.laplacian(), "tol was given, but the exact solver has no tolerance; it goes with reg or laplace"},
		{(p.StartU == nil) != (p.StartV == nil), "a warm start needs both potentials, u and v"},
	} {
		if rule.broken {
			return work.Invalidf("%s", rule.message)
		}
	}
	return nil
}

// Brief tells, before any check, that the problem is sure to be solved within milliseconds.
func (p *Problem) Brief() bool {
	const mostFeatures = 64
	mostPoints := 384
	if p.X.Cols == 1 && p.Metric == nil && p.GroundCost <= cost.CityblockCost && !p.capped() && p.MaxIter == 0 && !p.Gradients && !p.ScaleCost {
		mostPoints = 1 << 15 // they only need sorting
	}
	return !p.entropic() && !p.laplacian() && !p.Entries.Given() &&
		(p.Metric == nil || p.Metric.Kernel.Kind != metric.Custom && p.Metric.From.Rows <= mostFeatures) &&
		max(p.Cost.Rows, p.Cost.Cols, p.X.Rows, p.Y.Rows) <= mostPoints && max(p.X.Cols, p.Y.Cols) <= mostFeatures
}
