// Package explain reads answers off a plan: where points go, and what drove the
// shift. The plan may come from any cost; differences here are plain Euclidean.
//
// The map is the barycentric projection (Courty et al. 2017). The attributions split each
// pair's relevance among its features, as in Naumann et al. (2026); docs/method.md has the formulas.
package explain

import (
	"cmp"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/work"
)

// BarycentricMap writes, for each source, the mean of the rows of values that it
// sends mass to; or, with forTargets, the same for each target. A point without
// mass gets its row of unmoved, or zeros if that is not given.
func BarycentricMap(ctl *work.Control, p plan.Plan, forTargets bool, values, unmoved, out array.Matrix) error {
	n, m := p.Dims()
	name, count, partners, apply := "Y", n, m, plan.Apply
	if forTargets {
		name, count, partners, apply = "X", m, n, plan.ApplyTransposed
	}
	if err := cmp.Or(array.CheckPoints(name, values), array.CheckCoordinates("unmoved", unmoved)); err != nil {
		return err
	}
	if values.Rows != partners {
		return work.Invalidf("plan has shape (%d, %d) but %s has shape (%d, %d)", n, m, name, values.Rows, values.Cols)
	}
	d := values.Cols
	if unmoved.Given() && (unmoved.Rows != count || unmoved.Cols != d) {
		return work.Invalidf("unmoved has shape (%d, %d) but the map has shape (%d, %d)", unmoved.Rows, unmoved.Cols, count, d)
	}
	if err := array.CheckOutput(out, count, d); err != nil {
		return err
	}
	// A column of ones yields the masses in the same pass.
	extended := array.New(partners, d+1)
	for j := range partners {
		for f := range d {
			extended.Set(j, f, values.At(j, f))
		}
		extended.Set(j, d, 1)
	}
	sums := apply(ctl, p, extended)
	for i := range count {
		for f := range d {
			var mean float64
			if mass := sums.At(i, d); mass > 0 {
				mean = sums.At(i, f) / mass
			} else if unmoved.Given() {
				mean = unmoved.At(i, f)
			}
			out.Set(i, f, mean)
		}
	}
	return nil
}

// ExtendMap moves each of points as the nearest row of known moved to mapped.
func ExtendMap(ctl *work.Control, known, mapped, points, out array.Matrix) error {
	if err := cmp.Or(
		checkPartners("known", known, "mapped", mapped),
		array.CheckClouds("the fitted sample", known, "X", points),
		array.CheckOutput(out, points.Rows, points.Cols),
	); err != nil {
		return err
	}
	_, nearest := cost.CTransform(ctl, cost.Squared(points, known), make([]float64, known.Rows))
	for i, k := range nearest {
		for f := range points.Cols {
			out.Set(i, f, mapped.At(k, f)+(points.At(i, f)-known.At(k, f)))
		}
	}
	return nil
}

func checkPartners(xName string, x array.Matrix, yName string, y array.Matrix) error {
	if x.Rows != y.Rows || x.Cols != y.Cols {
		return array.Mismatch(xName, x, yName, y, "the same shape")
	}
	return array.CheckClouds(xName, x, yName, y)
}
