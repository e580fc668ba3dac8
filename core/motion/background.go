package motion

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/work"
)

// fitBackground finds the density of a newcomer. It mixes a Student's t and a Gaussian with
// Gaussian kernel estimates, all fitted to the snapshot's other targets.
func (d *Data) fitBackground(ctl *work.Control) {
	m := float64(d.M)
	s := scatter{count: m}
	s.add(ctl, d.splitTargets.pick(array.Range(d.M)), slices.Repeat([]float64{1 / m}, d.M))
	priorCount := backgroundPriorCount(s)
	d.idle = d.idleDimensions(d.estimate(ctl, s, priorCount))
	d.spread = d.estimate(ctl, s, priorCount)

	points := d.spread.whiten(ctl, d.splitTargets)
	d.whiteNewcomers = points
	kernels := array.Spaced(d.M, observed.MostPaired)
	distances := cost.Squared(points, points.Pick(kernels))
	// Each row has the components' densities, over the largest of them.
	components := array.New(points.Rows, len(prior.Model.Bandwidths)+2)
	d.LogBackground = make([]float64, points.Rows)
	ctl.Spans(points.Rows, 256, func(_, lo, hi int) {
		cost.EachRow(ctl, distances, new(cost.Block), lo, hi, func(j int, toKernels []float64) {
			others := slices.Clone(toKernels)
			if own, isKernel := slices.BinarySearch(kernels, j); isKernel {
				others[own] = 1e300
			}
			row := components.Row(j)
			d.logComponents(row, points.Row(j), others)
			d.LogBackground[j] = slices.Max(row)
			for k, value := range row {
				row[k] = math.Exp(value - d.LogBackground[j])
			}
		})
	})
	weights := mixtureWeights(components.Slice(0, d.M))
	for j := range d.LogBackground {
		d.LogBackground[j] += math.Log(vec.Dot(components.Row(j), weights))
	}
	if gains := d.gainsFrom(d.byColumn(ctl)); gains != nil {
		vec.Axpy(d.LogBackground, 1, gains)
	}
}

// gainsFrom has what the LogBackground would gain by a mixture with other log densities, or is nil if that is not worth its price.
func (d *Data) gainsFrom(logDensities []float64) []float64 {
	gains, densities := make([]float64, len(logDensities)), array.New(len(logDensities), 2)
	for j, logDensity := range logDensities {
		lead := logDensity - d.LogBackground[j]
		gains[j] = max(lead, 0)
		densities.Set(j, 0, math.Exp(-gains[j]))
		densities.Set(j, 1, math.Exp(lead-gains[j]))
	}
	weights := mixtureWeights(densities.Slice(0, d.M))
	for j := range gains {
		gains[j] += math.Log(vec.Dot(densities.Row(j), weights))
	}
	if vec.Sum(gains[:d.M]) > prior.Model.Extra(float64(d.M)) {
		return gains
	}
	return nil
}

// byColumn has each target's log density under a Student's t for each feature, about its median. Where most
// values are zero, the Columns family would otherwise explain any stranger far better than the background does.
func (d *Data) byColumn(ctl *work.Control) []float64 {
	columns, fitted := d.Targets.T().Clone(), array.Spaced(d.M, mostSampled)
	ctl.For(columns.Rows, func(_, f int) {
		distances, variance := columns.Row(f), d.target.variances[f]+d.leastVariances[f]
		median := slices.Sorted(slices.Values(array.Pick(distances, fitted)))[len(fitted)/2]
		for j, value := range distances {
			distances[j] = (value - median) * (value - median) / variance
		}
		// The scale is found step by step, and that of a spike lies far below the variance.
		var tails student
		for range 4 {
			var scale float64
			tails, scale = bestTails(array.Pick(distances, fitted), array.Ones(len(fitted)), d.leastVariances[f]/variance)
			vec.Scale(distances, 1/scale)
			variance *= scale
		}
		tails.toLogDensities(distances, math.Log(variance))
	})
	return columns.WeightedSum(array.Ones(columns.Rows))
}

// backgroundPriorCount is less shrinkage than the noise gets: a background that misses the
// correlations of the features lets any neighbour pass for a partner.
func backgroundPriorCount(s scatter) float64 {
	axes := float64(s.moments.Rows)
	return (axes + 1) * min(1, axes*axes/(s.count*s.count))
}

var noShift = make([]float64, observed.MostPaired)

// logComponents takes a whitened target, and its squared distances to the kernels.
func (d *Data) logComponents(out, point, toKernels []float64) {
	spread := d.spread
	logPeak := -spread.dimensions/2*math.Log(2*math.Pi) - spread.logDeterminant/2
	fromMean := min(vec.Dot(point, point), 1e300)
	out[0], out[1] = fromMean, logPeak-fromMean/2
	spread.toLogDensities(out[:1], spread.logDeterminant)

	nearest := min(vec.MinDiff(toKernels, noShift), 1e300)
	terms, logCount := make([]float64, len(toKernels)), math.Log(float64(max(len(toKernels)-1, 1)))
	for k, h := range prior.Model.Bandwidths {
		vec.Gibbs(terms, toKernels, noShift, nearest, 0.5/h)
		out[2+k] = logPeak - logCount - spread.dimensions/2*math.Log(h) - 0.5*nearest/h + math.Log(vec.Sum(terms))
	}
}

// mixtureWeights fits the weights of densities, one a column, by EM. None reaches zero.
func mixtureWeights(densities array.Matrix) []float64 {
	weights := array.ScaleTo(1, array.Ones(densities.Cols))
	for range 10 {
		ratios := make([]float64, len(weights))
		for j := range densities.Rows {
			vec.Axpy(ratios, 1/vec.Dot(densities.Row(j), weights), densities.Row(j))
		}
		for k := range weights {
			weights[k] = weights[k]*ratios[k] + prior.Model.Imagined
		}
		array.ScaleTo(1, weights)
	}
	return weights
}
