// Package prior holds all that transport believes before it sees any data. docs/model.md shows
// where each belief enters. Limits that only bound the work stand beside the code that they bound.
package prior

// Priors is the list of beliefs. Log-likelihoods are in nats.
type Priors struct {
	// Freedoms are those of Student's t noise: the usual one, and that of a column which jumps.
	Freedoms []float64
	// LeastVariance is that of any noise, as a share of the targets'. It keeps an exact move
	// from having an infinite density.
	LeastVariance float64
	// FaintVariance takes its place among many features. The hundreds of faint directions of a spectrum are
	// instrument noise, and would otherwise decide every comparison.
	FaintVariance float64
	// GainSpread is the standard deviation of a gain about the ratio of the snapshots' spreads,
	// as a share of that ratio. It lets a few pairs move a gain, but not reverse it.
	GainSpread float64
	// CurveWidths are the RBF features' gammas, over the sources' variance: bends across the whole
	// cloud, and across about a quarter and a sixteenth of it. One width misses ripples, and two lose accuracy between feature spaces.
	CurveWidths []float64
	// Penalties are a ridge's until the evidence sets them: a free constant, nearly free slopes and a cautious curve.
	Penalties [3]float64
	// Bandwidths are the variances of the background's kernels, as shares of the targets' own.
	Bandwidths []float64

	// ExtraPrice and ExtraPriceEach are what anything beyond the usual model must gain, in all and for each
	// observation: another family, a further kind of move, an open population. No model is exactly
	// right, so a little is always to be had by fitting the misfit of the usual one.
	ExtraPrice, ExtraPriceEach float64
	// CurvePriceEach takes the place of the second for a curve, and counts squared errors in each feature.
	CurvePriceEach float64
	// MostObservations is what a snapshot counts for at most, beside the tracked pairs. Its links are
	// chosen to suit the model, and the small errors of any density add up; the pairs suffer from neither.
	// Among more links than this, no single one decides a fit.
	MostObservations float64

	// Strays is the share of a closed population whose moves no model explains.
	Strays float64
	// With less overlap than LeastOverlap, all links may be between strangers that happen to lie close,
	// unless the share LeastSure of the sources have a sure one.
	LeastOverlap, LeastSure float64
	// Imagined is how much of an individual each estimated share gets on either side, so that it is never 0 or 1: Jeffreys' prior.
	Imagined float64
	// Sure is the probability from which a link is taken for a fact. The rest is the
	// first guess of the share of odd moves.
	Sure float64

	// From ManyFeatures on, partners widen the gap behind the nearest target by the factor PartnersGap. In fewer,
	// they hide among the neighbours until the drift is learned.
	ManyFeatures int
	PartnersGap  float64
	// LinksForEachSlope is more than the three or so sure links that a regression makes between strangers, for each of a feature's slopes.
	LinksForEachSlope int
	// Two moves are the SameMove if their squared distance is this share of that between neighbouring targets. A common
	// one needs the share LeastVotes of the voters, which is about twice what chance gives.
	SameMove, LeastVotes float64

	// With fewer than EnoughPairs, or clones, a real benefit often fails to show.
	EnoughPairs int
	// Margin is the standard errors by which a held-out difference must show, to overturn the usual choice.
	Margin float64
	// LeastBenefit is the share of classical OT's error that guidance must save, to be worth following.
	LeastBenefit float64
	// RightShares are the shares of right pairs that guidance may have: mostly right, or mostly wrong.
	RightShares []float64
	// Sharpnesses say how highly a right pair ranks. The lowest is for relatives, which are only somewhat alike.
	Sharpnesses []float64

	Strangers StrangerPriors
	Film      FilmPriors
}

// Model is what all calls use. Nothing changes it.
var Model = Priors{
	Freedoms:      []float64{6, 2},
	LeastVariance: 1e-10,
	GainSpread:    0.4,
	FaintVariance: 0.02,
	CurveWidths:   []float64{0.25, 1, 4},
	Penalties:     [3]float64{1e-3, 0.1, 1},
	Bandwidths:    []float64{1, 1. / 4, 1. / 16, 1. / 64, 1. / 256},

	ExtraPrice:       2,
	ExtraPriceEach:   0.1,
	CurvePriceEach:   0.03,
	MostObservations: 50,

	Strays:       0.01,
	LeastOverlap: 0.25,
	LeastSure:    0.1,
	Imagined:     0.5,
	Sure:         0.95,

	ManyFeatures:      7,
	PartnersGap:       1.4,
	LinksForEachSlope: 4,
	SameMove:          0.12,
	LeastVotes:        0.2,

	EnoughPairs:  20,
	Margin:       2,
	LeastBenefit: 0.05,
	RightShares:  []float64{0.98, 0.9, 0.75, 0.4, 0.2, 0},
	Sharpnesses:  []float64{1, 3, 6, 12},

	Strangers: strangers,
	Film:      film,
}

// Extra is the price of one thing beyond the usual model, given so many observations.
func (p *Priors) Extra(observations float64) float64 {
	return p.ExtraPrice + p.ExtraPriceEach*observations
}

// CountSure counts the probabilities that are taken for facts.
func (p *Priors) CountSure(probabilities []float64) (count float64) {
	for _, probability := range probabilities {
		if probability > p.Sure {
			count++
		}
	}
	return count
}
