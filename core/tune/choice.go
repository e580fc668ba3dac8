package tune

import (
	"fmt"
	"math"

	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/validation"
)

// advantage is positive if these errors should replace the default's. It is the gain less
// a margin that fades with its variance: the rule of someone who expects the default to
// be a quarter better, give or take a fifth.
func advantage(own, usual validation.Errors) float64 {
	const scepticism = 0.25 / (0.2 * 0.2)
	gain, variance, unit := own.Gain(usual)
	return unit * (gain - scepticism*variance)
}

// preferred is the first candidate, unless others have an advantage over it.
func preferred(candidates ...validation.Errors) int {
	best, most := 0, 0.0
	for k, candidate := range candidates {
		if gain := advantage(candidate, candidates[0]); gain > most {
			best, most = k, gain
		}
	}
	return best
}

// ShowsNoBenefit needs evidence: enough pairs, or a gain that falls clearly short of a benefit.
func ShowsNoBenefit(own, classical validation.Errors) bool {
	gain, variance, _ := own.Gain(classical)
	if own.Count() < float64(prior.Model.EnoughPairs) {
		gain += prior.Model.Margin * math.Sqrt(variance)
	}
	return gain < prior.Model.LeastBenefit
}

// noBenefit is a warning, or empty.
func noBenefit(own, classical validation.Errors) string {
	if !ShowsNoBenefit(own, classical) {
		return ""
	}
	return fmt.Sprintf("The guidance shows no benefit: the held-out error is %.3g, against %.3g with classical OT.",
		own.Mean(), classical.Mean())
}
