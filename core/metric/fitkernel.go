package metric

import (
	"cmp"
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/linalg"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/work"
)

// fitKernel writes Σ over steps in the kernel's space: the tracked pairs themselves
// or, under a dense coupling, a step from each point to the first.
func (m *Metric) fitKernel(ctl *work.Control, source, target array.Matrix, coupling plan.Plan, o Options) {
	if m.Kernel.Kind == Custom {
		m.Kernel.checkSemiDefinite(ctl, array.Stack(thin(source, 256), thin(target, 256)))
	}
	m.From, m.To, m.Projection = array.New(0, m.Features), array.New(0, m.Features), array.New(0, 0)
	maxRank, points := cmp.Or(o.MaxRank, defaultMaxRank), source.Rows+target.Rows

	if pairs := plan.Sparsify(ctl, coupling, max(points, min(2*points, maxRank))); pairs != nil {
		s := steps{source.Pick(pairs.From), target.Pick(pairs.To)}
		lengths := m.Kernel.squaredLengths(ctl, s)
		m.setStrength(o, vec.Dot(pairs.Mass, lengths))
		switch {
		case m.Alpha == 0 || m.Eta == 0:
		case len(lengths) <= maxRank:
			m.fitFull(ctl, s, diagonalRoot(pairs.Mass))
		default:
			m.fitLowRank(ctl, s, lengths, pairs.Mass, maxRank, func(coordinates array.Matrix) ([]float64, array.Matrix) {
				return plan.WeightedSpectrum(ctl, coordinates, pairs.Mass)
			})
		}
		return
	}

	plain, err := m.Source(ctl, source, target)
	if err != nil {
		work.Abort(err)
	}
	m.setStrength(o, plan.Cost(ctl, coupling, plain))
	s := steps{array.Stack(source, target), source.Pick(make([]int, points))}
	rowMass, colMass := plan.Marginals(ctl, coupling)
	degrees := slices.Concat(rowMass, colMass)
	switch {
	case m.Alpha == 0 || m.Eta == 0:
	case points <= maxRank:
		m.fitFull(ctl, s, laplacianRoot(ctl, coupling, degrees))
	default:
		// |p − q|² ≤ 2|p|² + 2|q|² turns errors in the points into a bound for the pairs.
		vec.Scale(degrees, 2)
		m.fitLowRank(ctl, s, m.Kernel.squaredLengths(ctl, s), degrees, maxRank, func(coordinates array.Matrix) ([]float64, array.Matrix) {
			return plan.Spectrum(ctl, coupling, coordinates.Slice(0, source.Rows), coordinates.Slice(source.Rows, points))
		})
	}
}

// fitFull is exact for Σ = Σ_k v_k v_kᵀ, where v = mix · steps.
func (m *Metric) fitFull(ctl *work.Control, s steps, mix array.Matrix) {
	vec.Scale(mix.Data, math.Sqrt(m.Eta))
	system := linalg.MulT(ctl, linalg.MulT(ctl, mix, m.Kernel.products(ctl, s, s)), mix)
	for k := range system.Rows {
		system.Set(k, k, 1+system.At(k, k))
	}
	lower, ok := linalg.Cholesky(ctl, system)
	if !ok {
		work.Abort(work.Invalidf("alpha = %g is too large for the precision of the kernel, or the kernel is not positive semi-definite", m.Alpha))
	}
	m.From, m.To, m.Projection = s.from, s.to, linalg.MulT(ctl, linalg.InvertLower(ctl, lower), mix.T())
}

func diagonalRoot(weights []float64) array.Matrix {
	root := array.New(len(weights), len(weights))
	for k, weight := range weights {
		root.Set(k, k, math.Sqrt(weight))
	}
	return root
}

