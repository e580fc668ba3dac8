package entropic

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// dual is the concave dual objective as a function of the columns' potentials
// alone: the rows' are always the best for them. Where the weights are only bounds,
// v ≤ 0; a price is then paid twice by the rows, and not at all by the columns.
type dual struct {
	*Problem
	kernel *kernel
	logB   []float64
	// origin keeps a common offset of the costs out of the objective.
	origin     float64
	iterations int64
	// inherited are the steps of an earlier ascent at the same reg, on a like problem.
	inherited    []correction
	inheritedReg float64
}

// point is the dual at one v.
type point struct {
	v []float64
	// objective is known to within noise.
	objective, noise float64
	// gradient is 0 for the potentials that are held at their bound.
	gradient []float64
	// sinkhorn times the gradient is the step of Sinkhorn's iteration.
	sinkhorn []float64
	held     []bool
	// wild columns are too far from their mass for a quadratic model.
	wild    []bool
	colMass []float64
	// marginalError is a share of the plan's mass. Rounding in the potentials may cause up to rounding.
	marginalError, rounding float64
	// Row i is rowMass[i] · b[j] exp((floors[i] + v[j] − C[i][j])/reg − logSums[i]).
	rowMass, floors, logSums []float64
	// logShares is log(rowMass/a), which cannot underflow.
	logShares []float64
	// rowRoom is how far each row's potential is below the price, where there is one.
	rowRoom []float64
	single  bool
}

// within leaves a margin, since the caller rounds the potentials and sums the marginals in its own way.
func (p *point) within(tolerance float64) bool {
	return p.marginalError <= max(0.9*tolerance-p.rounding, 0.1*tolerance)
}

// weighted folds the columns' weights into their potentials.
func (d *dual) weighted(v []float64, reg float64) []float64 {
	weighted := slices.Clone(v)
	vec.Axpy(weighted, reg, d.logB)
	return weighted
}

func (d *dual) evaluate(ctl *work.Control, v []float64, reg float64) *point {
	d.iterations++
	n := len(d.A)
	p := &point{v: slices.Clone(v), rowMass: make([]float64, n), logSums: make([]float64, n), logShares: make([]float64, n)}
	weighted := d.weighted(v, reg)
	floors, terms := d.kernel.floors, make([]float64, n)
	cols := d.kernel.sweep(ctl, weighted, reg, func(i int, sum float64) float64 {
		p.logSums[i] = math.Log(sum)
		if d.Mass == 0 {
			p.rowMass[i], p.logShares[i], terms[i] = d.rowResponse(i, floors[i], p.logSums[i], reg)
		}
		return p.rowMass[i]
	})
	p.floors = slices.Clone(floors)
	if d.priced() {
		p.rowRoom = make([]float64, n)
		for i, floor := range floors {
			p.rowRoom[i] = max((2*d.Price-floor)+reg*p.logSums[i], 0)
		}
	}
	if d.Mass > 0 {
		d.fillRows(p, reg, terms)
		cols = d.kernel.sweep(ctl, weighted, reg, func(i int, _ float64) float64 { return p.rowMass[i] })
	}
	if !math.IsInf(min(d.RhoA, d.RhoB), 1) {
		d.matchTotals(p, cols, reg, terms)
	}
	terms = d.addColumns(p, cols, reg, terms)
	p.objective = array.Sum(terms)
	for _, term := range terms {
		p.noise += 0x1p-48 * math.Abs(term)
	}
	p.noise += 0x1p-48 * reg * array.Sum(p.rowMass)
	if p.single = d.kernel.single; p.single {
		rough := d.kernel.rough
		// Errors of either sign mostly cancel in the sums.
		p.noise, p.rounding = p.noise+(1e-6+rough.neglected/4)*reg*array.Sum(p.rowMass), p.rounding+rough.relativeError(reg)/32
	}
	return p
}

// matchTotals adds to all of v the constant that is best, which makes the rows and the
// columns of an unbalanced problem ask for the same mass. Steps would only creep there.
func (d *dual) matchTotals(p *point, cols []float64, reg float64, terms []float64) {
	var wanted float64
	for j, weight := range d.B {
		wanted += weight * math.Exp(min(-p.v[j]/d.RhoB, mostLogMass))
	}
	mismatch := math.Log(wanted / array.Sum(p.rowMass))
	if !(math.Abs(mismatch) > 1e-12 && math.Abs(mismatch) < mostLogMass/2) {
		return
	}
	shift := mismatch / (1/(d.RhoA+reg) + 1/d.RhoB)
	growth := shift / (d.RhoA + reg)
	vec.Scale(cols, math.Exp(growth))
	for j := range p.v {
		p.v[j] += shift
	}
	for i := range p.floors {
		p.floors[i] -= shift
		p.rowMass[i], p.logShares[i], terms[i] = d.rowResponse(i, p.floors[i], p.logSums[i], reg)
	}
}

