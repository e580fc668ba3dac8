package motion

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/associate"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/work"
)

// Columns gives each feature a line and a Student's t of its own, so one that jumps widens no other.
var Columns = &Family{
	Name: "columns", Description: "a gain and a noise for each feature, so that some may stay while others jump",
	NeedsOneSpace: true,
	unfitted: func(_ *work.Control, d *Data) Model {
		return &columns{Data: d, sourceColumns: d.Sources.T().Clone(), targetColumns: d.Targets.T().Clone()}
	},
}

// column is the model of one feature.
type column struct {
	student
	gain, offset, variance float64
}

type columns struct {
	*Data
	each  []column
	moves float64
	// These have a row for each feature. The means are held out.
	sourceColumns, targetColumns, means array.Matrix
}

func (c *columns) Kinds() int { return 1 }

func (c *columns) Refit(ctl *work.Control, links Links) Model {
	next := *c
	next.each, next.moves = make([]column, c.Targets.Cols), links.Total()
	next.means = array.New(c.Targets.Cols, c.Sources.Rows)
	rows, places := links.sources()
	ctl.For(len(next.each), func(_, f int) {
		weights, variance := c.withoutGaps(f, links), c.target.variances[f]+c.leastVariances[f]
		if c.each != nil {
			variance = c.each[f].variance
			for k, distance := range c.distances(f, links.From, links.To) {
				weights[k] *= c.each[f].precision(distance)
			}
		}
		next.each[f].variance = variance
		next.fitLine(f, links, rows, places, weights)
		next.fitNoise(f, links)
	})
	return &next
}

// fitLine is weighted least squares, with each source left out of its own mean.
func (c *columns) fitLine(f int, links Links, rows, places []int, weights []float64) {
	sources, targets := c.sourceColumns.Row(f), c.targetColumns.Row(f)
	bySource, goal := make([]float64, len(rows)), make([]float64, len(rows))
	for k, place := range places {
		bySource[place] += weights[k]
		goal[place] += weights[k] * targets[links.To[k]]
	}
	x, total := array.Pick(sources, rows), vec.Sum(bySource)+offsetWeight
	sourceMean, targetMean := vec.Dot(bySource, x)/total, vec.Sum(goal)/total
	sums, own := priorSlope(c.source.variances[f], c.target.variances[f], c.each[f].variance), make([]slope, len(rows))
	for place, weight := range bySource {
		x[place] -= sourceMean
		goal[place] /= max(weight, 1e-300)
		own[place] = slope{x[place] * x[place], x[place] * (goal[place] - targetMean)}
		sums.xx += weight * own[place].xx
		sums.xy += weight * own[place].xy
	}
	line := &c.each[f]
	line.gain = sums.gain()
	line.offset = targetMean - line.gain*sourceMean

	means := c.means.Row(f)
	for i, source := range sources {
		means[i] = line.offset + line.gain*source
	}
	for place, i := range rows {
		gain, distance := sums.without(own[place], bySource[place], total)
		means[i] = goal[place] - distance*(goal[place]-targetMean-gain*x[place])
	}
}

// fitNoise chooses the tails and the scale. One imagined stranger keeps a few links from making it too narrow.
func (c *columns) fitNoise(f int, links Links) {
	own := &c.each[f]
	distances := append(c.distances(f, links.From, links.To), c.target.variances[f]/own.variance)
	weights := append(c.withoutGaps(f, links), 1)
	var scale float64
	own.student, scale = bestTails(distances, weights, c.leastVariances[f]/own.variance)
	own.variance *= scale
}

// distances are the squared residuals in one feature, in units of its noise.
func (c *columns) distances(f int, sources, targets []int) []float64 {
	means, values, inverse := c.means.Row(f), c.targetColumns.Row(f), 1/c.each[f].variance
	distances := make([]float64, len(sources), len(sources)+1)
	for k, i := range sources {
		residual := values[targets[k]] - means[i]
		distances[k] = residual * residual * inverse
	}
	return distances
}

func (c *columns) LogDensities(ctl *work.Control, sources, targets []int) []float64 {
	sums := make([]float64, len(sources))
	ctl.Spans(len(sums), 8192, func(_, lo, hi int) {
		for f, own := range c.each {
			terms := c.distances(f, sources[lo:hi], targets[lo:hi])
			own.toLogDensities(terms, math.Log(own.variance))
			if c.incomplete {
				c.leaveGapsOut(f, sources[lo:hi], targets[lo:hi], terms)
			}
			vec.Axpy(sums[lo:hi], 1, terms)
		}
	})
	return sums
}

// ground is the cost that is twice the negative log density, and the units that it needs.
func (c *columns) ground() (ground cost.Student, units []float64) {
	for _, own := range c.each {
		ground.Tails = append(ground.Tails, own.freedom+1)
		units = append(units, math.Sqrt(own.variance*own.freedom/(own.freedom+1)))
	}
	return ground, units
}

// Proposal has so high a power that its law is exp(−cost/2).
func (c *columns) Proposal(sources, targets []int) associate.Proposal {
	const power = 1e6
	ground, units := c.ground()
	means, _ := c.Forecast()
	costs := c.costByFeature(ground, units, means, sources, targets)
	return associate.Proposal{Costs: costs, Offset: 2 * power, Power: power}
}

func (c *columns) Forecast() (means array.Matrix, variance float64) {
	for _, own := range c.each {
		variance += own.variance
	}
	return c.means.T().Clone(), variance
}

func (c *columns) Metric(*work.Control) *metric.Metric {
	ground, units := c.ground()
	inUnits := func(point []float64) []float64 { return array.Column(point).T().Clone().Divided(units).Data }
	offset, gain := make([]float64, len(units)), make([]float64, len(units))
	for f, own := range c.each {
		offset[f], gain[f] = own.offset, own.gain
	}
	m := c.emptyMetric(c.moves)
	m.Scale, m.Center, m.Tails = array.Products(m.Scale, units), inUnits(m.Center), ground.Tails
	m.Drift = c.leadToMean(&metric.Drift{Offset: offset})
	m.Drift.Offset, m.Drift.Center, m.Drift.Gain = inUnits(m.Drift.Offset), inUnits(m.Drift.Center), gain
	m.Moves = &metric.Moves{Scale: m.Scale, Drifts: []*metric.Drift{m.Drift}}
	return m
}
