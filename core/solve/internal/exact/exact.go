// Package exact solves balanced transport to optimality, by multiscale column generation over a
// primal network simplex. Memory is linear in n + m.
//
//   - coarse.go: a coarser problem gives approximate duals, which pick a few arcs for each point
//     (Schmitzer 2016).
//   - auction.go, bidding.go: in a large problem, an ε-scaling auction on those arcs brings the duals
//     close (Bertsekas and Castañón 1989).
//   - simplex.go, tree.go: the network simplex solves on the arcs, with the block search pivot rule
//     of LEMON's NetworkSimplex.
//   - pricing.go: a pass over all pairs adds those that violate the duals. When it finds none, the
//     duals are a certificate.
//   - table.go: a small problem needs no such passes, since the simplex prices all its pairs.
//   - line.go: points on a line only need sorting. monge.go finds such a cost in a matrix.
//   - assign.go: equal weights first try shortest augmenting paths (Jonker and Volgenant 1987).
//
// docs/references.md lists the sources.
package exact

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/work"
)

const (
	// Rounding in the duals must be below this share of the largest cost in the plan.
	certainty = 1e-10
	// Nodes and arcs have 32-bit numbers.
	mostPoints    = 1 << 25
	bytesPerPoint = 1500
	// The pivots for each row that near copies may take.
	copiesPivots = 12
)

// Problem has positive weights with equal totals.
type Problem struct {
	Source cost.Source
	A, B   []float64
	// StartV optionally guesses the columns' duals.
	StartV []float64
	// MaxPivots is 0 for no limit.
	MaxPivots int64
}

// Solution has U[i] + V[j] ≤ cost, with equality on its plan, if Optimal. A point
// whose weight is lost in the rounding of the others may have no entry.
type Solution struct {
	Plan    *plan.Sparse
	U, V    []float64
	Pivots  int64
	Optimal bool
	// Account is nil unless the solver came by it.
	Account *Account
}

// Account has the cost of a plan, and the distance of its marginals from the weights as a share of the mass.
type Account struct{ Cost, MarginalError float64 }

// Solve fails only if no plan avoids the forbidden pairs, or for lack of memory.
func Solve(ctl *work.Control, p Problem) (*Solution, error) {
	n, m := p.Source.Dims()
	if n+m > mostPoints {
		return nil, work.Errorf(work.NoMemory, "the exact solver takes at most %d points in all, not %d; solve on a sample", mostPoints, n+m)
	}
	x, y, onALine := cost.OnALine(p.Source)
	bytes := bytesPerPoint * float64(n+m)
	if onALine = onALine && p.MaxPivots == 0; onALine {
		bytes /= 10
	}
	if err := work.CheckMemory(bytes, "the exact solver", "solve on a sample"); err != nil {
		return nil, err
	}
	ctl.Report("exact", 0, 0)
	if onALine {
		return sortedPlan(ctl, p, x, y), nil
	}
	source, release := keepSmall(ctl, p.Source)
	defer release()
	// The solver's point k is the problem's rows[k] or cols[k].
	rows, cols := array.Range(n), array.Range(m)
	inMemory := cost.Lasting(source)
	if !inMemory {
		// With neighbours in one block, pricing can skip most blocks.
		rows, cols = cost.NeighbourOrders(ctl, source)
		source = cost.ForSearch(ctl, source.Pick(rows, cols))
	}
	a, b := array.Pick(p.A, rows), array.Pick(p.B, cols)
	l := level{source: source}
	l.supply, l.demand = quantise(a, b)
	var (
		solution *draft
		err      error
	)
	if p.StartV != nil {
		solution, err = l.solve(ctl, l.warmGuess(ctl, array.Pick(p.StartV, cols)), a, b, p.MaxPivots)
	} else {
		solution, err = l.solveCold(ctl, !inMemory, a, b, p.MaxPivots)
	}
	if err != nil {
		return nil, err
	}
	for k, e := range solution.entries {
		solution.entries[k] = plan.Entry{From: rows[e.From], To: cols[e.To], Mass: e.Mass}
	}
	solution.Plan = plan.NewSparse(n, m, solution.entries)
	solution.U, solution.V = array.Spread(solution.U, rows, n), array.Spread(solution.V, cols, m)
	return &solution.Solution, nil
}

