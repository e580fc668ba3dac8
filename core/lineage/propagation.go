package lineage

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/linalg"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/solve"
	"reshapeot/internal/core/validation"
	"reshapeot/internal/core/work"
)

const (
	mostRank = 96
	// Links are smoothed by so many steps of the walk.
	walkSteps = 3
	// The weight to expect of the entropic plan.
	usualEntropicWeight = 0.025
	// Clones get full belief once they beat a uniform plan by this many standard errors.
	clearGain = 1.5
	// With less belief than this they are not spread at all.
	leastBelief = 0.05
	// With fewer clones, a real benefit often fails to show.
	enoughClones = 20
)

// The candidates: the weight of the entropic plan in tracked sources for each anchor, and reg as a
// share of the median cost.
var (
	entropicWeights = []float64{0.01, 0.02, 0.04, 0.1, 1}
	cloneSoftnesses = []float64{0.8, 0.4, 0.2, 0.1, 0.04, 0.015}
)

// Propagation lets a source go where the clones around it went. Both ends of their links are
// smoothed by a random walk, and the entropic plan is a prior.
type Propagation struct {
	// The tracked sources are in groups, a column each. evidence is how much of a group lies
	// around each source, in units of the prior's weight; density is its targets' at each target.
	evidence, density array.Matrix
}

// sourceWeight makes a clone count as the geometric mean of its two sizes.
func sourceWeight(c observed.Clone) float64 {
	return math.Sqrt(float64(len(c.Cols)) / float64(len(c.Rows)))
}

// Entropic solves a pool at each softness, and shows the distribution over its targets that each of
// some other sources would get.
type Entropic func(pool observed.Pool, sources array.Matrix, softnesses []float64, visit func(int, array.Matrix))

// Propagate chooses the propagation and the softness together, leaving out one clone at a time. It
// gives up neither the given softness nor the entropic plan further than the clones deserve.
func (r *Relatives) Propagate(ctl *work.Control, entropic Entropic, softness float64,
) (_ *Propagation, chosen float64, warning string) {
	if r.closeness < leastBelief {
		return nil, softness, "The guidance shows no benefit: the sources of a clone are far apart, " +
			"so its targets say little about any one of them."
	}
	held, links := r.holdOut(r.Clones), r.binnedLinks()
	losses, settings, uniform := r.scoreCandidates(ctl, entropic, held, links)
	belief := r.closeness * beliefInFew(len(r.Clones)) * clipped(gainInErrors(losses, uniform, held)/clearGain)
	if belief < leastBelief || len(r.Clones) == 1 {
		if len(r.Clones) >= enoughClones {
			warning = "The guidance shows no benefit: the clones cannot be told from random groups. Check that the ids line up."
		}
		return nil, softness, warning
	}
	best := r.bag(losses, settings, []float64{usualEntropicWeight, softness}, held)
	prior := best[0] / belief

	linked := array.Where(links.Rows, func(anchor int) bool { return vec.Sum(links.Row(anchor)) > 0 })
	points := r.Whole.X.Pick(array.Pick(r.sources.Anchors, linked)).Divided(r.units.Source)
	centres := points.Slice(0, min(mostRank, points.Rows))
	_, groups := cost.CTransform(ctl, cost.Squared(points, centres), make([]float64, centres.Rows))
	starts, ends := array.New(links.Rows, centres.Rows), array.New(centres.Rows, links.Cols)
	for k, anchor := range linked {
		starts.Set(anchor, groups[k], vec.Sum(links.Row(anchor))/prior)
		vec.Axpy(ends.Row(groups[k]), 1, links.Row(anchor))
	}
	spread := &Propagation{r.sources.Spread(ctl, starts, walkSteps), r.targets.Spread(ctl, ends.T().Clone(), walkSteps)}
	return spread, Between(softness, best[1], belief), ""
}

