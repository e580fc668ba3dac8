package plan

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

func isMass(value float64) bool { return value >= 0 && value <= math.MaxFloat64 }

func badMass(name string, i, j work.Index, value float64) error {
	return work.Invalidf("%s[%d, %d] is %v; a mass must be finite and not negative", name, i, j, value)
}

type dense struct{ cost.Matrix }

// FromDense checks a user's matrix, and views it without a copy.
func FromDense(ctl *work.Control, name string, masses array.Matrix) (Plan, error) {
	if masses.Rows == 0 || masses.Cols == 0 {
		return nil, work.Invalidf("%s is empty: its shape is (%d, %d)", name, masses.Rows, masses.Cols)
	}
	for offset, value := range masses.Data {
		if offset%(1<<16) == 0 {
			ctl.Poll()
		}
		if !isMass(value) {
			i, j := masses.Place(offset)
			return nil, badMass(name, i, j, value)
		}
	}
	return dense{cost.Matrix{Matrix: masses}}, nil
}

func (p dense) Entries() int { return len(p.Data) }

func (p dense) Visit(ctl *work.Control, lo, hi int, visit Visitor) {
	cols := array.Range(p.Cols)
	cost.EachRow(ctl, p.Matrix, new(cost.Block), lo, hi, func(i int, mass []float64) { visit(i, cols, mass) })
}

// Gibbs is an entropic plan:
//
//	P[i][j] = RowScale[i] ColScale[j] exp((U[i] + V[j] − C[i][j]/CostScale) / Reg).
//
// The scales are the weights, times whatever rounding took from the potentials.
type Gibbs struct {
	Cost                     cost.Source
	U, V, RowScale, ColScale []float64
	Reg, CostScale           float64
}

// Check is for a Gibbs whose fields came from the user.
func (p *Gibbs) Check() error {
	n, m := p.Dims()
	if len(p.U) != n || len(p.RowScale) != n || len(p.V) != m || len(p.ColScale) != m {
		return work.Invalidf("u, row_scale, v and col_scale have lengths %d, %d, %d and %d, but the cost has shape (%d, %d)",
			len(p.U), len(p.RowScale), len(p.V), len(p.ColScale), n, m)
	}
	if !(p.Reg > 0 && p.CostScale > 0 && isMass(p.Reg*p.CostScale)) {
		return work.Invalidf("reg is %v and cost_scale is %v; both must be positive and finite", p.Reg, p.CostScale)
	}
	for _, err := range []error{
		array.CheckFinite("u", p.U), array.CheckFinite("v", p.V),
		array.CheckMasses("row_scale", p.RowScale), array.CheckMasses("col_scale", p.ColScale),
	} {
		if err != nil {
			return err
		}
	}
	return nil
}

// Dims is the shape.
func (p *Gibbs) Dims() (n, m int) { return p.Cost.Dims() }

// Entries is n × m, unless the cost is sparse.
func (p *Gibbs) Entries() int { return cost.Count(p.Cost) }

// Visit computes the rows from the cost.
func (p *Gibbs) Visit(ctl *work.Control, lo, hi int, visit Visitor) {
	p.VisitWithCosts(ctl, lo, hi, func(i int, cols []int, mass, _ []float64) { visit(i, cols, mass) })
}

// VisitWithCosts also shows each row's costs, before scaling.
func (p *Gibbs) VisitWithCosts(ctl *work.Control, lo, hi int, visit func(i int, cols []int, mass, costs []float64)) {
	reg, all := p.Reg*p.CostScale, array.Range(len(p.V))
	mass, unscaled, v := make([]float64, len(p.V)), make([]float64, min(len(p.V), 512)), make([]float64, len(p.V))
	for j := range v {
		// In the exponent, a tiny weight and a large potential cancel safely.
		v[j] = p.V[j]*p.CostScale + reg*math.Log(p.ColScale[j])
	}
	cost.EachAllowed(ctl, p.Cost, new(cost.Block), lo, hi, func(i int, cols []int, costs []float64) {
		mass, shown := mass[:len(costs)], v
		if len(costs) == len(v) {
			cols = all
		} else {
			for k, j := range cols {
				mass[k] = v[j]
			}
			shown = mass
		}
		// Piece by piece, so that the steps meet in the nearest cache.
		for lo := 0; lo < len(costs); lo += len(unscaled) {
			piece := mass[lo:min(lo+len(unscaled), len(costs))]
			vec.Gibbs(unscaled[:len(piece)], costs[lo:], shown[lo:], p.U[i]*p.CostScale, 1/reg)
			clear(piece)
			vec.Axpy(piece, p.RowScale[i], unscaled)
		}
		visit(i, cols, mass, costs)
	})
}
