// Package lineage is what clones say of the other individuals of a resampled population: where
// they go, and how much they grow.
package lineage

import (
	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/walk"
	"reshapeot/internal/core/work"
)

// Relatives is the clones on the neighbour graphs of their snapshots.
type Relatives struct {
	*observed.Data
	units            Units
	sources, targets *walk.Graph
	// closeness is 1 if the sources of a clone are alike, and falls to 0 as they scatter.
	closeness float64
}

// Units are those in which neighbours are found. Either may be nil for the given ones.
type Units struct{ Source, Target []float64 }

// New builds the graphs.
func New(ctl *work.Control, d *observed.Data, units Units, seed uint64) *Relatives {
	random := observed.Anchors.Random(seed)
	graphOf := func(points array.Matrix, weights []float64) *walk.Graph {
		weighted := array.Positive(weights)
		return walk.New(ctl, points, array.Pick(weighted, random.Perm(len(weighted))[:min(observed.MostPaired, len(weighted))]))
	}
	sources := graphOf(d.Whole.X.Divided(units.Source), d.Whole.A)
	targets := graphOf(d.Whole.Y.Divided(units.Target), d.Whole.B)
	r := &Relatives{Data: d, units: units, sources: sources, targets: targets}
	r.closeness = r.measureCloseness()
	return r
}

// FarApart tells whether the sources of a clone are too unlike for its targets to guide others.
func (r *Relatives) FarApart() bool { return r.closeness == 0 }

func (r *Relatives) measureCloseness() float64 {
	whole := r.scatter(r.sources.Anchors)
	// One imagined clone is close, so that ids without sisters are followed.
	sum, count := 0.0, 1.0
	for _, family := range r.Families {
		if len(family.Rows) > 1 && whole > 0 {
			sum += min(r.scatter(family.Rows)/whole, 2)
			count++
		}
	}
	return min(max(1-sum/count/prior.Model.Strangers.FarSisters, 0), 1)
}

// scatter is the mean squared distance between some sources. Neighbours differ too, by noise, so that much does not count.
func (r *Relatives) scatter(rows []int) float64 {
	points := r.Whole.X.Pick(rows).Divided(r.units.Source)
	centred := points.Minus(points.Mean()).Data
	return 2*vec.Dot(centred, centred)/float64(max(len(rows)-1, 1)) - r.sources.Spacing
}
