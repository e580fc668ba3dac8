package selection

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/work"
)

// Among fewer sources, even the first rank looks like chance.
const fewestRivals = 8

// Verdict is what is believed of the tracked pairs.
type Verdict struct {
	// Sound tells whether most are right, and Informative whether surely some are.
	Sound, Informative bool
	// Wrong has each pair's probability of that.
	Wrong []float64
}

// IsWrong tells whether a pair is more likely wrong than right.
func (v Verdict) IsWrong(pair int) bool { return v.Wrong[pair] > 0.5 }

// Trust is 1 for each pair to use, and 0 for the others.
func (v Verdict) Trust() []float64 {
	trust := make([]float64, len(v.Wrong))
	for pair := range trust {
		if v.Sound && !v.IsWrong(pair) {
			trust[pair] = 1
		}
	}
	return trust
}

// ranks has, for each pair, the share of some sources that explain its target better than its
// own source does. A wrong pair's is uniform whatever the model, so a poor model accuses no one.
func (f Fit) ranks(ctl *work.Control, rivals []int) []float64 {
	rivals = array.AtMost(rivals, observed.MostPaired)
	ranks := make([]float64, len(f.pairRatios))
	ctl.For(len(ranks), func(_, pair int) {
		sources := append(slices.Clone(rivals), f.Pairs.From[pair])
		targets := slices.Repeat(f.Pairs.To[pair:pair+1], len(sources))
		logDensities := f.Model.LogDensities(ctl.Sub(1), sources, targets)
		own := logDensities[len(rivals)]
		for _, other := range logDensities {
			// Ties count half, and the pair ties with itself.
			if other > own {
				ranks[pair] += 1 / float64(len(sources))
			} else if other == own {
				ranks[pair] += 0.5 / float64(len(sources))
			}
		}
	})
	return ranks
}

// hypothesis is a model whose ranks to believe, a share of right pairs, and a sharpness s: the root of
// a right pair's rank is Beta(1, s).
type hypothesis struct {
	ranks            []float64
	share, sharpness float64
}

// densities are those of a pair being right and being wrong.
func (h hypothesis) densities(pair int) (right, wrong float64) {
	root := math.Sqrt(h.ranks[pair])
	return h.share * h.sharpness * math.Pow(1-root, h.sharpness-1) / (2 * root), 1 - h.share
}

// Judge ranks the pairs among the snapshot's sources, under each of some fits.
func Judge(ctl *work.Control, fits ...Fit) Verdict {
	d := fits[0].Data
	if d.N < fewestRivals {
		return Verdict{Sound: true, Wrong: slices.Repeat([]float64{1 - prior.Model.RightShares[0]}, len(d.Pairs.To))}
	}
	rows := array.Range(d.Sources.Rows)
	verdict, tracked := weigh(ctl, fits, rows[:d.N]), rows[d.N:]
	// Shuffled pairs from a few places can pass for moves between those places. So many must
	// also be told from each other.
	if len(tracked) >= prior.Model.EnoughPairs && !weigh(ctl, fits, tracked).Informative {
		verdict.Sound, verdict.Informative = false, false
	}
	return verdict
}

// weigh averages over all hypotheses, by their likelihood.
func weigh(ctl *work.Control, fits []Fit, rivals []int) Verdict {
	weights := fits[0].Pairs.Weights
	var (
		hypotheses     []hypothesis
		logLikelihoods []float64
	)
	for _, fit := range fits {
		ranks := fit.ranks(ctl, rivals)
		for _, share := range prior.Model.RightShares {
			for _, sharpness := range prior.Model.Sharpnesses {
				ctl.Poll()
				h, sum := hypothesis{ranks, share, sharpness}, 0.0
				for pair, weight := range weights {
					right, wrong := h.densities(pair)
					sum += min(weight, 1) * math.Log(right+wrong)
				}
				hypotheses, logLikelihoods = append(hypotheses, h), append(logLikelihoods, sum)
			}
		}
	}
	beliefs := array.Column(logLikelihoods).Minus([]float64{slices.Max(logLikelihoods)}).Data
	for k, logLikelihood := range beliefs {
		beliefs[k] = math.Exp(logLikelihood)
	}
	vec.Scale(beliefs, 1/vec.Sum(beliefs))
	verdict := Verdict{Wrong: make([]float64, len(weights))}
	var sound, informative float64
	for k, h := range hypotheses {
		ctl.Poll()
		if h.share > 0.5 {
			sound += beliefs[k]
		}
		if h.share > 0 {
			informative += beliefs[k]
		}
		for pair := range weights {
			right, wrong := h.densities(pair)
			verdict.Wrong[pair] = min(verdict.Wrong[pair]+beliefs[k]*wrong/(right+wrong), 1)
		}
	}
	verdict.Sound, verdict.Informative = sound > 0.5, informative > 1-prior.Model.Strays
	return verdict
}