// targetShares is how a clone's targets are shared among the anchors.
func (r *Relatives) targetShares(c observed.Clone) []float64 {
	shares := make([]float64, len(r.targets.Anchors))
	for _, j := range c.Cols {
		shares[r.targets.Home[j]] += 1 / float64(len(c.Cols))
	}
	return shares
}

// binnedLinks adds up the clones' links between the anchors of their ends.
func (r *Relatives) binnedLinks() array.Matrix {
	links := array.New(len(r.sources.Anchors), len(r.targets.Anchors))
	for _, c := range r.Clones {
		shares := r.targetShares(c)
		for _, i := range c.Rows {
			vec.Axpy(links.Row(r.sources.Home[i]), sourceWeight(c), shares)
		}
	}
	return links
}

// forecasts are measures on the target anchors, a row for each held-out source, with what an
// energy score needs of them.
type forecasts struct {
	rows, timesDistances array.Matrix
	toTruth, toItself    []float64
}

func newForecasts(ctl *work.Control, e validation.EnergyScore, rows, toTruths array.Matrix) forecasts {
	f := forecasts{rows: rows, timesDistances: linalg.MulT(ctl, rows, e.Distances)}
	for k := range rows.Rows {
		f.toTruth = append(f.toTruth, vec.Dot(rows.Row(k), toTruths.Row(k)))
		f.toItself = append(f.toItself, vec.Dot(rows.Row(k), f.timesDistances.Row(k)))
	}
	return f
}

// scoreCandidates has the energy score of each candidate's row for each held-out source, and that of a uniform row.
func (r *Relatives) scoreCandidates(ctl *work.Control, eachSoftness Entropic, held []heldOutSource, links array.Matrix,
) (losses array.Matrix, settings [][]float64, uniform []float64) {
	anchors := r.Whole.Pick(r.sources.Anchors, r.targets.Anchors)
	score := validation.NewEnergyScore(ctl, anchors.Y, r.units.Target)
	toTruths, rows := array.New(len(held), links.Cols), make([]int, len(held))
	even := array.New(len(held), links.Cols)
	for k, source := range held {
		cols := r.Clones[source.clone].Cols
		cols = array.Pick(cols, array.Spaced(len(cols), 4*observed.MostSuccessors))
		copy(toTruths.Row(k), score.DistancesTo(r.Whole.Y.Pick(cols)))
		copy(even.Row(k), anchors.B)
		rows[k] = source.row
	}
	blind := newForecasts(ctl, score, even, toTruths)
	uniform = blind.toTruth
	vec.Axpy(uniform, -0.5, blind.toItself)

	near := newForecasts(ctl, score, r.spreadWithoutOwn(ctl, held, links), toTruths)
	losses = array.New(len(cloneSoftnesses)*len(entropicWeights), len(held))
	eachSoftness(anchors, r.Whole.X.Pick(rows), cloneSoftnesses, func(at int, rows array.Matrix) {
		entropic := newForecasts(ctl, score, rows, toTruths)
		for k := range held {
			evidence, across := vec.Sum(near.rows.Row(k)), vec.Dot(near.timesDistances.Row(k), rows.Row(k))
			for w, prior := range entropicWeights {
				total := evidence + prior
				within := near.toItself[k] + 2*prior*across + prior*prior*entropic.toItself[k]
				losses.Set(len(settings)+w, k, (near.toTruth[k]+prior*entropic.toTruth[k])/total-within/(2*total*total))
			}
		}
		for _, prior := range entropicWeights {
			settings = append(settings, []float64{prior, cloneSoftnesses[at]})
		}
	})
	return losses, settings, uniform
}

