package tune

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/linalg"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/work"
)

const (
	mostInputs  = 64
	mostAnchors = 32
)

// basis is the functions that a drift is a sum of: a constant, coordinates and, for
// a kernel drift, RBF bumps. It depends on the sources alone, so all folds share it.
// The coordinates together, like the bumps, have a mean square of about 1.
type basis struct {
	// shape is a drift without coefficients.
	shape metric.Drift
	// whitening makes the bumps orthonormal in the kernel's space.
	whitening array.Matrix
	variance  float64
}

// affineBasis spans the directions in which the sources vary most.
func affineBasis(ctl *work.Control, sources array.Matrix) *basis {
	b := &basis{variance: variance(sources)}
	b.shape.Center = sources.Mean()
	left := sources.Minus(b.shape.Center)
	inputs, rank := array.New(min(mostInputs, sources.Cols), sources.Cols), 0
	for lengths := make([]float64, left.Rows); rank < inputs.Rows; rank++ {
		ctl.Poll()
		for i := range lengths {
			lengths[i] = vec.Dot(left.Row(i), left.Row(i))
		}
		longest := slices.Max(lengths)
		if !(longest > max(1e-12*b.variance, 1e-290)) {
			break
		}
		direction := inputs.Row(rank)
		vec.Axpy(direction, 1/math.Sqrt(longest), left.Row(slices.Index(lengths, longest)))
		for i := range left.Rows {
			vec.Axpy(left.Row(i), -vec.Dot(left.Row(i), direction), direction)
		}
		vec.Scale(direction, 1/math.Sqrt(b.variance))
	}
	b.shape.Inputs = inputs.Slice(0, rank)
	return b
}

// spreadOut picks sources that cover them all, each as far as can be from those before.
func spreadOut(ctl *work.Control, sources array.Matrix) array.Matrix {
	var picked []int
	distances, last := slices.Repeat([]float64{math.Inf(1)}, sources.Rows), sources.Row(0)
	for len(picked) < mostAnchors {
		ctl.Poll()
		for i := range distances {
			distances[i] = min(distances[i], vec.SquaredDistance(sources.Row(i), last))
		}
		picked = append(picked, slices.Index(distances, slices.Max(distances)))
		last = sources.Row(picked[len(picked)-1])
	}
	return sources.Pick(picked)
}

// withBumps adds a bump at each anchor. Sharpness is gamma times the sources' variance.
func (b basis) withBumps(ctl *work.Control, anchors array.Matrix, sharpness float64) *basis {
	b.shape.Anchors, b.shape.Gamma = anchors, sharpness/b.variance
	_, gram := b.shape.Terms(ctl, anchors)
	b.whitening = inverseRoot(ctl, gram, 1e-8)
	return &b
}

// inverseRoot is L⁻¹ for LLᵀ = s + ridge·I. The ridge grows if rounding calls for it.
func inverseRoot(ctl *work.Control, s array.Matrix, ridge float64) array.Matrix {
	for ; !math.IsInf(ridge, 1); ridge *= 100 {
		padded := s.Clone()
		for k := range s.Rows {
			padded.Set(k, k, s.At(k, k)+ridge)
		}
		if lower, ok := linalg.Cholesky(ctl, padded); ok {
			return linalg.InvertLower(ctl, lower)
		}
	}
	work.Abort(work.Invalidf("tracked_source is too far from X, beside the spread of X, to fit a drift"))
	return array.Matrix{}
}

// evaluate has a row for each point: its coordinates, then its bumps.
func (b *basis) evaluate(ctl *work.Control, points array.Matrix) array.Matrix {
	coordinates, bumps := b.shape.Terms(ctl, points)
	if bumps.Cols == 0 {
		return coordinates
	}
	bumps = linalg.MulT(ctl, bumps, b.whitening)
	values := array.New(points.Rows, coordinates.Cols+bumps.Cols)
	for i := range values.Rows {
		copy(values.Row(i), coordinates.Row(i))
		copy(values.Row(i)[coordinates.Cols:], bumps.Row(i))
	}
	return values
}

// drift takes a row of coefficients for each column of evaluate.
func (b *basis) drift(ctl *work.Control, offset []float64, coefficients array.Matrix) *metric.Drift {
	d, inputs := b.shape, b.shape.Inputs.Rows
	d.Offset, d.Outputs = offset, coefficients.Slice(0, inputs)
	if d.Anchors.Rows > 0 {
		d.Weights = linalg.MulT(ctl, b.whitening.T(), coefficients.Slice(inputs, coefficients.Rows).T())
	}
	return &d
}
