// Package validation holds tracked pairs out, and measures how far they are missed.
package validation

import (
	"math/rand/v2"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/solve"
	"reshapeot/internal/core/work"
)

// Effort bounds a cross-validation, so that its cost does not grow with the input.
type Effort struct {
	Folds int
	// Points a side, and pairs to train on and to hide in each fold.
	Points, Training, Hidden int
}

// Usual is the effort of all that transport holds out. More folds or pairs gain nothing on the benchmarks.
var Usual = Effort{Folds: 3, Points: observed.MostPaired, Training: 256, Hidden: 50}

// Fold is one split of the tracked pairs.
type Fold struct {
	Training observed.Pairs
	// Trust is 0 for each pair that the fold holds out, and 1 for the others.
	Trust []float64
	// Hidden are some of those, and Rows their numbers. They are the last points of Pool.
	Hidden observed.Pairs
	Rows   []int
	Pool   observed.Pool
}

// Hiding is a fold that hides the numbered pairs in a pool, and trains on none.
func Hiding(d *observed.Data, pool observed.Pool, pairs []int) Fold {
	hidden := d.Pairs.Pick(pairs)
	return Fold{Hidden: hidden, Rows: pairs, Pool: pool.With(hidden)}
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

// Split makes the folds, which share one sample of the free points.
func (e Effort) Split(d *observed.Data, random *rand.Rand) []Fold {
	pool, parts := d.Free.Sample(random, e.Points), split(random, d.Groups, e.Folds)
	folds := make([]Fold, len(parts))
	for k, part := range parts {
		others := slices.Concat(slices.Concat(parts[:k]...), slices.Concat(parts[k+1:]...))
		training := array.Pick(others, random.Perm(len(others))[:min(e.Training, len(others))])
		slices.Sort(training)
		folds[k] = Hiding(d, pool, array.Pick(part, random.Perm(len(part))[:min(e.Hidden, len(part))]))
		folds[k].Training = d.Pairs.Pick(training)
		folds[k].Trust = array.Spread(array.Ones(len(others)), others, d.Pairs.Count())
	}
	return folds
}

// PlanResiduals is how far a plan for the pool sends each hidden source from its true partner.
func (f Fold) PlanResiduals(ctl *work.Control, result *solve.Result) array.Matrix {
	residuals, first := array.New(len(f.Rows), f.Pool.Y.Cols), f.Pool.X.Rows-len(f.Rows)
	result.Plan.Visit(ctl, first, f.Pool.X.Rows, func(i int, cols []int, mass []float64) {
		// Differences first, which keeps the digits of far-off coordinates.
		misses, total := f.Pool.Y.Pick(cols).Minus(f.Hidden.Target.Row(i-first)), vec.Sum(mass)
		for k := range cols {
			vec.Axpy(residuals.Row(i-first), mass[k]/total, misses.Row(k))
		}
	})
	return residuals
}
