package solve

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/work"
)

// Gradients are those of the value. By the envelope theorem they are read off the solution,
// and the one in the cost matrix is the plan.
type Gradients struct {
	A, B []float64
	// X and Y are absent for a cost matrix.
	X, Y array.Matrix
}

func (t *task) gradients(ctl *work.Control, r *Result) *Gradients {
	rowOffers, colOffers := t.cTransforms(ctl, r)
	totalA, totalB := array.Sum(t.A), array.Sum(t.B)
	g := &Gradients{
		A: t.weightSlopes(rowOffers, slices.Max(weighted(r.U, t.rows)), t.UnbalancedA, totalB),
		B: t.weightSlopes(colOffers, slices.Max(weighted(r.V, t.cols)), t.UnbalancedB, totalA),
	}
	if !t.capped() && !t.unbalanced() {
		// b is rescaled to the total of a, so only a can change the mass.
		mean := vec.Dot(weighted(g.B, t.cols), weighted(t.B, t.cols)) / totalB
		for i := range g.A {
			g.A[i] += mean
		}
		for j := range g.B {
			g.B[j] -= mean
		}
	}
	if t.Metric != nil {
		g.X, g.Y = t.Metric.Slopes(ctl, r.Plan, t.X, t.Y)
	} else if t.X.Given() {
		x, y, ground := t.given.(*cost.Points).Clouds()
		inX, inY := plan.Slopes(ctl, r.Plan, ground, x.Points, y.Points)
		g.X, g.Y = t.GroundCost.PullBack(t.X, inX), t.GroundCost.PullBack(t.Y, inY)
	}
	return g
}

// cTransforms are the potentials at which each point, also one without weight, would place all
// of a little more weight. They are soft minima in an entropic problem.
func (t *task) cTransforms(ctl *work.Control, r *Result) (u, v []float64) {
	absent := func(potentials, weights []float64) []float64 {
		potentials = slices.Clone(potentials)
		for _, k := range weightless(weights) {
			potentials[k] = math.Inf(-1)
		}
		return potentials
	}
	u, _ = cost.CTransform(ctl, t.source, absent(r.V, t.B))
	v, _ = cost.CTransformByColumn(ctl, t.source, absent(r.U, t.A))
	if !t.entropic() {
		return u, v
	}
	ones := func(count int) []float64 { return slices.Repeat([]float64{1}, count) }
	bounded := func(potentials []float64) []float64 {
		potentials = slices.Clone(potentials)
		for k := range potentials {
			potentials[k] = min(potentials[k], 1e300)
		}
		return potentials
	}
	rows, _ := plan.Marginals(ctl, &plan.Gibbs{Cost: t.source, U: bounded(u), V: r.V, RowScale: ones(len(u)), ColScale: t.B, Reg: t.Reg, CostScale: 1})
	_, cols := plan.Marginals(ctl, &plan.Gibbs{Cost: t.source, U: r.U, V: bounded(v), RowScale: t.A, ColScale: ones(len(v)), Reg: t.Reg, CostScale: 1})
	for side, sums := range [][]float64{rows, cols} {
		for k, sum := range sums {
			[][]float64{u, v}[side][k] -= t.Reg * math.Log(sum)
		}
	}
	return u, v
}

// weightSlopes turns the c-transforms of one side, in place, into the dual objective's slopes in its weights.
func (t *task) weightSlopes(offers []float64, highest, rho, otherTotal float64) []float64 {
	for k, offer := range offers {
		// slope is that of the marginal's own term, and share the part of the weight that moves.
		slope, share := offer, 1.0
		switch {
		case t.partial():
			slope, share = min(offer-highest, 0), math.Exp(min(highest-offer, 0)/t.Reg)
		case t.priced():
			slope, share = min(offer, t.Unmatched), math.Exp(min(t.Unmatched-offer, 0)/t.Reg)
		case t.unbalanced() && !math.IsInf(rho, 1):
			slope, share = -rho*math.Expm1(-offer/(rho+t.Reg)), math.Exp(-offer/(rho+t.Reg))
		}
		if offers[k] = slope; t.entropic() {
			offers[k] += t.Reg * (otherTotal - share)
		}
	}
	return offers
}
