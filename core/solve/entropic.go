package solve

import (
	"math"
	"slices"
	"sync"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/solve/internal/entropic"
	"reshapeot/internal/core/solve/internal/exact"
	"reshapeot/internal/core/work"
)

const entropicTolerance = 1e-9

func (t *task) solveEntropic(ctl *work.Control) (*Result, error) {
	if !(t.Reg > 1e-300 && t.Reg < 1e300) {
		return nil, work.Invalidf("reg is %v in the units of the cost; it must be from 1e-300 to 1e300", t.Reg)
	}
	t.A, t.B = slices.Clone(t.A), slices.Clone(t.B) // the plan keeps them
	p := entropic.Problem{
		Source: t.support(), A: weighted(t.A, t.rows), B: weighted(t.B, t.cols), CachedEntries: cost.Allowance(t.given),
		Reg: t.Reg, Price: math.Inf(1), RhoA: math.Inf(1), RhoB: math.Inf(1), Tol: entropicTolerance, MaxIter: t.MaxIter,
	}
	if t.Cost.Given() {
		p.CachedEntries = len(t.Cost.Data)
	}
	if !t.unbalanced() {
		limit := sync.OnceValues(func() (solution *exact.Solution, err error) {
			err = work.Run(func() error {
				solution, err = t.exactSolution(ctl.Sub(ctl.Threads()), 0)
				return err
			})
			return solution, err
		})
		p.LimitV = func() []float64 {
			solution, err := limit()
			if err == nil {
				return solution.V
			}
			if work.AsError(err).Kind != work.NoMemory {
				work.Abort(err)
			}
			return nil
		}
		// Without a feasible plan the iteration only diverges, and the exact solver can tell. For a sparse
		// cost that may take longer than the iteration does, so it waits until it is needed.
		if t.forbidden && (t.partial() || !t.priced() && (t.Cost.Given() || t.MaxIter > 0)) {
			p.LimitV()
		}
	}
	if t.priced() {
		p.Price = t.Unmatched
	}
	if t.unbalanced() {
		p.RhoA, p.RhoB = t.UnbalancedA, t.UnbalancedB
	}
	// To move all of the mass is a balanced problem, which is the easier one.
	if t.partial() && t.Mass < max(array.Sum(t.A), array.Sum(t.B))*(1-0x1p-48) {
		p.Mass = t.Mass
	}
	if given(t.Tol) {
		p.Tol = t.Tol
	}
	if t.StartV != nil {
		p.StartV = weighted(t.StartV, t.cols)
	}
	result, err := t.runEntropic(ctl, p, 0)
	if p.StartV == nil || err != nil || result.Status != Stalled {
		return result, err
	}
	// A start may change the time, but not the answer.
	p.StartV = nil
	if p.MaxIter > 0 {
		p.MaxIter -= result.Iterations
	}
	return t.runEntropic(ctl, p, result.Iterations)
}

// runEntropic solves after `earlier` iterations, and judges the plan.
func (t *task) runEntropic(ctl *work.Control, p entropic.Problem, earlier int64) (*Result, error) {
	solution, err := entropic.Solve(ctl, p)
	if err != nil {
		return nil, err
	}
	n, m := t.source.Dims()
	gibbs := &plan.Gibbs{
		Cost: t.source, U: allPoints(solution.U, t.rows, n), V: allPoints(solution.V, t.cols, m),
		RowScale: allPoints(solution.RowScale, t.rows, n), ColScale: t.B, Reg: t.Reg, CostScale: 1,
	}
	t.completeWeightless(ctl, gibbs.U, gibbs.V)
	result := &Result{Plan: gibbs, Solver: "entropic", Method: solution.Method, U: gibbs.U, V: gibbs.V, Iterations: earlier + solution.Iterations}
	t.assess(ctl, gibbs, result)
	if _, sparse := t.source.(*cost.Sparse); sparse {
		work.NeedMemory(96*float64(gibbs.Entries()), "the plan", "allow fewer pairs")
		result.Plan = plan.Sparsify(ctl, gibbs, gibbs.Entries())
	}
	switch {
	case math.IsNaN(result.Value+result.MarginalError) || math.IsInf(result.Value, 0):
		return nil, work.Invalidf("the plan's mass or value overflows; rescale the costs or the weights, or raise unbalanced")
	case result.MarginalError <= p.Tol:
		result.Status = Converged
	case t.MaxIter > 0 && result.Iterations >= t.MaxIter:
		result.Status = MaxIter
	case solution.Single:
		p.Double, p.StartV, p.MaxIter = true, solution.V, max(t.MaxIter-result.Iterations, 0)
		return t.runEntropic(ctl, p, result.Iterations)
	default:
		result.Status = Stalled
	}
	return result, nil
}

// totals are taken in single precision if the tolerance hides that.
func (t *task) totals(ctl *work.Control, gibbs *plan.Gibbs) *plan.Totals {
	if t.Tol >= plan.RoughError {
		if rough := plan.RoughTotals(ctl, gibbs); rough != nil {
			return rough
		}
	}
	return plan.Sum{Gibbs: gibbs}.Totals(ctl, t.forbidden)
}

// assess takes the values and the marginal error from the plan as users will get it.
func (t *task) assess(ctl *work.Control, gibbs *plan.Gibbs, result *Result) {
	totals := t.totals(ctl, gibbs)
	rows, cols := totals.Sent, totals.Received
	result.ValueLinear, result.Sent = totals.Cost, rows

	// log(P/ab) = (u + v − C)/reg + log(RowScale/a), so ⟨P, C⟩ drops out of the objective.
	result.Value = vec.Dot(rows, gibbs.U) + vec.Dot(cols, gibbs.V) + t.Reg*(array.Sum(t.A)*array.Sum(t.B)-array.Sum(rows))
	for i, mass := range rows {
		if mass > 0 {
			result.Value += t.Reg * mass * math.Log(gibbs.RowScale[i]/t.A[i])
		}
	}
	if t.priced() {
		result.Value += t.constraints().UnmatchedCost(rows, cols)
		result.MarginalError = t.marginalError(rows, cols) + (t.shortfall(rows, t.A, gibbs.U)+t.shortfall(cols, t.B, gibbs.V))/t.constraints().Movable()
		return
	}
	if !t.unbalanced() {
		result.MarginalError = t.marginalError(rows, cols)
		return
	}
	rowPrice, rowError := relaxedMarginal(rows, t.A, gibbs.U, t.UnbalancedA)
	colPrice, colError := relaxedMarginal(cols, t.B, gibbs.V, t.UnbalancedB)
	result.Value += rowPrice + colPrice
	result.MarginalError = (rowError + colError) / max(array.Sum(rows), entropic.LeastMass)
}

// shortfall is the mass that stays behind at points whose potentials say that none should.
func (t *task) shortfall(sums, weights, potentials []float64) (mass float64) {
	for k, weight := range weights {
		if potentials[k] < t.Unmatched {
			mass += max(weight-sums[k], 0)
		}
	}
	return mass
}

// relaxedMarginal is rho·KL(sums | weights), and the distance of the sums from those
// that are optimal for the potentials.
func relaxedMarginal(sums, weights, potentials []float64, rho float64) (price, distance float64) {
	for k, weight := range weights {
		if weight == 0 {
			continue
		}
		distance += math.Abs(sums[k] - weight*math.Exp(-potentials[k]/rho))
		switch excess := (sums[k] - weight) / weight; {
		case math.IsInf(rho, 1):
		case excess == -1:
			price += rho * weight
		default:
			price += rho * weight * ((1+excess)*math.Log1p(excess) - excess)
		}
	}
	return price, distance
}
