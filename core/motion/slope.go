package motion

import (
	"math"

	"reshapeot/internal/core/prior"
)

// slope is a regression's sums of products about the means: of x with itself, and with y.
type slope struct{ xx, xy float64 }

// priorSlope has the sums that stand for the prior: a gain near the ratio of the snapshots' spreads.
func priorSlope(sourceVariance, targetVariance, noiseVariance float64) slope {
	spread := prior.Model.GainSpread
	sourceVariance = max(sourceVariance, 1e-280)
	observations := noiseVariance / (spread * spread * max(targetVariance, noiseVariance))
	return slope{observations * sourceVariance, observations * math.Sqrt(sourceVariance) * math.Sqrt(targetVariance)}
}

func (s slope) plus(other slope, weight float64) slope {
	return slope{s.xx + weight*other.xx, s.xy + weight*other.xy}
}

func (s slope) gain() float64 {
	if !(s.xx > 0) {
		return 0
	}
	return s.xy / s.xx
}

// without is the gain had one row been left out, and the factor by which that row then lies further from the means.
// own has the row's products, weight its weight, and total that of all rows.
func (s slope) without(own slope, weight, total float64) (gain, distance float64) {
	distance = total / (total - weight)
	return slope{s.xx - weight*distance*own.xx, s.xy - weight*distance*own.xy}.gain(), distance
}

// An offset has this much weight at the snapshots' means, which is where it is without any link.
var offsetWeight = prior.Model.Penalties[0]