// spreadWithoutOwn has, for each held-out source, the smoothed links of all other clones.
func (r *Relatives) spreadWithoutOwn(ctl *work.Control, held []heldOutSource, links array.Matrix) array.Matrix {
	reach := r.sources.Smooth(ctl, linalg.Identity(links.Rows), walkSteps)
	around := r.sources.Smooth(ctl, links, walkSteps)
	ends := array.New(len(held), links.Cols)
	for k, source := range held {
		c, home, own := r.Clones[source.clone], r.sources.Home[source.row], 0.0
		for _, i := range c.Rows {
			own += sourceWeight(c) * reach.At(home, r.sources.Home[i])
		}
		copy(ends.Row(k), around.Row(home))
		vec.Axpy(ends.Row(k), -own, r.targetShares(c))
	}
	spread := r.targets.Smooth(ctl, ends.T().Clone(), walkSteps).T().Clone()
	for k := range held {
		if evidence := vec.Sum(ends.Row(k)); evidence > 1e-9 {
			array.ScaleTo(evidence, spread.Row(k))
		}
	}
	return spread
}

// gainInErrors is by how many standard errors, over the clones, the best candidate's losses are below the usual ones.
func gainInErrors(losses array.Matrix, usual []float64, held []heldOutSource) float64 {
	weights, totals := make([]float64, len(held)), make([]float64, losses.Rows)
	for k, source := range held {
		weights[k] = source.weight
	}
	array.ScaleTo(1, weights)
	for candidate := range totals {
		totals[candidate] = vec.Dot(weights, losses.Row(candidate))
	}
	best, gain := losses.Row(slices.Index(totals, slices.Min(totals))), vec.Dot(weights, usual)-slices.Min(totals)
	byClone := make([]float64, held[len(held)-1].clone+1)
	for k, source := range held {
		byClone[source.clone] += weights[k] * (usual[k] - best[k] - gain)
	}
	return gain / math.Sqrt(vec.Dot(byClone, byClone)+1e-300)
}

// MeanShare is the share of these sources' rows that follows the clones, and 0 for nil.
func (p *Propagation) MeanShare(rows []int) (share float64) {
	for k := 0; p != nil && k < len(rows); k++ {
		share += (1 - 1/(1+vec.Sum(p.evidence.Row(rows[k])))) / float64(len(rows))
	}
	return share
}

// Mix gives the clones their share of each row of an entropic solution, whose targets have the
// weights b. Rows keep their mass; columns do not.
func (p *Propagation) Mix(ctl *work.Control, solved *solve.Result, b []float64) {
	gibbs := solved.Plan.(*plan.Gibbs)
	right := array.New(len(b), p.density.Cols)
	totals := make([]float64, right.Cols)
	for j, weight := range b {
		vec.Axpy(right.Row(j), weight, p.density.Row(j))
		vec.Axpy(totals, 1, right.Row(j))
	}
	// A group whose targets all lie among known ones has nowhere to send mass.
	usable := make([]float64, len(totals))
	for group, total := range totals {
		if usable[group] = 1; total < 1e-280 {
			usable[group], totals[group] = 0, 1
		}
	}
	left := p.evidence.Times(usable)
	for i, mass := range solved.Sent {
		whole := 1 + vec.Sum(left.Row(i))
		gibbs.RowScale[i] /= whole
		vec.Scale(left.Row(i), mass/whole)
	}
	solved.Plan = plan.Sum{Gibbs: gibbs, Spread: &plan.LowRank{Left: left, Right: right.Divided(totals)}}
	revalue(ctl, solved, b)
}

// revalue brings the linear cost and the marginal error up to date with the plan.
func revalue(ctl *work.Control, solved *solve.Result, b []float64) {
	totals := plan.RoughTotals(ctl, solved.Plan)
	if totals == nil {
		totals = plan.Parts(solved.Plan).Totals(ctl, false)
	}
	solved.Value += totals.Cost - solved.ValueLinear
	solved.ValueLinear, solved.MarginalError = totals.Cost, 0
	total := array.Sum(b)
	for j, weight := range b {
		solved.MarginalError += math.Abs(totals.Received[j]-weight) / total
	}
}
