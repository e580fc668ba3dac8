package solve

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/solve/internal/exact"
	"reshapeot/internal/core/work"
)

func (t *task) solveExact(ctl *work.Control) (*Result, error) {
	solution, err := t.exactSolution(ctl, t.MaxIter)
	if err != nil {
		return nil, err
	}
	n, m := t.source.Dims()
	result := &Result{
		Solver: "exact", Status: MaxIter, Iterations: solution.Pivots,
		U: allPoints(solution.U, t.rows, n), V: allPoints(solution.V, t.cols, m),
	}
	moves := solution.Plan
	if t.rows != nil {
		moves.Spread(n, m, t.rows, t.cols)
	}
	if result.Plan = moves; solution.Optimal {
		result.Status = Converged
	}
	if account := solution.Account; account != nil && !t.capped() {
		t.completeWeightless(ctl, result.U, result.V)
		result.Value, result.ValueLinear, result.MarginalError = account.Cost, account.Cost, account.MarginalError
	} else if err := t.assessEntries(ctl, result, moves); err != nil {
		return nil, err
	}
	// Cut short, neither the plan nor the potentials are feasible, and they bound nothing.
	if result.Gap = math.NaN(); solution.Optimal {
		result.Gap = result.Value - t.dualObjective(result.U, result.V)
	}
	return result, nil
}

// assessEntries completes the plan, and fills in its values and its error.
func (t *task) assessEntries(ctl *work.Control, result *Result, moves *plan.Sparse) error {
	sent, received := make([]float64, len(t.A)), make([]float64, len(t.B))
	var total array.Total
	add := func(i, j int, mass float64) {
		ctl.Poll()
		sent[i] += mass
		received[j] += mass
		total = total.Plus(mass * t.source.At(i, j))
	}
	for k, mass := range moves.Mass {
		add(moves.From[k], moves.To[k], mass)
	}
	if result.Status == Converged {
		loose, err := t.placeLoose(ctl, result, sent, received)
		if err != nil {
			return err
		}
		for _, e := range loose {
			add(e.From, e.To, e.Mass)
		}
		if len(loose) > 0 {
			result.Plan = moves.Plus(loose)
		}
	}
	result.ValueLinear = total.Value()
	result.Value, result.MarginalError = result.ValueLinear+t.unmatchedCost(sent, received), t.marginalError(sent, received)
	return nil
}

// exactSolution is that of the points with a positive weight.
func (t *task) exactSolution(ctl *work.Control, maxPivots int64) (*exact.Solution, error) {
	p := exact.Problem{Source: t.support(), A: weighted(t.A, t.rows), B: weighted(t.B, t.cols), MaxPivots: maxPivots}
	if t.StartV != nil {
		p.StartV = weighted(t.StartV, t.cols)
	}
	if maxPivots == 0 {
		if solution := t.assigned(ctl, p); solution != nil {
			return solution, nil
		}
	}
	if t.capped() {
		return t.solveWithSlack(ctl, p)
	}
	return exact.Solve(ctl, p)
}

// assigned solves a problem in which all points weigh the same, and move whole or not at all.
// It gives nil for any other, and for one that is better left to the simplex.
func (t *task) assigned(ctl *work.Control, p exact.Problem) *exact.Solution {
	weight, pairs := p.A[0], float64(min(len(p.A), len(p.B)))
	differs := func(other float64) bool { return math.Abs(other-weight) > 0x1p-48*weight }
	_, _, onALine := cost.OnALine(p.Source)
	if onALine && !t.capped() || t.partial() && differs(t.Mass/pairs) || slices.ContainsFunc(p.A, differs) || slices.ContainsFunc(p.B, differs) {
		return nil
	}
	assignment := exact.Assignment{Source: p.Source, Weight: weight, Price: math.Inf(1), Ceiling: t.ceiling, StartV: p.StartV}
	if t.priced() {
		assignment.Price = t.Unmatched
	}
	return exact.Assign(ctl, assignment)
}

