// Package entropic solves balanced, partial and unbalanced transport with the
// penalty reg·KL(P | abᵀ).
//
// It maximises the dual over the columns' potentials, at a falling sequence of reg.
// One evaluation is one pass over the kernel (two if partial).
package entropic

import (
	"math"
	"slices"

	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/work"
)

const (
	// LeastMass is the mass below which a plan counts as empty.
	LeastMass = 1e-250

	// Bounds on the logarithms of a marginal over its weight, and of one step's change to it.
	mostLogMass, mostLogStep = 300, 60

	// The first stage has a reg near this share of the spread of the costs.
	firstShare = 0.005
	// Each stage has this share of the reg before it, and is solved this far.
	stageFactor, stageTolerance = 0.25, 1e-2
)

// Problem has positive weights. Mass > 0 makes it partial. RhoA and RhoB are the
// prices of the marginals, +Inf where they are fixed.
type Problem struct {
	Source cost.Source
	// InMemory says that the cost is a matrix, so that another as large is in order.
	InMemory              bool
	A, B                  []float64
	Reg, Mass, RhoA, RhoB float64
	StartV                []float64
	Tol                   float64
	MaxIter               int64
}

// Solution is the plan RowScale[i] B[j] exp((U[i] + V[j] − C[i][j]) / Reg).
type Solution struct {
	U, V, RowScale []float64
	Iterations     int64
}

// Solve returns the best that it reached; the caller judges that by its marginals.
func Solve(ctl *work.Control, p Problem) (*Solution, error) {
	n, m := p.Source.Dims()
	if err := work.CheckMemory(8*float64(20*n+(2*remembered+60)*m), "the entropic solver", "solve on a sample"); err != nil {
		return nil, err
	}
	ctl.Report("entropic", 0, 0)
	k, release := newKernel(&p)
	defer release()
	d := &dual{Problem: &p, kernel: k, logB: make([]float64, m)}
	for j, weight := range p.B {
		d.logB[j] = math.Log(weight)
	}
	v := make([]float64, m)
	spread, err := d.survey(ctl)
	if err != nil {
		return nil, err
	}
	stages := []float64{p.Reg}
	for reg := p.Reg / stageFactor; reg < firstShare*spread/stageFactor; reg /= stageFactor {
		stages = append(stages, reg)
	}
	if p.StartV != nil {
		// A start that is far off would take longer than the stages do.
		if start := d.start(); d.evaluate(ctl, start, p.Reg).marginalError < 0.5 {
			v, stages = start, stages[:1]
		}
	}

	// Some margin, since the caller sums the marginals in its own way.
	goal := 0.9 * p.Tol
	var at *point
	for stage, reg := range slices.Backward(stages) {
		if stage > 0 && p.MaxIter > 0 && d.iterations+1 >= p.MaxIter {
			continue
		}
		tolerance := goal
		if stage > 0 {
			tolerance = max(goal, stageTolerance)
		}
		at = d.ascend(ctl, v, reg, tolerance, func(marginalError float64) {
			within := max(0, min(math.Log(marginalError)/math.Log(tolerance), 1))
			done := (float64(len(stages)-1-stage) + within) / float64(2*len(stages))
			if stage == 0 {
				done += within / 2
			}
			ctl.Report("entropic", d.iterations, done)
		})
		v = at.v
	}
	return d.solution(at), nil
}

// survey sets the origin, and estimates how far apart the potentials may end up:
// the largest of the rows' and columns' least costs and of a sample of all costs.
func (d *dual) survey(ctl *work.Control) (spread float64, err error) {
	n, m := d.Source.Dims()
	rowLeast, _ := cost.Cheapest(ctl, d.Source, make([]float64, m))
	lowest := slices.Min(rowLeast)
	if math.IsInf(lowest, 1) {
		lowest = 0
	}
	d.origin = lowest
	colLeast, _ := cost.CheapestByColumn(ctl, d.Source, make([]float64, n))
	for side, least := range [][]float64{rowLeast, colLeast} {
		for _, value := range least {
			if !math.IsInf(value, 1) {
				spread = max(spread, value-lowest)
			} else if rho := []float64{d.RhoA, d.RhoB}[side]; math.IsInf(rho, 1) && d.Mass == 0 {
				return 0, work.Errorf(work.Infeasible, "no plan avoids the forbidden (+inf) pairs: a point whose weight is fixed has no partner")
			}
		}
	}
	for k := range 256 {
		if value := d.Source.At(k*n/256, (k*97%256)*m/256) - lowest; value < 1e12*d.Reg {
			spread = max(spread, value)
		}
	}
	return spread, nil
}

// start removes from StartV the offset that the problem leaves open.
func (d *dual) start() []float64 {
	v := slices.Clone(d.StartV)
	if math.IsInf(min(d.RhoA, d.RhoB), 1) {
		highest := slices.Max(v)
		for j := range v {
			v[j] -= highest
		}
	}
	return v
}

func (d *dual) solution(at *point) *Solution {
	s := &Solution{U: make([]float64, len(d.A)), V: at.v, RowScale: make([]float64, len(d.A)), Iterations: d.iterations}
	var alone []int
	for i, mass := range at.rowMass {
		if math.IsInf(at.logSums[i], -1) {
			alone = append(alone, i)
			s.U[i] = math.Inf(-1)
			continue
		}
		offset := d.Reg * (at.logShares[i] - at.logSums[i])
		s.U[i] = at.floors[i] + offset
		if mass > 0 {
			// What the sum lost to rounding goes into the scale.
			lost := offset - (s.U[i] - at.floors[i])
			s.RowScale[i] = d.A[i] * math.Exp(max(-mostLogMass, min(lost/d.Reg, mostLogMass)))
		}
	}
	// A row without partners gets the potential that asks for no mass.
	unwanted := min(1000*d.RhoA, 1e300)
	if d.Mass > 0 {
		unwanted = slices.Max(s.U)
	}
	for _, i := range alone {
		s.U[i] = unwanted
	}
	return s
}
