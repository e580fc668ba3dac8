package validation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/observed"
)

// Error is how far one hidden source was sent from its true partner.
type Error struct {
	Pair           int
	Weight, Length float64
}

// Errors are those of one method, fold after fold.
type Errors []Error

// Measure takes a row of residuals for each of the numbered pairs.
func Measure(all observed.Pairs, pairs []int, residuals array.Matrix) Errors {
	errors := make(Errors, len(pairs))
	for k, pair := range pairs {
		errors[k] = Error{pair, all.Weights[pair], math.Sqrt(vec.Dot(residuals.Row(k), residuals.Row(k)))}
	}
	return errors
}

// FillMisses stands in for the misses that cannot be measured, since the true targets lack those features.
// A prediction then has no partner's value either, so each gets the root mean square of the feature's unseen misses.
func FillMisses(targets, seen, unseen array.Matrix) {
	squares := unseen.Clone()
	for k, value := range targets.Data {
		squares.Data[k] *= unseen.Data[k]
		if math.IsNaN(value) {
			squares.Data[k] = value
		}
	}
	typical := array.Column(squares.KnownMean()).FilledWith(nil).Data
	for k, value := range targets.Data {
		if math.IsNaN(value) {
			seen.Data[k] = math.Sqrt(typical[k%targets.Cols])
			unseen.Data[k] = seen.Data[k]
		}
	}
}

// Count is the number of observations.
func (errors Errors) Count() (count float64) {
	for _, e := range errors {
		count += e.Weight
	}
	return count
}

// Mean is NaN for no errors.
func (errors Errors) Mean() float64 {
	var sum float64
	for _, e := range errors {
		sum += e.Weight * e.Length
	}
	return sum / errors.Count()
}

// AtLeast lengthens all alike, if their mean is less than that.
func (errors Errors) AtLeast(mean float64) Errors {
	lengthened := slices.Clone(errors)
	if lack := mean - errors.Mean(); lack > 0 {
		for k := range lengthened {
			lengthened[k].Length += lack
		}
	}
	return lengthened
}

// Estimate is a mean with its standard error. What cannot be known is NaN.
type Estimate struct{ Mean, StandardError float64 }

// Estimate sums the errors up.
func (errors Errors) Estimate() Estimate {
	count, mean := errors.Count(), errors.Mean()
	if count < 1.001 {
		return Estimate{mean, math.NaN()}
	}
	var squares float64
	for _, e := range errors {
		squares += e.Weight * (e.Length - mean) * (e.Length - mean)
	}
	return Estimate{mean, math.Sqrt(squares / (count * (count - 1)))}
}

// Lower and Upper hold the true mean with a probability of about 95%.
func (errors Errors) Lower() float64 { return errors.quantile(errors.Estimate(), 0.025) }

// Upper allows for one more pair, which is missed by `miss`, since a few can all be lucky.
func (errors Errors) Upper(miss float64) float64 {
	unlucky := append(slices.Clone(errors), Error{Weight: 1, Length: miss})
	return max(errors.quantile(errors.Estimate(), 0.975), errors.quantile(unlucky.Estimate(), 0.975))
}

// quantile is a gamma distribution's, since errors are skewed. It has the estimate's mean and variance,
// widened as Student's t is for these errors.
func (errors Errors) quantile(e Estimate, share float64) float64 {
	if math.IsNaN(e.StandardError) {
		return math.NaN()
	}
	freedom := max(errors.Count()-1, 1)
	students := math.Sqrt(freedom/mathext.InvRegIncBeta(freedom/2, 0.5, 0.05) - freedom)
	shape := math.Pow(e.Mean/e.StandardError*mathext.NormalQuantile(0.975)/students, 2)
	if !(shape < 1e6) {
		return e.Mean
	}
	return mathext.GammaIncRegInv(shape, share) / shape * e.Mean
}

// ByPair has the error of each of count pairs, or NaN if it was not hidden.
func (errors Errors) ByPair(count int) []float64 {
	values := slices.Repeat([]float64{math.NaN()}, count)
	for _, e := range errors {
		values[e.Pair] = e.Length
	}
	return values
}

// Gain is how much lower the errors are than the usual ones on the same pairs, as a share
// of the larger mean, which is the unit, with its sampling variance.
func (errors Errors) Gain(usual Errors) (gain, variance, unit float64) {
	count := errors.Count()
	unit = max(errors.Mean(), usual.Mean())
	if unit == 0 {
		return 0, 1 / (count * count), 0
	}
	gain = (usual.Mean() - errors.Mean()) / unit
	// One imagined pair that disagrees keeps two or three real ones from seeming sure.
	squares := 1.0
	for k, e := range errors {
		squares += e.Weight * math.Pow((usual[k].Length-e.Length)/unit-gain, 2)
	}
	return gain, squares / (count * count), unit
}