// rowResponse is the mass that row i takes, its log share of a[i], and its term of the objective.
func (d *dual) rowResponse(i int, floor, logSum, reg float64) (mass, logShare, term float64) {
	if d.priced() {
		gain := min((floor-2*d.Price)-reg*logSum, 0)
		logShare = min((2*d.Price-floor)/reg+logSum, 0)
		mass = d.A[i] * math.Exp(logShare)
		return mass, logShare, d.A[i]*gain - reg*mass
	}
	if math.IsInf(d.RhoA, 1) {
		return d.A[i], 0, d.A[i] * ((floor - d.origin) - reg*logSum)
	}
	logShare = min((reg*logSum-floor)/(d.RhoA+reg), mostLogMass)
	return d.A[i] * math.Exp(logShare), logShare, -(d.RhoA + reg) * d.A[i] * math.Expm1(logShare)
}

// addColumns fills in the gradient and appends the columns' terms of the objective.
func (d *dual) addColumns(p *point, cols []float64, reg float64, terms []float64) []float64 {
	m := len(cols)
	p.gradient, p.sinkhorn, p.held = make([]float64, m), make([]float64, m), make([]bool, m)
	p.colMass, p.wild = cols, make([]bool, m)
	damping := 1 / (1/reg + 1/d.RhoB)
	for j, have := range cols {
		want, term := d.B[j], d.B[j]*p.v[j]
		if !math.IsInf(d.RhoB, 1) {
			exponent := min(-p.v[j]/d.RhoB, mostLogMass)
			want, term = d.B[j]*math.Exp(exponent), -d.RhoB*d.B[j]*math.Expm1(exponent)
		}
		terms = append(terms, term)
		if p.held[j] = d.capped() && p.v[j] >= 0 && have <= want; p.held[j] || want+have < 1e-290 {
			continue
		}
		p.gradient[j], p.wild[j] = want-have, have > 8*want || want > 8*have
		if p.sinkhorn[j] = damping / want; math.Abs(want-have) > 1e-6*want {
			p.sinkhorn[j] = damping * max(-mostLogStep, min(math.Log(want/have), mostLogStep)) / (want - have)
		}
		p.marginalError += math.Abs(want - have)
	}
	mass := max(array.Sum(p.rowMass), LeastMass)
	if d.priced() {
		mass = min(array.Sum(d.A), array.Sum(d.B))
	}
	if d.priced() && slices.Contains(p.held, true) {
		p.rounding = 0x1p-51 * array.Sum(cols) * d.Price / reg // the columns will get their half
	}
	for side, potentials := range [][]float64{p.floors, p.v} {
		for k, weight := range [][]float64{p.rowMass, cols}[side] {
			p.rounding += 0x1p-52 * weight * (16 + math.Abs(potentials[k])/reg)
		}
	}
	p.marginalError, p.rounding = p.marginalError/mass, p.rounding/mass
	return terms
}

// fillRows shares out the mass of a partial problem: row i takes
// a[i]·min(1, exp((price − soft[i])/reg)), at the price that makes the total right.
func (d *dual) fillRows(p *point, reg float64, terms []float64) {
	soft := make([]float64, len(d.A))
	p.rowRoom = make([]float64, len(d.A))
	for i := range soft {
		soft[i] = (p.floors[i] - d.origin) - reg*p.logSums[i]
	}
	order := slices.DeleteFunc(array.Range(len(soft)), func(i int) bool { return math.IsInf(soft[i], 1) })
	slices.SortFunc(order, func(i, j int) int {
		if soft[i] < soft[j] {
			return -1
		} else if soft[i] > soft[j] {
			return 1
		}
		return i - j
	})
	// rest[k] is the mass of rows order[k:] when the price is that of row order[k].
	rest := make([]float64, len(order))
	for k := len(order) - 1; k >= 0; k-- {
		if rest[k] = d.A[order[k]]; k+1 < len(order) {
			rest[k] += rest[k+1] * math.Exp((soft[order[k]]-soft[order[k+1]])/reg)
		}
	}
	first, left := 0, d.Mass
	for first+1 < len(order) && rest[first] < left {
		left -= d.A[order[first]]
		first++
	}
	reference, logShare := soft[order[first]], min(math.Log(left/rest[first]), 0)
	for _, i := range order {
		exponent := min(logShare+(reference-soft[i])/reg, 0)
		p.rowRoom[i] = max(reg*logShare+(reference-soft[i]), 0)
		p.logShares[i], p.rowMass[i] = exponent, d.A[i]*math.Exp(exponent)
		terms[i] = d.A[i]*min(soft[i]-reference-reg*logShare, 0) - reg*p.rowMass[i]
	}
	terms[order[first]] += d.Mass * (reference + reg*logShare)
}