// draft is a solution whose entries are not yet a plan.
type draft struct {
	Solution
	entries []plan.Entry
}

// solveCold gives near copies a short trial. A shifted grid looks like them, and would take very long.
func (l level) solveCold(ctl *work.Control, ordered bool, a, b []float64, maxPivots int64) (*draft, error) {
	if trial := int64(copiesPivots * len(a)); maxPivots == 0 || maxPivots > trial {
		if start, ok := l.copiesGuess(ctl); ok {
			if solution, err := l.solve(ctl.Sub(ctl.Threads()), start, a, b, trial); err != nil || solution.Optimal {
				return solution, err
			}
		}
	}
	return l.solve(ctl, l.coldGuess(ctl, ordered), a, b, maxPivots)
}

// solve starts again, more carefully, while the duals are so much larger than the
// costs in use that rounding could hide a better plan. Huge costs and wild guesses
// lead there.
func (l level) solve(ctl *work.Control, start guess, a, b []float64, maxPivots int64) (*draft, error) {
	var pivots int64
	for {
		s := l.begin(ctl, start, maxPivots == 0)
		if s.reports = true; s.market != nil {
			s.crash(ctl)
		}
		s.pivots += pivots
		optimal, err := s.finish(ctl, maxPivots)
		if err != nil {
			return nil, err
		}
		solution := &draft{Solution{Pivots: s.pivots, Optimal: optimal}, s.entries(a, b)}
		solution.U, solution.V = s.duals()
		var used float64
		for _, e := range solution.entries {
			used = max(used, math.Abs(l.source.At(e.From, e.To)))
		}
		dualRounding := s.tolerance + 0x1p-50*max(largest(s.baseU), largest(s.baseV))
		careful := max(0x1p-20*used, leastRadius)
		if !optimal || dualRounding <= certainty*used || careful > start.mostRadius/16 {
			return solution, nil
		}
		start = l.tighten(ctl, make([]float64, len(b)))
		start.mostRadius, pivots = careful, s.pivots
	}
}

// largest is the greatest magnitude, or NaN if there is one. Bit patterns order magnitudes, and compare sooner.
func largest(values []float64) float64 {
	var most uint64
	for _, value := range values {
		most = max(most, math.Float64bits(value)&^(1<<63))
	}
	return math.Float64frombits(most)
}

// finish runs rounds until all mass is placed and no pair is violated.
func (s *search) finish(ctl *work.Control, maxPivots int64) (optimal bool, err error) {
	if maxPivots == 0 {
		maxPivots = -1
	}
	for {
		s.advance(ctl, 0.25)
		added, solved := s.round(ctl, maxPivots)
		switch {
		case !solved:
			return false, nil
		case added > 0:
			continue
		case s.allPlaced():
			return true, nil
		}
		gap := s.bottleneck(ctl)
		if math.IsInf(gap, 1) {
			return false, work.Errorf(work.Infeasible, "no plan avoids the forbidden (+inf) pairs: %.3g%% of the mass has nowhere to go",
				100*float64(s.unplaced())/totalUnits)
		}
		s.radius = max(s.radius, gap)
	}
}

// entries reads the plan off the tree.
func (s *search) entries(a, b []float64) []plan.Entry {
	entries := make([]plan.Entry, 0, s.root)
	s.eachFlow(func(i, j int, flow int64) {
		if mass := massOf(flow, s.negligible(), a[i], b[j], s.supply[i], s.demand[j]); mass > 0 {
			entries = append(entries, plan.Entry{From: i, To: j, Mass: mass})
		}
	})
	return entries
}
