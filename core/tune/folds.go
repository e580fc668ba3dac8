package tune

import (
	"math/rand/v2"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/move"
	"reshapeot/internal/core/solve"
	"reshapeot/internal/core/work"
)

// effort bounds a cross-validation, so that its cost does not grow with the input.
type effort struct {
	folds int
	// points a side, and pairs to train on and to hide in each fold.
	points, training, hidden int
}

// fold is one split of the tracked pairs.
type fold struct {
	training move.Pairs
	// heldOut are the other pairs, in random order, and rows their numbers. The first
	// `hidden` of them are the last points of pool.
	heldOut move.Pairs
	rows    []int
	hidden  int
	pool    pool
}

// split deals the groups, whole, into folds of similar size.
func split(random *rand.Rand, groups [][]int, folds int) [][]int {
	parts := make([][]int, min(folds, len(groups)))
	for _, group := range array.Pick(groups, random.Perm(len(groups))) {
		smallest := 0
		for k, part := range parts {
			if len(part) < len(parts[smallest]) {
				smallest = k
			}
		}
		parts[smallest] = append(parts[smallest], group...)
	}
	return parts
}

func (s *study) makeFolds(random *rand.Rand, e effort) []fold {
	p, parts := s.free.sample(random, e.points), split(random, s.groups, e.folds)
	folds := make([]fold, len(parts))
	for k, part := range parts {
		others := slices.Concat(slices.Concat(parts[:k]...), slices.Concat(parts[k+1:]...))
		training := slices.Sorted(slices.Values(array.Pick(others, random.Perm(len(others))[:min(e.training, len(others))])))
		rows, hidden := array.Pick(part, random.Perm(len(part))), min(e.hidden, len(part))
		folds[k] = fold{s.pairs.Pick(training), s.pairs.Pick(rows), rows, hidden, p.with(s.pairs.Pick(rows[:hidden]))}
	}
	return folds
}

// attempt is a metric with the solution that it gave.
type attempt struct {
	metric *metric.Metric
	result *solve.Result
}

func (p pool) attempt(ctl *work.Control, m *metric.Metric) attempt {
	return attempt{m, p.solve(ctl, m, nil)}
}

// planErrors is how far an exact plan sends each hidden source from its true partner.
func (s *study) planErrors(ctl *work.Control, f fold, result *solve.Result) heldOutErrors {
	residuals, p := array.New(f.hidden, f.pool.x.Cols), f.pool
	result.Plan.Visit(ctl, p.x.Rows-f.hidden, p.x.Rows, func(i int, cols []int, mass []float64) {
		k := i - (p.x.Rows - f.hidden)
		for at, j := range cols {
			addDifference(residuals.Row(k), mass[at]/vec.Sum(mass), p.y.Row(j), f.heldOut.Target.Row(k))
		}
	})
	return s.errorsOf(f.rows[:f.hidden], residuals)
}

// addDifference adds weight · (x − y), which keeps its digits for far-off coordinates.
func addDifference(out []float64, weight float64, x, y []float64) {
	for f := range out {
		out[f] += weight * (x[f] - y[f])
	}
}

// ranks is, for each held-out pair, the share of the targets that the solution would
// rather give to its source than the true one: of those in the pool, and of the other
// held-out ones. The first is uniform for a wrong pair, the second for shuffled pairs.
func (f fold) ranks(ctl *work.Control, a attempt) (inPool, inFold []float64) {
	const band = 256
	n, m := f.pool.x.Rows, f.pool.y.Rows
	for lo := 0; lo < len(f.rows); lo += band {
		hi := min(lo+band, len(f.rows))
		x, y := array.Stack(f.pool.x, f.heldOut.Source.Slice(lo, hi)), array.Stack(f.pool.y, f.heldOut.Target.Slice(lo, hi))
		costs, rows, cols := must(a.metric.Source(ctl, x, y)), array.Range(x.Rows), array.Range(y.Rows)
		prices, _ := cost.CTransformByColumn(ctl, costs.Pick(rows[:n], cols[m:]), a.result.U)
		cost.EachRow(ctl, costs.Pick(rows[n:], cols), new(cost.Block), 0, hi-lo, func(k int, row []float64) {
			own := row[m+k] - prices[k]
			inPool = append(inPool, (0.5+countBelow(own, row[:m], a.result.V))/float64(m+1))
			inFold = append(inFold, countBelow(own, row[m:], prices)/float64(hi-lo))
		})
	}
	return inPool, inFold
}

// countBelow counts the costs − prices that are below own. Ties count half.
func countBelow(own float64, costs, prices []float64) (below float64) {
	tie := 1e-9 * slices.Max(costs)
	for j, value := range costs {
		if gap := own - (value - prices[j]); gap > tie {
			below++
		} else if gap >= -tie {
			below += 0.5
		}
	}
	return below
}

// without has a factor for each of count pairs: 0 for those that the fold holds out.
func (f fold) without(count int) []float64 {
	factors := ones(count)
	for _, row := range f.rows {
		factors[row] = 0
	}
	return factors
}