// laplacianRoot is R with RᵀR = [[diag(g1), −g], [−gᵀ, diag(gᵀ1)]].
func laplacianRoot(ctl *work.Control, coupling plan.Plan, degrees []float64) array.Matrix {
	n, _ := coupling.Dims()
	laplacian := array.New(len(degrees), len(degrees))
	plan.Each(ctl, coupling, func(i int, cols []int, mass []float64) {
		for k, j := range cols {
			laplacian.Set(i, n+j, -mass[k])
			laplacian.Set(n+j, i, -mass[k])
		}
	})
	factor, left := array.New(len(degrees), len(degrees)), slices.Clone(degrees)
	pivots := linalg.PivotedCholesky(ctl, factor, left, laplacian.Row, func() int {
		return heaviest(left, func(k int) float64 { return 1e-14 * degrees[k] }, nil)
	})
	return linalg.Leading(factor, len(pivots)).T().Clone()
}

// heaviest finds the largest weighted value above its floor, or -1.
func heaviest(values []float64, floor func(k int) float64, weights []float64) int {
	best, most := -1, 0.0
	for k, value := range values {
		weighted := value
		if weights != nil {
			weighted *= weights[k]
		}
		if weighted > most && value > floor(k) {
			best, most = k, weighted
		}
	}
	return best
}

// fitLowRank projects the steps on the span of a few of them, chosen greedily.
//
// √c is the least value of |(φ(x) − φ(y) − √η Φw, w)| over w, where Σ = ΦΦᵀ. The
// projection changes √η Φ by a matrix of norm at most δ = √(η · weighted squared
// residuals), and so √c by a factor of at most 1 + δ.
func (m *Metric) fitLowRank(ctl *work.Control, s steps, lengths, weights []float64, maxRank int, spectrum func(coordinates array.Matrix) ([]float64, array.Matrix)) {
	const goodEnough = 1e-3
	data, release := work.Scratch(len(lengths), maxRank, "the low-rank factor", "lower max_rank")
	defer release()
	factor, left := array.Matrix{Data: data, Rows: len(lengths), Cols: maxRank}, slices.Clone(lengths)
	bound := func() float64 {
		delta := math.Sqrt(m.Eta*vec.Dot(weights, left) + 16*roundoff*m.Alpha)
		return delta * (2 + delta)
	}
	rank := 0
	pivots := linalg.PivotedCholesky(ctl, factor, left,
		func(pivot int) []float64 {
			rank++
			ctl.Report("metric", int64(rank), float64(rank)/float64(maxRank))
			return m.Kernel.products(ctl, s, s.pick([]int{pivot})).Data
		},
		func() int {
			if bound() <= goodEnough {
				return -1
			}
			return heaviest(left, func(k int) float64 { return 1e-13 * lengths[k] }, weights)
		})
	m.ErrorBound = bound()
	coordinates := linalg.Leading(factor, rank)
	values, directions := spectrum(coordinates)
	if len(values) == 0 {
		return
	}
	for k, value := range values {
		vec.Scale(directions.Row(k), math.Sqrt(m.Eta*value/(1+m.Eta*value)))
	}
	s = s.pick(pivots)
	m.From, m.To = s.from, s.to
	m.Projection = linalg.MulT(ctl, directions, linalg.InvertLower(ctl, coordinates.Pick(pivots)).T())
}

// checkSemiDefinite tests a user's kernel on some of the tracked points.
func (k Kernel) checkSemiDefinite(ctl *work.Control, points array.Matrix) {
	gram := k.gram(ctl, points, points)
	var largest float64
	for _, value := range gram.Data {
		largest = max(largest, math.Abs(value))
	}
	noise := 1e-6*largest*math.Sqrt(float64(gram.Rows)) + 1e-300
	for i := range gram.Rows {
		for j := range i {
			if math.Abs(gram.At(i, j)-gram.At(j, i)) > noise {
				work.Abort(work.Invalidf("the kernel is not positive semi-definite: it is not symmetric, giving %g and %g for the same two tracked points", gram.At(i, j), gram.At(j, i)))
			}
		}
		gram.Set(i, i, gram.At(i, i)+noise)
	}
	if _, ok := linalg.Cholesky(ctl, gram); !ok {
		values, _ := linalg.Eigen(ctl, gram)
		work.Abort(work.Invalidf("the kernel is not positive semi-definite: its Gram matrix on the tracked points has the eigenvalue %.3g", values[len(values)-1]-noise))
	}
}
