package tune

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/work"
)

// The held-out rank r of a wrong pair is uniform; for a right pair √r is
// Beta(1, s), with some sharpness s. Guidance is a mixture of the two, and a
// theory of it is a recipe whose ranks to believe, a sharpness and a share of right pairs.
var (
	sharpnesses = []float64{3, 6, 12}
	soundShares = []float64{0.75, 0.9, 0.98}
	poorShares  = []float64{0, 0.2, 0.4}
)

type theory struct {
	ranks            []float64
	sharpness, share float64
	logLikelihood    float64
}

// densities are those of pair k being right and being wrong.
func (t theory) densities(k int) (right, wrong float64) {
	root := math.Sqrt(t.ranks[k])
	return t.share * t.sharpness * math.Pow(1-root, t.sharpness-1) / (2 * root), 1 - t.share
}

// judge weighs all theories by their likelihood. It tells whether most pairs are
// probably right, and gives each pair's probability of being wrong.
func judge(ctl *work.Control, ranksByRecipe [][]float64) (sound bool, doubts []float64) {
	var theories []theory
	best := math.Inf(-1)
	for _, share := range slices.Concat(soundShares, poorShares) {
		for _, ranks := range ranksByRecipe {
			for _, sharpness := range sharpnesses {
				ctl.Poll()
				t := theory{ranks: ranks, sharpness: sharpness, share: share}
				for k := range ranks {
					right, wrong := t.densities(k)
					t.logLikelihood += math.Log(right + wrong)
				}
				theories, best = append(theories, t), max(best, t.logLikelihood)
			}
		}
	}
	var total, forSound float64
	doubts = make([]float64, len(ranksByRecipe[0]))
	for _, t := range theories {
		ctl.Poll()
		weight := math.Exp(t.logLikelihood - best)
		if total += weight; slices.Contains(soundShares, t.share) {
			forSound += weight
		}
		for k := 0; k < len(doubts) && weight > 1e-9; k++ {
			right, wrong := t.densities(k)
			doubts[k] += weight * wrong / (right + wrong)
		}
	}
	for k := range doubts {
		doubts[k] /= total
	}
	return forSound > total/2, doubts
}

// beatsChance tells whether the ranks are three standard errors below uniform ones.
func beatsChance(ranks []float64) bool {
	count := float64(len(ranks))
	return 0.5-array.Sum(ranks)/count > 3/math.Sqrt(12*count)
}