// solveWithSlack gives each side one more point, which takes the other's mass that stays behind.
func (t *task) solveWithSlack(ctl *work.Control, p exact.Problem) (*exact.Solution, error) {
	n, m := p.Source.Dims()
	slack, moved := cost.Slack{Corner: math.Inf(1)}, t.Mass
	if t.priced() {
		// The two slack points pass between them as much as the real ones do.
		slack, moved = cost.Slack{Price: t.Unmatched}, 0
	}
	spareA, spareB := max(array.Sum(p.A)-moved, 0), max(array.Sum(p.B)-moved, 0)
	if spareA == 0 && spareB == 0 {
		return exact.Solve(ctl, p)
	}
	p.Source, p.A, p.B = slack.With(p.Source), append(p.A, spareB), append(p.B, spareA)
	if p.StartV != nil {
		p.StartV = append(p.StartV, slack.Price-slices.Max(weighted(t.StartU, t.rows)))
	}
	s, err := exact.Solve(ctl, p)
	if err != nil {
		return nil, err
	}
	if t.priced() {
		for i := range n {
			s.U[i] = min(s.U[i]+s.V[m], t.Unmatched)
		}
		for j := range m {
			s.V[j] = min(s.V[j]+s.U[n], t.Unmatched)
		}
	}
	s.Plan.Crop(n, m)
	s.U, s.V = s.U[:n], s.V[:m]
	return s, nil
}

// unmatchedCost is the price of the mass that stays behind, given the plan's marginals.
func (t *task) unmatchedCost(rows, cols []float64) float64 {
	if !t.priced() {
		return 0
	}
	var left float64
	for side, sums := range [][]float64{rows, cols} {
		for k, weight := range [][]float64{t.A, t.B}[side] {
			// A huge price must not magnify rounding.
			if rest := weight - sums[k]; rest > 0x1p-44*weight {
				left += rest
			}
		}
	}
	return t.Unmatched * left
}

// dualObjective is the lower bound on the value that feasible potentials give.
func (t *task) dualObjective(u, v []float64) float64 {
	if !t.partial() {
		return array.Dot(t.A, u) + array.Dot(t.B, v)
	}
	// The highest potential is the side's share of the price of mass.
	side := func(weights, potentials []float64, points []int) float64 {
		highest := slices.Max(weighted(potentials, points))
		return t.Mass*highest + array.Dot(weights, array.Column(potentials).Minus([]float64{highest}).Data)
	}
	return side(t.A, u, t.rows) + side(t.B, v, t.cols)
}

// placeLoose is for the points that the solver has not placed: those without weight, or with next
// to none. It gives them potentials and, in a balanced problem, sends their weight to the cheapest partner.
func (t *task) placeLoose(ctl *work.Control, result *Result, sent, received []float64) (entries []plan.Entry, err error) {
	if t.capped() {
		t.completeWeightless(ctl, result.U, result.V)
		return nil, nil
	}
	if !hasZero(sent) && !hasZero(received) {
		return nil, nil
	}
	rows := array.Where(len(t.A), func(i int) bool { return sent[i] == 0 && t.A[i] > 0 })
	cols := array.Where(len(t.B), func(j int) bool { return received[j] == 0 && t.B[j] > 0 })
	// Weightless points go last, so that they are nobody's partner.
	for _, i := range weightless(t.A) {
		result.U[i] = math.Inf(-1)
	}
	for _, j := range weightless(t.B) {
		result.V[j] = math.Inf(-1)
	}
	rowPartners, colPartners := t.completePotentials(ctl, result.U, result.V, rows, cols)
	if slices.Contains(rowPartners, -1) || slices.Contains(colPartners, -1) {
		return nil, work.Errorf(work.Infeasible, "no plan avoids the forbidden (+inf) pairs: a point with a tiny weight has nowhere to go")
	}
	for k, i := range rows {
		entries = append(entries, plan.Entry{From: i, To: rowPartners[k], Mass: t.A[i]})
	}
	for k, j := range cols {
		entries = append(entries, plan.Entry{From: colPartners[k], To: j, Mass: t.B[j]})
	}
	t.completeWeightless(ctl, result.U, result.V)
	return entries, nil
}

func (t *task) completeWeightless(ctl *work.Control, u, v []float64) {
	if t.rows != nil {
		t.completePotentials(ctl, u, v, weightless(t.A), weightless(t.B))
	}
}

func (t *task) movable() float64 { return min(array.Sum(t.A), array.Sum(t.B)) }

// marginalError is how far the sums are from the weights of a balanced problem, or
// beyond those of a partial one, as a share of the mass.
func (t *task) marginalError(rows, cols []float64) float64 {
	var distance, excess float64
	for side, sums := range [][]float64{rows, cols} {
		for k, weight := range [][]float64{t.A, t.B}[side] {
			distance += math.Abs(sums[k] - weight)
			excess += (math.Abs(sums[k]-weight) + (sums[k] - weight)) / 2
		}
	}
	switch {
	case t.priced():
		return excess / t.movable()
	case !t.partial():
		return distance / array.Sum(t.A)
	case t.Mass == 0:
		return 0
	}
	return (excess + math.Abs(array.Sum(rows)-t.Mass)) / t.Mass
}
