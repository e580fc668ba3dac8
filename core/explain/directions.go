package explain

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/linalg"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/work"
)

func (e *Explanation) addDirections(ctl *work.Control, p plan.Plan, x, y array.Matrix, o Options) error {
	if o.Directions != 0 {
		values, directions := plan.Spectrum(ctl, p, x, y)
		count := len(values)
		if o.Directions > 0 {
			count = min(count, o.Directions)
		}
		e.Directions, e.DirectionRelevance = directions.Slice(0, count), values[:count]
	}
	if !o.Basis.Given() {
		return nil
	}
	if err := checkBasis(ctl, o.Basis, x); err != nil {
		return err
	}
	centre := x.Mean()
	along := func(points array.Matrix) array.Matrix { return linalg.MulT(ctl, points.Minus(centre), o.Basis) }
	o.Beta = 2
	e.Directions, e.DirectionRelevance = o.Basis.Clone(), o.relevance(ctl, p, along(x), along(y)).Features
	return nil
}

func checkBasis(ctl *work.Control, basis, x array.Matrix) error {
	if err := array.CheckClouds("basis", basis, "X", x); err != nil {
		return err
	}
	products := linalg.MulT(ctl, basis, basis)
	for i := range products.Rows {
		for j, product := range products.Row(i)[:i+1] {
			want := 0.0
			if i == j {
				want = 1
			}
			if math.Abs(product-want) > 1e-5 {
				return work.Invalidf("basis is not orthonormal: rows %d and %d have the inner product %g", work.Index(j), work.Index(i), product)
			}
		}
	}
	return nil
}
