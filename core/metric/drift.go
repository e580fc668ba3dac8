package metric

import (
	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/linalg"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// Drift is an expected move: x goes to x + Offset + Weightsᵀ k(Anchors, x) +
// Outputsᵀ Inputs (x − Center), with the RBF kernel of width Gamma. Either term
// may have no rows.
type Drift struct {
	Offset, Center   []float64
	Inputs, Outputs  array.Matrix
	Gamma            float64
	Anchors, Weights array.Matrix
}

// Terms has a row for each of the row-major points: what Outputs and what Weights multiply.
func (d *Drift) Terms(ctl *work.Control, points array.Matrix) (coordinates, bumps array.Matrix) {
	coordinates = array.New(points.Rows, 0)
	if d.Inputs.Rows > 0 {
		coordinates = linalg.MulT(ctl, points.Minus(d.Center), d.Inputs)
	}
	bumps = Kernel{Kind: RBF, Gamma: d.Gamma}.gram(ctl, points, d.Anchors)
	for k := range bumps.Data {
		bumps.Data[k]++
	}
	return coordinates, bumps
}

// Kind is "none" for a nil Drift, and otherwise "affine" or "kernel".
func (d *Drift) Kind() string {
	switch {
	case d == nil:
		return "none"
	case d.Anchors.Rows > 0:
		return "kernel"
	}
	return "affine"
}

// Move applies the drift to row-major points. A nil Drift returns them as they are.
func (d *Drift) Move(ctl *work.Control, points array.Matrix) array.Matrix {
	if d == nil {
		return points
	}
	coordinates, bumps := d.Terms(ctl, points)
	moves := array.New(points.Rows, points.Cols)
	if coordinates.Cols > 0 {
		moves = linalg.MulT(ctl, coordinates, d.Outputs.T())
	}
	if bumps.Cols > 0 {
		vec.Axpy(moves.Data, 1, linalg.MulT(ctl, bumps, d.Weights.T()).Data)
	}
	for i := range moves.Rows {
		vec.Axpy(moves.Row(i), 1, d.Offset)
	}
	vec.Axpy(moves.Data, 1, points.Data)
	return moves
}
