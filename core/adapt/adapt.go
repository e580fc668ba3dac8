// Package adapt lets a few labelled targets guide the sources into the target domain, so that a
// model which is trained on them works there.
//
// The sources have up to three starts (this file), and two ways to go on from each (lead.go).
// A ridge regression, judged on held-out targets, chooses among those (probe.go).
// gain.go says what adapting has gained. docs/model.md describes it all.
package adapt

import (
	"cmp"
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/explain"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/work"
)

// Domains are the two sides, with their labels.
type Domains struct {
	// Predicted is where transport expects each source. X is absent between two feature spaces.
	X, Predicted, Y array.Matrix
	Labels
}

// start is where the sources are before any label is used.
type start struct {
	name   string
	points array.Matrix
}

// Follow moves the sources towards the labelled targets, and names the route that it took.
// A source without a label moves as its nearest labelled one.
func Follow(ctl *work.Control, d Domains) (moved array.Matrix, route string, err error) {
	if err := d.check(); err != nil {
		return array.Matrix{}, "", err
	}
	d.X, d.Predicted, d.Y = d.X.RowMajor(), d.Predicted.RowMajor(), d.Y.RowMajor()
	starts := d.starts()
	labels, err := d.encode(ctl)
	if err != nil {
		return array.Matrix{}, "", err
	}
	if len(labels.targets.rows) == 0 {
		return d.Predicted.Clone(), starts[0].name, nil
	}
	reference := d.Predicted
	if d.X.Given() {
		reference = d.X
	}
	units := observed.StandardUnits(reference, d.Y)
	for k := range starts {
		starts[k].points = starts[k].points.Divided(units)
	}
	targets := d.Y.Divided(units)
	chosen, way := newProbe(ctl, labels, reference.Divided(units), targets).choose(ctl, starts)

	known := chosen.points.Pick(labels.sources.rows)
	gaps := labels.compare(ctl, known, targets.Pick(labels.targets.rows))
	led := way.lead(ctl, gaps, labels.targets)
	moved = array.New(chosen.points.Rows, chosen.points.Cols)
	others := array.Where(moved.Rows, func(i int) bool { return !isKnown(d.Source, i) })
	if len(others) > 0 {
		followers := array.New(len(others), moved.Cols)
		if err := explain.ExtendMap(ctl, known, led, chosen.points.Pick(others), followers); err != nil {
			return array.Matrix{}, "", err
		}
		place(moved, others, followers)
	}
	place(moved, labels.sources.rows, led)
	return moved.Times(units), chosen.name + ", " + way.name, nil
}

func place(out array.Matrix, rows []int, values array.Matrix) {
	for k, i := range rows {
		copy(out.Row(i), values.Row(k))
	}
}

func (d Domains) check() error {
	if err := array.CheckClouds("predicted", d.Predicted, "y", d.Y); err != nil {
		return err
	}
	if d.X.Given() && (d.X.Rows != d.Predicted.Rows || d.X.Cols != d.Predicted.Cols) {
		return array.Mismatch("x", d.X, "predicted", d.Predicted, "the same shape; leave x out between two feature spaces")
	}
	switch {
	case d.Source.Rows != d.Predicted.Rows:
		return array.Mismatch("the source labels", d.Source, "predicted", d.Predicted, "the same number of rows")
	case d.Target.Rows != d.Y.Rows:
		return array.Mismatch("the target labels", d.Target, "y", d.Y, "the same number of rows")
	case d.Source.Cols != d.Target.Cols || d.Source.Cols == 0:
		return array.Mismatch("the source labels", d.Source, "the target labels", d.Target, "a column for each output")
	}
	return cmp.Or(
		array.CheckCoordinates("x", d.X),
		array.CheckCoordinates("the source labels", d.Source.FilledWith(nil)),
		array.CheckCoordinates("the target labels", d.Target.FilledWith(nil)),
	)
}

// starts has the model's first. Without pairs it may mix the classes up, above all where their shares
// have changed, so the sources may also start as they are, or with the targets' means and spreads.
func (d Domains) starts() []start {
	starts := []start{{"as predicted", d.Predicted}}
	if !d.X.Given() {
		return starts
	}
	spreads := d.Y.Variances()
	for f, variance := range spreads {
		spreads[f] = math.Sqrt(variance)
	}
	opposite := array.Column(d.Y.Mean()).Times([]float64{-1}).Data
	rescaled := observed.Standardised(d.X).Times(spreads).Minus(opposite)
	return append(starts, start{"as they were", d.X}, start{"rescaled", rescaled})
}
