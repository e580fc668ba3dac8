package lineage

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/validation"
	"reshapeot/internal/core/work"
)

// Blend is how an entropic plan joins the clones.
type Blend struct {
	// Softness is its reg over the median cost, and Weight what it counts for, in tracked sources for each anchor.
	Softness, Weight float64
}

// Entropic solves a pool at each softness, and gives the distribution over its targets that each of some other sources would get.
type Entropic func(pool observed.Pool, sources array.Matrix, softnesses []float64) []array.Matrix

// ChooseBlend leaves the usual blend only for one that forecasts held-out clones better, even after a margin for chance.
func (r *Relatives) ChooseBlend(ctl *work.Control, entropic Entropic, usual Blend) Blend {
	beliefs := prior.Model.Strangers
	best, bestBound := usual, 0.0
	if len(r.Clones) < validation.Usual.Folds {
		return best
	}
	held := r.holdOut(ctl)
	var softnesses, usualLosses []float64
	for _, factor := range beliefs.BlendFactors {
		softnesses = append(softnesses, usual.Softness/math.Sqrt(factor))
	}
	for at, rows := range entropic(held.anchors, held.sources, softnesses) {
		for _, factor := range beliefs.BlendFactors {
			blend := Blend{softnesses[at], usual.Weight * factor}
			losses := held.losses(ctl, rows, blend.Weight)
			if usualLosses == nil {
				usualLosses = losses
				continue
			}
			vec.Axpy(losses, -1, usualLosses)
			change, spread := stat.MeanStdDev(losses, nil)
			if bound := change + prior.Model.Margin*stat.StdErr(spread, float64(len(losses))); bound < bestBound {
				best, bestBound = blend, bound
			}
		}
	}
	return best
}

// heldOut has a row for each source whose whole clone is left out to forecast it.
type heldOut struct {
	anchors observed.Pool
	energy  validation.EnergyScore
	sources array.Matrix
	// smoothed is where the other clones around a source went, among the anchors, and toTruth how far those are from its own.
	smoothed, toTruth array.Matrix
	// byClone lists the rows of each clone.
	byClone [][]int
}

func (r *Relatives) holdOut(ctl *work.Control) heldOut {
	h := heldOut{anchors: r.Whole.Pick(r.sources.Anchors, r.targets.Anchors)}
	h.energy = validation.NewEnergyScore(ctl, h.anchors.Y, r.units.Target)
	h.smoothed, h.toTruth = array.New(0, h.anchors.Y.Rows), array.New(0, h.anchors.Y.Rows)
	var sources []int
	folds, mostHidden := validation.Usual.Folds, validation.Usual.Hidden
	for fold := range folds {
		hidden := array.Pick(r.Clones, array.Where(len(r.Clones), func(k int) bool { return k%folds == fold }))
		others := array.Pick(r.Clones, array.Where(len(r.Clones), func(k int) bool { return k%folds != fold }))
		first := len(sources)
		for _, c := range array.AtMost(hidden, mostHidden) {
			toTruth := h.energy.DistancesTo(r.Whole.Y.Pick(array.AtMost(c.Cols, observed.MostPaired)))
			var rows []int
			for _, i := range array.AtMost(c.Rows, 1+folds*mostHidden/len(r.Clones)) {
				rows, sources = append(rows, len(sources)), append(sources, i)
				h.toTruth.Data, h.toTruth.Rows = append(h.toTruth.Data, toTruth...), len(sources)
			}
			h.byClone = append(h.byClone, rows)
		}
		h.smoothed = array.Stack(h.smoothed, r.smoothedLinks(ctl, others, sources[first:]))
	}
	h.sources = r.Whole.X.Pick(sources)
	return h
}

// smoothedLinks is the clones' part of some sources' rows, with the anchors for targets.
func (r *Relatives) smoothedLinks(ctl *work.Control, clones []observed.Clone, sources []int) array.Matrix {
	ends := r.sources.SpreadTo(ctl, r.binnedLinks(clones), sources)
	smoothed := r.targets.SpreadTo(ctl, ends.T().Clone(), r.targets.Anchors).T().Clone()
	for k := range sources {
		if evidence := vec.Sum(ends.Row(k)); evidence > 0 {
			array.ScaleTo(r.closeness*evidence, smoothed.Row(k))
		}
	}
	return smoothed
}

// losses has each clone's energy score, where entropic rows of a given weight join the other clones.
func (h heldOut) losses(ctl *work.Control, entropic array.Matrix, weight float64) []float64 {
	forecasts := h.smoothed.Clone()
	for k := range forecasts.Rows {
		vec.Axpy(forecasts.Row(k), weight, entropic.Row(k))
		array.ScaleTo(1, forecasts.Row(k))
	}
	scores, losses := h.energy.Of(ctl, forecasts, h.toTruth), make([]float64, len(h.byClone))
	for clone, rows := range h.byClone {
		losses[clone] = stat.Mean(array.Pick(scores, rows), nil)
	}
	return losses
}
