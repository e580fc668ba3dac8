package entropic

import (
	"math"
	"slices"

	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

const (
	// remembered is the number of past steps that shape the next.
	remembered = 30
	// The Hessian is factored once a quick stage has taken this many steps, and again after
	// hessianLife more, or carefulLife.
	firstHessian, hessianLife, carefulLife = 40, 12, 4
	// A stage has stalled if its error has not halved in this many steps.
	quickPatience, carefulPatience, roundingPatience = 50, 200, 12
)

// stage is one reg, and how far to solve it.
type stage struct {
	reg, tolerance float64
	// careful stages use the Hessian from the start, however spread out the plan is.
	careful bool
	report  func(marginalError float64)
}

// step is a past move and the fall of the gradient along it.
type step struct {
	move, fall []float64
	curvature  float64
}

// ascend maximises the dual by L-BFGS with Sinkhorn's step as the preconditioner. An
// iteration costs what one of Sinkhorn's does, and far fewer are needed.
func (d *dual) ascend(ctl *work.Control, v []float64, s stage) *point {
	reg, current := s.reg, d.evaluate(ctl, v, s.reg)
	best, record, idle := current, current.marginalError, 0
	var (
		history []step
		hessian *laplacian
	)
	if d.inheritedReg == reg && !s.careful {
		history = d.inherited
	}
	defer func() { d.inherited, d.inheritedReg = history, reg }()
	renew, life, patience := firstHessian, hessianLife, quickPatience
	if s.careful {
		renew, life, patience = 1, carefulLife, carefulPatience
	}
	for steps := 0; !current.within(s.tolerance) && !d.exhausted(); steps++ {
		if idle >= patience || idle >= roundingPatience && best.marginalError < best.rounding {
			break
		}
		s.report(best.marginalError)
		if steps == renew {
			var whole bool
			switch hessian, whole = d.hessian(ctl, current, reg, s.careful); {
			case hessian == nil:
				renew = 2 * steps
			case whole:
				history, renew = history[:0], steps+life
			default:
				// The past steps know what the factor leaves out.
				renew = steps + hessianLife
			}
		}
		next := d.lineSearch(ctl, current, direction(current, history, hessian), reg)
		if next == nil && d.exhausted() {
			break
		}
		if next == nil {
			// Sinkhorn's own step never loses.
			history = history[:0]
			next = d.evaluate(ctl, d.moved(current, direction(current, nil, nil), 1), reg)
		}
		if taken := newStep(current, next); taken.curvature > 0 {
			history = append(history[max(0, len(history)+1-remembered):], taken)
		}
		if current, idle = next, idle+1; current.marginalError < record/2 {
			record, idle = current.marginalError, 0
		}
		if current.marginalError < best.marginalError || current.objective > best.objective+current.noise && current.marginalError < 2*record {
			best = current
		}
	}
	if current.within(s.tolerance) {
		return current
	}
	return best
}

func (d *dual) exhausted() bool { return d.MaxIter > 0 && d.iterations >= d.MaxIter }

func newStep(from, to *point) step {
	s := step{move: slices.Clone(to.v), fall: slices.Clone(from.gradient)}
	vec.Axpy(s.move, -1, from.v)
	vec.Axpy(s.fall, -1, to.gradient)
	for j := range s.move {
		if from.held[j] || to.held[j] || from.wild[j] || to.wild[j] {
			s.move[j], s.fall[j] = 0, 0
		}
	}
	s.curvature = vec.Dot(s.move, s.fall)
	return s
}

// direction is the two-loop recursion.
func direction(at *point, history []step, hessian *laplacian) []float64 {
	way, shares := slices.Clone(at.gradient), make([]float64, len(history))
	for j, wild := range at.wild {
		if wild {
			way[j] = 0
		}
	}
	for k, s := range slices.Backward(history) {
		shares[k] = vec.Dot(s.move, way) / s.curvature
		vec.Axpy(way, -shares[k], s.fall)
	}
	if hessian != nil {
		hessian.solve(way)
	} else {
		for j, factor := range at.sinkhorn {
			way[j] *= factor
		}
	}
	for k, s := range history {
		vec.Axpy(way, shares[k]-vec.Dot(s.fall, way)/s.curvature, s.move)
	}
	for j, held := range at.held {
		if held || at.wild[j] {
			way[j] = at.sinkhorn[j] * at.gradient[j]
		}
	}
	return way
}

func (d *dual) moved(from *point, way []float64, length float64) []float64 {
	v := slices.Clone(from.v)
	vec.Axpy(v, length, way)
	if d.capped() {
		var room float64
		if d.Mass > 0 {
			// Raising all of v never loses, so its highest entry belongs at the bound.
			room = max(-slices.Max(v), 0)
		}
		for j := range v {
			v[j] = min(v[j]+room, 0)
		}
	}
	return v
}

// lineSearch finds a better point along the way, or nil. Near the optimum the
// objective's gains are below its rounding, and the slope has to decide.
func (d *dual) lineSearch(ctl *work.Control, from *point, way []float64, reg float64) *point {
	slope := vec.Dot(way, from.gradient)
	longest := max(-slices.Min(way), slices.Max(way))
	if !(slope > 0) || math.IsInf(slope+longest, 0) {
		return nil
	}
	length := min(1, mostLogStep*(reg+d.slack())/longest)
	for range 8 {
		if d.exhausted() {
			break
		}
		to := d.evaluate(ctl, d.moved(from, way, length), reg)
		gain, endSlope := to.objective-from.objective, vec.Dot(way, to.gradient)
		if gain > 1e-4*length*slope+from.noise || gain >= -from.noise && endSlope >= -0.8*slope {
			return d.extended(ctl, from, to, way, length, reg)
		}
		shrink := slope / (slope - endSlope)
		if !(shrink > 0.1) {
			shrink = 0.1
		}
		length *= min(shrink, 0.5)
	}
	return nil
}

// extended goes on, in growing strides, for as long as the slope stays. Groups of points that
// exchange no mass yet can be millions of reg from doing so.
func (d *dual) extended(ctl *work.Control, from, to *point, way []float64, length, reg float64) *point {
	const growth, mostStrides = 4, 8
	slope := vec.Dot(way, from.gradient)
	for strides := 0; strides < mostStrides && vec.Dot(way, to.gradient) > 0.9*slope && !d.exhausted(); strides++ {
		length *= growth
		further := d.evaluate(ctl, d.moved(from, way, length), reg)
		if !(further.objective > to.objective+to.noise) {
			break
		}
		to = further
	}
	return to
}

// slack is how far potentials move, beyond reg, to change a relaxed marginal by e.
func (d *dual) slack() float64 {
	if rho := min(d.RhoA, d.RhoB); !math.IsInf(rho, 1) {
		return rho / mostLogStep
	}
	return 0
}
