package transport

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/linalg"
	"reshapeot/internal/core/motion"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/population"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/selection"
	"reshapeot/internal/core/work"
)

const (
	// With more pairs of points than this, strangers are modelled on a sample.
	manyPairs = 1 << 23
	// The test for partners takes so many neighbours of each source.
	probeNeighbours = 9
)

// thinStrangers replaces large snapshots by samples, for the model, if they are said or seen to
// hold different individuals. With partners it could not: few would have theirs in the sample.
func (r request) thinStrangers(ctl *work.Control) bool {
	if r.Free.X.Rows*r.Free.Y.Rows <= manyPairs || r.Population < population.Resampled {
		return false
	}
	random := observed.Thinning.Random(r.Seed)
	sample := func(rows []int) []int {
		picked := array.Pick(rows, random.Perm(len(rows))[:min(linalg.MostSampled, len(rows))])
		slices.Sort(picked)
		return picked
	}
	thinned := *r.Data
	thinned.SetFree(sample(r.FreeRows), sample(r.FreeCols))
	if r.Population == population.Auto && r.mayHavePartners(ctl, &thinned) {
		return false
	}
	*r.Data = thinned
	return true
}

// mayHavePartners looks for them with each snapshot standardised, and under each model of the pairs.
func (r request) mayHavePartners(ctl *work.Control, thinned *observed.Data) bool {
	if !r.TwoSpaces && nearestStandsOut(ctl, r.standardisedSquares()) {
		return true
	}
	if r.Pairs.Count() == 0 {
		return false
	}
	task := selection.Task{Data: motion.NewData(ctl, thinned), Families: r.families(), Trust: array.Ones(r.Pairs.Count())}
	probed := r.Free.X.Pick(array.Spaced(r.Free.X.Rows, observed.MostPaired))
	return slices.ContainsFunc(task.FromPairs(ctl), func(fit selection.Fit) bool {
		return nearestStandsOut(ctl, work.Must(fit.Model.Metric(ctl).Source(ctl, probed, r.Free.Y)))
	})
}

// vouchesForItself tells whether the sure links of an unguided model may be its own making. Among many
// features, a regression can bend towards some strangers until each confirms the others. So it needs
// most of the sources, or far more links than it has slopes, or partners that show without any model.
func (l *lesson) vouchesForItself(ctl *work.Control) bool {
	open, features := l.Open.Best(), l.Free.X.Cols
	if l.verdict.Sound || l.TwoSpaces || features < prior.Model.ManyFeatures || l.settled() {
		return false
	}
	if open.Posterior.SureShare()*float64(open.N) >= float64(prior.Model.LinksForEachSlope*min(features, linalg.MostAxes)) {
		return false
	}
	first, later := neighbourGaps(ctl, l.standardisedSquares())
	return first < prior.Model.PartnersGap*later
}

// standardisedSquares are the distances from some sources to all targets, with each snapshot standardised.
func (r request) standardisedSquares() cost.Source {
	x, y := observed.Standardised(r.Free.X), observed.Standardised(r.Free.Y)
	return cost.Squared(x.Pick(array.Spaced(x.Rows, observed.MostPaired)), y)
}

// nearestStandsOut is false only where the nearest target is clearly one among many.
func nearestStandsOut(ctl *work.Control, squares cost.Source) bool {
	first, later := neighbourGaps(ctl, squares)
	return !(later < 1/float64(prior.Model.ManyFeatures) && first < prior.Model.PartnersGap*later)
}

// neighbourGaps has the mean gap behind the nearest target, and that behind the next ones. Among strangers
// in D dimensions, k·log(r[k+1] / r[k]) has the mean 1/D for the k-th nearest, whatever k.
func neighbourGaps(ctl *work.Control, squares cost.Source) (first, later float64) {
	neighbours := cost.Neighbours(ctl, squares, probeNeighbours, false)
	for i, nearest := range neighbours {
		for k := 1; k < len(nearest); k++ {
			ratio := (squares.At(i, nearest[k]) + 1e-300) / (squares.At(i, nearest[k-1]) + 1e-300)
			gap := float64(k) / 2 * math.Log(ratio) / float64(len(neighbours))
			if k == 1 {
				first += gap
			} else {
				later += gap / float64(len(nearest)-2)
			}
		}
	}
	return first, later
}
