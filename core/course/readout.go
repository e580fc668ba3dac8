package course

import (
	"cmp"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/linalg"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/work"
)

// By default a coupling has at most this many entries, or so many a row if that is more.
const usualEntries, usualRowEntries = 1 << 23, 64

// Attributions has a row for each step: Σ P[i][j] (x[i] − y[j])² for each feature. Weights, one for
// each row of the table, pick the sources that count. Loadings, a row for each original variable
// and a column for each feature, take the differences back to those variables first.
func (c *Course) Attributions(ctl *work.Control, weights []float64, loadings array.Matrix) (array.Matrix, error) {
	width := c.Points.Cols
	switch {
	case weights != nil && len(weights) != c.Points.Rows:
		return array.Matrix{}, work.Invalidf("the group has length %d but the table has %d rows", len(weights), c.Points.Rows)
	case loadings.Given() && loadings.Cols != width:
		return array.Matrix{}, work.Invalidf("%s needs a column for each of the %d features", loadings.Describe("loadings"), width)
	case loadings.Given():
		width = loadings.Rows
	}
	if err := cmp.Or(array.CheckMasses("group", weights), array.CheckCoordinates("loadings", loadings)); err != nil {
		return array.Matrix{}, err
	}
	out := array.New(len(c.Steps), width)
	for step, outcome := range c.Steps {
		ctl.Report("explain", int64(step), float64(step)/float64(len(c.Steps)))
		linking := outcome.Result.Plan
		if weights != nil {
			linking = plan.ScaleRows(linking, array.Pick(weights, c.Rows[step]))
		}
		x, y := c.completed(step)
		variances, directions := plan.Spectrum(ctl, linking, x, y)
		if loadings.Given() {
			directions = linalg.MulT(ctl, directions, loadings)
		}
		for k, variance := range variances {
			for f, component := range directions.Row(k) {
				out.Row(step)[f] += variance * component * component
			}
		}
	}
	return out, nil
}

// Coupling is plan.Prune for a step. With 0 for most, the size is kept moderate, and a row that
// needs more entries is sampled.
func (c *Course) Coupling(ctl *work.Control, step int, share float64, most int) (plan.Pruned, error) {
	how := plan.Pruning{Share: share, Most: most}
	switch err := c.CheckStep(step); {
	case err != nil:
		return plan.Pruned{}, err
	case !(share > 0 && share <= 1):
		return plan.Pruned{}, work.Invalidf("keep is %v; it must be above 0 and at most 1", share)
	case most < 0:
		return plan.Pruned{}, work.Invalidf("most is %d; it must not be negative", most)
	case most == 0:
		_, targets := c.completed(step)
		how.Most, how.Order = max(usualRowEntries, usualEntries/len(c.Rows[step])), cost.TreeOrder(ctl, targets)
	}
	ctl.Report("couplings", int64(step), float64(step)/float64(len(c.Steps)))
	return plan.Prune(ctl, c.Steps[step].Result.Plan, how), nil
}
