package motion

import (
	"math"
	"testing"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/linalg"
)

// spectra mix a few waves, each a third as strong as the one before.
func spectra(amounts array.Matrix, channels int) array.Matrix {
	waves := array.New(channels, amounts.Cols)
	for f := range channels {
		for k := range amounts.Cols {
			waves.Set(f, k, math.Pow(3, -float64(k))*math.Cos(math.Pi*float64(k*f)/float64(channels)))
		}
	}
	return linalg.MulT(ctl, amounts, waves)
}

func pairsOnly(d *Data) Links { return d.Trusted(Links{}, array.Ones(len(d.Pairs.To))) }

func TestARegressionFindsWhatFaintInputsExplain(t *testing.T) {
	// The later features show only what is faint in the earlier ones.
	amounts := normalPoints(0, 200, 8)
	x, y := spectra(amounts, 40), spectra(amounts.Times([]float64{0, 0, 0, 1, 1, 1, 1, 1}), 30)
	d := dataOf(x, y, 20)
	means, _ := Regression.Fit(ctl, d, pairsOnly(d)).Forecast()
	if got := miss(d.Given(means.Slice(0, d.N)), y.Slice(20, 200)); got > 0.01 {
		t.Errorf("the forecast misses by %.3f of the spread", got)
	}
}

func TestASlopeAlongTheWidestNoiseKeepsItsWeightInTheEvidence(t *testing.T) {
	const channels = 40
	y := noisy(spectra(normalPoints(0, 200, 1), channels), 0.01)
	d := dataOf(y, y, 10)
	// The slope is as large as the noise in every channel, which asks for a penalty of 1.
	slope := ridgeFit{basis: d.designs[0].basis, coefficients: array.New(2, channels), determined: [3]float64{0, 1, 0}}
	copy(slope.coefficients.Row(1), array.Ones(channels))
	if got := evidencePenalties(ctl, []ridgeFit{slope}, d.spread, penalties{})[1]; math.Abs(got-1) > 0.2 {
		t.Errorf("the penalty is %.2f", got)
	}
}
