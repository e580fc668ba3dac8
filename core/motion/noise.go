package motion

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/linalg"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/work"
)

// student is a centred Student's t in so many dimensions, as a function of the squared Mahalanobis distance.
type student struct{ freedom, dimensions float64 }

// exponent is the power of freedom + distance by which the density falls.
func (t student) exponent() float64 { return (t.freedom + t.dimensions) / 2 }

// precision is the weight with which EM discounts a move at that distance.
func (t student) precision(distance float64) float64 {
	return 2 * t.exponent() / (t.freedom + distance)
}

// logPeak is the log density at the centre, for a scale matrix with the given log determinant.
func (t student) logPeak(logDeterminant float64) float64 {
	upper, _ := math.Lgamma(t.exponent())
	lower, _ := math.Lgamma(t.freedom / 2)
	return upper - lower - t.dimensions/2*math.Log(t.freedom*math.Pi) - logDeterminant/2
}

// toLogDensities works in place.
func (t student) toLogDensities(distances []float64, logDeterminant float64) {
	peak := t.logPeak(logDeterminant)
	for k, distance := range distances {
		distances[k] = 1 + distance/t.freedom
		if !(distance < 1e300) {
			distances[k] = 1e300
		}
	}
	vec.Log(distances)
	exponent := t.exponent()
	for k, value := range distances {
		distances[k] = peak - exponent*value
	}
}

func (t student) logDensity(distance, logDeterminant float64) float64 {
	return t.logPeak(logDeterminant) - t.exponent()*math.Log1p(min(distance, 1e300)/t.freedom)
}

// bestTails compares the tails on weighted squared distances in one feature, each at its own best scale, which is
// at least leastScale. Any but the usual ones must gain their price.
func bestTails(distances, weights []float64, leastScale float64) (best student, bestScale float64) {
	total, bestScore := vec.Sum(weights), math.Inf(-1)
	for k, freedom := range prior.Model.Freedoms {
		t, scale := student{freedom, 1}, 1.0
		for range 3 {
			var weighted, precisions float64
			for at, distance := range distances {
				precision := weights[at] / (freedom*scale + distance)
				weighted += precision * distance
				precisions += precision
			}
			scale = max(weighted/precisions, leastScale)
		}
		logDensities := slices.Clone(distances)
		vec.Scale(logDensities, 1/scale)
		t.toLogDensities(logDensities, math.Log(scale))
		score := vec.Dot(weights, logDensities) - prior.Model.ExtraPrice*float64(min(k, 1))
		if k == 0 || total > 0 && score > bestScore {
			best, bestScale, bestScore = t, scale, score
		}
	}
	return best, bestScale
}

// noise is a centred multivariate Student's t. Its scale matrix is full along the Data's axes, and
// has one variance for all other directions.
type noise struct {
	student
	covariance, whitening        array.Matrix
	restVariance, logDeterminant float64
	features                     int
	// variances has that along each axis and then, if there are other directions, that of those.
	variances []float64
	// fitted is the share of the correlations that comes from the data.
	fitted float64
}

// scatter is Σ weights[k] vectors[k] vectors[k]ᵀ along the axes, and the trace of that in the
// other directions. A weight may be negative where the sum is not.
type scatter struct {
	moments     array.Matrix
	rest, count float64
}

func (s *scatter) add(ctl *work.Control, vectors split, weights []float64) {
	moments := linalg.WeightedProducts(ctl, weights, vectors.along, vectors.along)
	if s.moments.Given() {
		vec.Axpy(moments.Data, 1, s.moments.Data)
	}
	s.moments = moments
	for k := 0; vectors.rest.Cols > 0 && k < len(weights); k++ {
		s.rest += weights[k] * vec.Dot(vectors.rest.Row(k), vectors.rest.Row(k))
	}
}

