package move

import (
	"math"
	"math/rand/v2"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/linalg"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/work"
)

const (
	// The degrees of freedom of Student's t: the usual ones, and those for when a drift misses some moves by far.
	usualFreedom, heavyFreedom = 6, 2
	// What the heavier tails must gain in log-likelihood, for each move.
	heavyMargin = 0.1

	// With more features than this, only the leading directions of the noise are learned.
	fullRankFeatures, lowRank = 128, 24
)

// noise is a centred Student's t. Its scale matrix is floor · (I + ηΣ), so that the
// paper's linear metric with that Σ measures floor times the squared Mahalanobis distance.
type noise struct {
	shape          *metric.Metric
	floor, freedom float64
	// logDeterminant is that of the scale matrix, and logPeak the log density at zero.
	logDeterminant, logPeak float64
}

// scatter is Σ weights[k] vectors[k] vectors[k]ᵀ, from `count` observations. Weights may
// be negative where the sum is not.
type scatter struct {
	vectors array.Matrix
	weights []float64
	count   float64
}

// estimate shrinks the correlations towards zero and, far less, the variances towards
// their mean, as if priorCount observations had those. No variance is below least.
func (s scatter) estimate(ctl *work.Control, priorCount, least float64) *noise {
	d := s.vectors.Cols
	weighted := weightedRows(s.vectors, s.weights)
	meanVariance := vec.Dot(weighted.Data, s.vectors.Data) / float64(d)
	if math.IsNaN(meanVariance) || math.IsInf(meanVariance, 0) {
		work.Abort(work.Invalidf("the squared moves overflow; rescale the points"))
	}
	prior := priorCount / (s.count + priorCount)
	if d > fullRankFeatures {
		return s.estimateLowRank(ctl, weighted, meanVariance, prior, least)
	}
	moments := linalg.MulT(ctl, weighted.T(), s.vectors.T())
	vec.Scale(moments.Data, 1-prior)
	for f := range d {
		own := moments.At(f, f) / max(1-prior, 1e-300)
		moments.Set(f, f, own+prior*(meanVariance-own)/(s.count+1))
	}
	values, directions := linalg.Eigen(ctl, moments)
	return newNoise(values, directions, max(values[d-1], least, 1e-12*values[0]))
}

// noise trusts the correlations only once there are more moves than twice the features.
func (s scatter) noise(ctl *work.Control, least float64) *noise {
	d := float64(s.vectors.Cols)
	return s.estimate(ctl, (d+1)*min(1, 2*d/s.count), least)
}

// estimateLowRank finds the leading directions by subspace iteration, and gives all
// others one variance.
func (s scatter) estimateLowRank(ctl *work.Control, weighted array.Matrix, meanVariance, prior, least float64) *noise {
	d := s.vectors.Cols
	span, random := array.New(min(lowRank, s.vectors.Rows), d), rand.New(rand.NewPCG(0, 0))
	for k := range span.Data {
		span.Data[k] = random.Float64() - 0.5
	}
	for range 2 {
		span = linalg.MulT(ctl, linalg.MulT(ctl, span, s.vectors), weighted.T())
		vec.Scale(span.Data, 1/max(meanVariance, least))
		span = linalg.RowBasis(ctl, span)
	}
	values, directions := linalg.Eigen(ctl, linalg.MulT(ctl, linalg.MulT(ctl, span, weighted), linalg.MulT(ctl, span, s.vectors)))
	rest := max(0, float64(d)*meanVariance-vec.Sum(values)) / float64(d-len(values))
	for k, value := range values {
		values[k] = value + prior*(meanVariance-value)
	}
	floor := max(rest+prior*(meanVariance-rest), least, 1e-12*meanVariance)
	return newNoise(values, linalg.MulT(ctl, directions, span.T()), floor)
}

// newNoise has the given falling variances along the directions, and at least floor everywhere.
func newNoise(variances []float64, directions array.Matrix, floor float64) *noise {
	d := float64(directions.Cols)
	shape := &metric.Metric{Features: directions.Cols, Center: make([]float64, directions.Cols), Eta: 1 / floor, Eigenvalues: []float64{}}
	logDeterminant := d * math.Log(floor)
	for _, variance := range variances {
		if variance > floor {
			shape.Eigenvalues = append(shape.Eigenvalues, variance-floor)
			logDeterminant += math.Log(variance / floor)
		}
	}
	shape.Directions, shape.Alpha = directions.Slice(0, len(shape.Eigenvalues)), vec.Sum(shape.Eigenvalues)/floor
	return noise{shape: shape, floor: floor, logDeterminant: logDeterminant}.withFreedom(usualFreedom)
}

func (n noise) withFreedom(freedom float64) *noise {
	d := float64(n.shape.Features)
	upper, _ := math.Lgamma((freedom + d) / 2)
	lower, _ := math.Lgamma(freedom / 2)
	n.freedom, n.logPeak = freedom, upper-lower-d/2*math.Log(freedom*math.Pi)-n.logDeterminant/2
	return &n
}

// bestFreedom compares the two tails on squared distances, each at its own best scale.
func (n *noise) bestFreedom(distances, counts []float64) float64 {
	total := vec.Sum(counts)
	score := func(t *noise) float64 {
		scale := 1.0
		for range 3 {
			var weighted, weights float64
			for k, distance := range distances {
				weight := counts[k] * t.precision(distance/scale)
				weighted, weights = weighted+weight*distance, weights+weight
			}
			scale = max(weighted/weights/float64(n.shape.Features), 1e-6)
		}
		logDensities := slices.Clone(distances)
		vec.Scale(logDensities, 1/scale)
		t.toLogDensities(logDensities)
		return vec.Dot(counts, logDensities) - total*float64(n.shape.Features)/2*math.Log(scale)
	}
	if score(n.withFreedom(heavyFreedom)) > score(n.withFreedom(usualFreedom))+heavyMargin*total {
		return heavyFreedom
	}
	return usualFreedom
}

// whiten maps vectors, in place, so that squared distances are Mahalanobis ones.
func (n *noise) whiten(ctl *work.Control, vectors array.Matrix) array.Matrix {
	vec.Scale(n.shape.Shrink(ctl, vectors).Data, 1/math.Sqrt(n.floor))
	return vectors
}

func (n *noise) squaredLengths(ctl *work.Control, vectors array.Matrix) []float64 {
	whitened, lengths := n.whiten(ctl, vectors.Clone()), make([]float64, vectors.Rows)
	for k := range lengths {
		lengths[k] = vec.Dot(whitened.Row(k), whitened.Row(k))
	}
	return lengths
}

// exponent is the power of freedom + distance by which the density falls.
func (n *noise) exponent() float64 { return (n.freedom + float64(n.shape.Features)) / 2 }

// logDensity takes a squared Mahalanobis distance.
func (n *noise) logDensity(distance float64) float64 {
	return n.logPeak - n.exponent()*math.Log(1+min(distance, 1e300)/n.freedom)
}

// toLogDensities is logDensity in place, in vector code.
func (n *noise) toLogDensities(distances []float64) {
	for k, distance := range distances {
		if distances[k] = 1 + distance/n.freedom; distance > 1e300 {
			distances[k] = 1e300
		}
	}
	vec.Log(distances)
	peak, exponent := n.logPeak, n.exponent()
	for k, value := range distances {
		distances[k] = peak - exponent*value
	}
}

// precision is the weight with which EM discounts a move at that distance.
func (n *noise) precision(distance float64) float64 { return 2 * n.exponent() / (n.freedom + distance) }
