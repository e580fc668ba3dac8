package lineage

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/solve"
	"reshapeot/internal/core/work"
)

// The tracked sources are gathered in at most so many groups, which bounds the rank of a plan's clonal part.
const mostGroups = 96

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

// Propagate smooths the links of all clones, beside an entropic plan of a Blend's weight.
func (r *Relatives) Propagate(ctl *work.Control, weight float64) *Propagation {
	links := r.binnedLinks(r.Clones)
	linked := array.Where(links.Rows, func(anchor int) bool { return vec.Sum(links.Row(anchor)) > 0 })
	points := r.Whole.X.Pick(array.Pick(r.sources.Anchors, linked)).Divided(r.units.Source)
	centres := points.Slice(0, min(mostGroups, points.Rows))
	_, groups := cost.CTransform(ctl, cost.Squared(points, centres), make([]float64, centres.Rows))
	starts, ends := array.New(links.Rows, centres.Rows), array.New(centres.Rows, links.Cols)
	for k, anchor := range linked {
		starts.Set(anchor, groups[k], r.closeness*vec.Sum(links.Row(anchor))/weight)
		vec.Axpy(ends.Row(groups[k]), 1, links.Row(anchor))
	}
	return &Propagation{
		evidence: r.sources.Spread(ctl, starts),
		density:  r.targets.Spread(ctl, ends.T().Clone()),
	}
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
func (r *Relatives) binnedLinks(clones []observed.Clone) array.Matrix {
	links := array.New(len(r.sources.Anchors), len(r.targets.Anchors))
	for _, c := range clones {
		shares := r.targetShares(c)
		for _, i := range c.Rows {
			vec.Axpy(links.Row(r.sources.Home[i]), sourceWeight(c), shares)
		}
	}
	return links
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