// estimate shrinks the correlations towards zero, as if priorCount observations had none. Far less, it
// shrinks the variances towards a common share of the targets' own, once those are known.
func (d *Data) estimate(ctl *work.Control, s scatter, priorCount float64) *noise {
	axes, features := s.moments.Rows, d.Targets.Cols
	variances := make([]float64, axes, axes+1)
	for f := range variances {
		variances[f] = s.moments.At(f, f)
	}
	if d.axes.Given() {
		variances = append(variances, s.rest/float64(features-axes))
	}
	if total := vec.Sum(variances); math.IsNaN(total) || math.IsInf(total, 0) {
		work.Abort(work.Invalidf("the squared moves overflow; rescale the points"))
	}
	n := &noise{student: student{prior.Model.Freedoms[0], float64(features)}, features: features}
	n.fitted = s.count / (s.count + priorCount)
	if d.spread != nil {
		var share float64
		for f, own := range d.spread.variances {
			share += max(variances[f], 0) / own / float64(len(variances))
		}
		for f, own := range d.spread.variances {
			variances[f] += (1 - n.fitted) * (share*own - variances[f]) / (s.count + 1)
		}
	}
	n.covariance = s.moments.Clone()
	vec.Scale(n.covariance.Data, n.fitted)
	for f := range variances {
		variances[f] = max(variances[f], 0)
		if f < axes {
			n.covariance.Set(f, f, variances[f])
		}
	}
	n.covariance, n.whitening = linalg.PadAndInvert(ctl, n.covariance, d.leastAlongAxes)
	for f := range axes {
		n.logDeterminant -= 2 * math.Log(n.whitening.At(f, f))
	}
	n.variances = variances
	vec.Axpy(n.variances, 1, d.leastAlongAxes)
	if d.axes.Given() {
		n.restVariance = n.variances[axes]
		n.logDeterminant += float64(features-axes) * math.Log(n.restVariance)
	}
	n.dimensions -= d.idle
	n.logDeterminant += d.idle * math.Log(2*math.Pi)
	return n
}

// idleDimensions counts those of the targets' spread that only the least variances fill. The data do not
// vary in them, so Student's t would gain without end by narrowing. Every noise is Gaussian there.
func (d *Data) idleDimensions(spread *noise) (idle float64) {
	axes := spread.whitening.Rows
	for k, entry := range spread.whitening.Data {
		idle += entry * entry * d.leastAlongAxes[k%axes]
	}
	if d.axes.Given() {
		idle += float64(spread.features-axes) * d.leastAlongAxes[axes] / spread.restVariance
	}
	return min(idle, float64(spread.features-1))
}

// whiten maps vectors so that squared distances are Mahalanobis ones. The axes come first.
func (n *noise) whiten(ctl *work.Control, vectors split) array.Matrix {
	along := linalg.MulT(ctl, vectors.along, n.whitening)
	if vectors.rest.Cols == 0 {
		return along
	}
	whole := array.New(along.Rows, along.Cols+vectors.rest.Cols)
	for i := range whole.Rows {
		copy(whole.Row(i), along.Row(i))
		vec.Axpy(whole.Row(i)[along.Cols:], 1/math.Sqrt(n.restVariance), vectors.rest.Row(i))
	}
	return whole
}

// squaredLengths takes coordinates along the axes.
func (n *noise) squaredLengths(ctl *work.Control, vectors array.Matrix) []float64 {
	return linalg.SquaredLengths(ctl, vectors, n.whitening)
}

// leaveOut turns a whitened residual along the axes, which had the given share in the scatter, into a
// vector u. Without that residual, the squared distance of z would be |z|² + (u·z)², by the
// Sherman–Morrison formula. It returns the change of the log determinant.
func (n *noise) leaveOut(residual []float64, share float64) float64 {
	share *= n.fitted
	left := max(1-share*vec.Dot(residual, residual), 1e-12)
	vec.Scale(residual, math.Sqrt(share/left))
	return math.Log(left)
}

// variance is the trace of the scale matrix.
func (n *noise) variance() float64 {
	axes := n.covariance.Rows
	return vec.Sum(n.variances[:axes]) + n.restVariance*float64(n.features-axes)
}

// shape gives the metric the scale matrix as floor · (I + ηΣ), with η = 1 / floor. Its cost is then
// floor times the squared Mahalanobis distance.
func (n *noise) shape(ctl *work.Control, m *metric.Metric, along axes) {
	variances, directions := linalg.Eigen(ctl, n.covariance)
	floor := n.restVariance
	if !along.Given() {
		floor = max(slices.Min(variances), 1e-12*variances[0])
	}
	for _, variance := range variances {
		if variance > floor {
			m.Eigenvalues = append(m.Eigenvalues, variance-floor)
		}
	}
	m.Directions = along.join(ctl, directions.Slice(0, len(m.Eigenvalues)))
	m.Eta, m.Alpha = 1/floor, vec.Sum(m.Eigenvalues)/floor
	if math.IsNaN(m.Alpha) {
		work.Abort(work.Invalidf("the spread of the moves overflows; rescale the points"))
	}
}
