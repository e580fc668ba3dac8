package lineage

import (
	"reshapeot/internal/core/array"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/work"
)

// Growth has a factor on each source's weight: the targets that the clones around it have, over those
// that their weights would give them. An id without targets counts too.
func (r *Relatives) Growth(ctl *work.Control) []float64 {
	const seen, expected = 0, 1
	var sources, offspring, weight float64
	for _, family := range r.Families {
		sources += float64(len(family.Rows))
		offspring += float64(len(family.Cols))
		weight += array.Sum(array.Pick(r.Whole.A, family.Rows))
	}
	counts := array.New(len(r.sources.Anchors), 2)
	for _, family := range r.Families {
		for _, i := range family.Rows {
			own := counts.Row(r.sources.Home[i])
			own[seen] += float64(len(family.Cols)) / float64(len(family.Rows)) * sources / offspring
			own[expected] += r.Whole.A[i] * sources / weight
		}
	}
	unguided := prior.Model.Strangers.UnguidedWeight
	smoothed, factors := r.sources.Spread(ctl, counts), make([]float64, r.Whole.X.Rows)
	for i := range factors {
		factors[i] = (smoothed.At(i, seen) + unguided) / (smoothed.At(i, expected) + unguided)
	}
	return factors
}
