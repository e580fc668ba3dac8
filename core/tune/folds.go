package tune

import (
	"math"
	"math/rand/v2"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/explain"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/metric"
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
	training pairs
	// heldOut are the other pairs, in random order, and rows their numbers. The first
	// `hidden` of them are the last points of pool.
	heldOut pairs
	rows    []int
	hidden  int
	pool    pool
}

// split deals the pairs into folds of similar size and keeps each track whole. A
// single track would leave nothing to train on, so it is dealt pair by pair.
func split(random *rand.Rand, count int, tracks []int64, folds int) [][]int {
	groups := groupByTrack(count, tracks)
	random.Shuffle(len(groups), func(i, j int) { groups[i], groups[j] = groups[j], groups[i] })
	parts := make([][]int, min(folds, len(groups)))
	for _, group := range groups {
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

func groupByTrack(count int, tracks []int64) (groups [][]int) {
	alone := len(tracks) == 0 || slices.Min(tracks) == slices.Max(tracks)
	places := map[int64]int{}
	for k := range count {
		track := int64(k)
		if !alone {
			track = tracks[k]
		}
		if _, seen := places[track]; !seen {
			places[track], groups = len(groups), append(groups, nil)
		}
		groups[places[track]] = append(groups[places[track]], k)
	}
	return groups
}

func makeFolds(random *rand.Rand, p pool, tracked pairs, tracks []int64, e effort) []fold {
	p = p.sample(random, e.points)
	parts := split(random, tracked.count(), tracks, e.folds)
	folds := make([]fold, len(parts))
	for k, part := range parts {
		others := slices.Concat(slices.Concat(parts[:k]...), slices.Concat(parts[k+1:]...))
		training := array.Pick(others, random.Perm(len(others))[:min(e.training, len(others))])
		rows, hidden := array.Pick(part, random.Perm(len(part))), min(e.hidden, len(part))
		folds[k] = fold{tracked.pick(training), tracked.pick(rows), rows, hidden, p.with(tracked.pick(rows[:hidden]))}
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

// misses is how far the plan sends each hidden source from its true partner.
func (f fold) misses(ctl *work.Control, result *solve.Result) []float64 {
	mapped := array.New(f.pool.x.Rows, f.pool.x.Cols)
	// Measured from one of the targets, sums of far-off coordinates keep their digits.
	targets := f.pool.y.Minus(f.pool.y.Row(0))
	if err := explain.BarycentricMap(ctl, result.Plan, false, targets, array.Matrix{}, mapped); err != nil {
		work.Abort(err)
	}
	misses := make([]float64, f.hidden)
	for k := range misses {
		truth := targets.Row(targets.Rows - f.hidden + k)
		miss := vec.SquaredDistance(mapped.Row(mapped.Rows-f.hidden+k), truth)
		if miss > 1e-24*vec.Dot(truth, truth) {
			misses[k] = math.Sqrt(miss)
		}
	}
	return misses
}

// ranks is, for each held-out pair, the share of the targets that the solution would
// rather give to its source than the true one: of those in the pool, and of the other
// held-out ones. The first is uniform for a wrong pair, the second for shuffled pairs.
func (f fold) ranks(ctl *work.Control, a attempt) (inPool, inFold []float64) {
	const band = 256
	n, m := f.pool.x.Rows, f.pool.y.Rows
	for lo := 0; lo < len(f.rows); lo += band {
		hi := min(lo+band, len(f.rows))
		x, y := array.Stack(f.pool.x, f.heldOut.source.Slice(lo, hi)), array.Stack(f.pool.y, f.heldOut.target.Slice(lo, hi))
		costs, rows, cols := must(a.metric.Source(ctl, x, y)), array.Range(x.Rows), array.Range(y.Rows)
		prices, _ := cost.CheapestByColumn(ctl, costs.Pick(rows[:n], cols[m:]), a.result.U)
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

// misses are a recipe's held-out errors, fold after fold.
type misses []float64

func (m misses) mean() float64 { return array.Sum(m) / float64(len(m)) }

func (m misses) standardError() float64 {
	var sum float64
	for mean, k := m.mean(), 0; k < len(m); k++ {
		sum += (m[k] - mean) * (m[k] - mean)
	}
	return math.Sqrt(sum / float64(len(m)*(len(m)-1)))
}

// advantage is positive if m should replace the default. It is the gain in mean error
// less a margin that fades with its sampling variance: the rule of someone who
// expects the default to be a quarter better, give or take a fifth.
func (m misses) advantage(usual misses) float64 {
	const scepticism = 0.25 / (0.2 * 0.2)
	scale := max(m.mean(), usual.mean())
	if scale == 0 {
		return 0
	}
	// One imagined pair that disagrees keeps two or three real ones from seeming sure.
	gain, squares := (usual.mean()-m.mean())/scale, 1.0
	for k := range m {
		deviation := (usual[k]-m[k])/scale - gain
		squares += deviation * deviation
	}
	return scale * (gain - scepticism*squares/float64(len(m)*len(m)))
}

// preferred is the first candidate, unless others have an advantage over it.
func preferred(candidates ...misses) int {
	best, most := 0, 0.0
	for k, candidate := range candidates {
		if advantage := candidate.advantage(candidates[0]); advantage > most {
			best, most = k, advantage
		}
	}
	return best
}
