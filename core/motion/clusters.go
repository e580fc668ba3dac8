package motion

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// WithClusters is the Data with a background that also knows the targets' clusters, or nil if those do not
// gain their price. In ten or more dimensions kernels miss them, and a neighbour then passes for a partner.
func (d *Data) WithClusters(ctl *work.Control) *Data {
	numbers := d.plain()
	// Two clusters need two members each.
	if d.M < 4 || d.numbers != nil && !d.numbersVary() {
		return nil
	}
	gains := numbers.gainsFrom(numbers.fitClusters(ctl).logDensities(ctl, numbers.splitTargets))
	if gains == nil {
		return nil
	}
	sharper := *d
	sharper.LogBackground = floats.AddTo(gains, gains, d.LogBackground)
	return &sharper
}

// clusters are a mixture of Student's t with one scale matrix, like scikit-learn's tied GaussianMixture at its k-means start.
type clusters struct {
	// members are the targets that it was fitted to, in order, and labels their clusters.
	members, labels []int
	sizes           []float64
	centres         split
	within          *noise
}

// fitClusters makes as many as each has members. Too many do little harm, since they share their shape.
func (d *Data) fitClusters(ctl *work.Control) clusters {
	c := clusters{members: array.Spaced(d.M, mostSampled)}
	sample, m := d.splitTargets.pick(c.members), float64(len(c.members))
	count := int(math.Sqrt(m))
	c.labels, _ = lloyd(ctl, sample.along, sample.along.Pick(array.Spaced(len(c.members), count)))
	c.sizes = make([]float64, count)
	for _, label := range c.labels {
		c.sizes[label]++
	}
	c.centres = split{array.New(count, sample.along.Cols), array.New(count, sample.rest.Cols)}
	for k, label := range c.labels {
		vec.Axpy(c.centres.along.Row(label), 1/c.sizes[label], sample.along.Row(k))
		vec.Axpy(c.centres.rest.Row(label), 1/c.sizes[label], sample.rest.Row(k))
	}
	s := scatter{count: m}
	s.add(ctl, sample.less(c.centres.pick(c.labels)), slices.Repeat([]float64{1 / (m - float64(count))}, len(c.members)))
	c.within = d.estimate(ctl, s, backgroundPriorCount(s))
	return c
}

// logDensities leaves each member out of its own cluster.
func (c clusters) logDensities(ctl *work.Control, targets split) []float64 {
	distances := cost.Squared(c.within.whiten(ctl, targets), c.within.whiten(ctl, c.centres))
	logDensities, total := make([]float64, targets.along.Rows), vec.Sum(c.sizes)
	ctl.Spans(len(logDensities), 256, func(_, lo, hi int) {
		terms, sizes := make([]float64, len(c.sizes)), make([]float64, len(c.sizes))
		cost.EachRow(ctl, distances, new(cost.Block), lo, hi, func(j int, toCentres []float64) {
			copy(terms, toCentres)
			copy(sizes, c.sizes)
			if k, isMember := slices.BinarySearch(c.members, j); isMember {
				own := c.labels[k]
				sizes[own]--
				terms[own] *= math.Pow(c.sizes[own]/max(sizes[own], 1), 2)
			}
			c.within.toLogDensities(terms, c.within.logDeterminant)
			for k, size := range sizes {
				terms[k] += math.Log(size / total)
			}
			logDensities[j] = floats.LogSumExp(terms)
		})
	})
	return logDensities
}
