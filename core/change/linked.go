package change

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/work"
)

// linked takes each source's move from its link as far as that is sure, and else from the model.
func (m Moves) linked(ctl *work.Control, shares []float64, level float64) []moments {
	links, sureness := m.links(ctl)
	// On the globe the points have longitudes without a jump, so the expected ones must too.
	expected := m.Metric.Chart.Unwrapped(m.Metric.Expected(ctl, m.X)).Less(m.X)
	scatter, teachers := m.Pairs, vec.Dot(sureness, sureness)
	if scatter.Rows == 0 {
		scatter, teachers = Scatter(links, expected, array.Products(sureness, sureness)), 0
	}
	expected = centredOnLinks(expected, links, sureness)
	byLink := array.Products(shares, sureness)
	byModel := array.Column(shares).Less(array.Column(byLink)).Data
	unsure, count := vec.Sum(byModel), effectiveCount(shares)
	leverage := m.leverage(byModel)

	means := links.WeightedSum(byLink)
	vec.Axpy(means, 1, expected.WeightedSum(byModel))
	central := func(power float64) []float64 {
		sums := powers(links, means, power).WeightedSum(byLink)
		vec.Axpy(sums, 1, powers(expected, means, power).WeightedSum(byModel))
		return sums
	}
	second, fourth := central(2), central(4)

	features := make([]moments, m.X.Cols)
	for f := range features {
		known := max(scatter.At(countRow, f), 1)
		variance := max(second[f]+unsure*scatter.At(excessRow, f), 0)
		// The sources are a sample, and the model was fitted to one.
		ofModel := unsure * unsure * scatter.At(noiseRow, f) * (1 + leverage) / (known + teachers)
		ofMean := doubt{}.plus(variance/max(count-1, 1), count).plus(ofModel, known)
		ofScatter := unsure * unsure * scatter.At(excessSpreadRow, f) / known
		ofVariance := doubt{}.plus(max(fourth[f]-second[f]*second[f], 2*second[f]*second[f])/count, count)
		features[f] = moments{ofMean.around(means[f], level), ofVariance.plus(ofScatter, known).aroundPositive(variance, level)}
		if count < 2 && unsure < 1 {
			features[f].mean = unbounded(means[f], math.Inf(-1))
		}
	}
	return features
}

// links has each source's mean move under the plan, and the sureness of that, which is 0 without one.
func (m Moves) links(ctl *work.Control) (moves array.Matrix, sureness []float64) {
	moves, sureness = array.New(m.X.Rows, m.X.Cols), make([]float64, m.X.Rows)
	if vec.Sum(m.Sureness) == 0 {
		return moves, sureness
	}
	plan.Each(ctl, m.Plan, func(i int, cols []int, mass []float64) {
		total := vec.Sum(mass)
		if m.Sureness[i] == 0 || total == 0 {
			return
		}
		for k, j := range cols {
			if mass[k] > 0 {
				vec.Axpy(moves.Row(i), mass[k]/total, m.Y.Row(j))
			}
		}
		vec.Axpy(moves.Row(i), -1, m.X.Row(i))
		sureness[i] = m.Sureness[i]
	})
	return moves, sureness
}

// centredOnLinks shifts the model's moves of the linked sources to the mean of their doubtful links. A
// wrong link mostly swaps partners, which leaves that mean right, while a robust model misses that of skewed moves.
func centredOnLinks(expected, links array.Matrix, sureness []float64) array.Matrix {
	linked, doubts := array.Positive(sureness), make([]float64, len(sureness))
	for _, i := range linked {
		doubts[i] = 1 - sureness[i]
	}
	total := vec.Sum(doubts)
	if total == 0 {
		return expected
	}
	centred, gap := expected.Clone(), links.Less(expected).WeightedSum(doubts)
	for _, i := range linked {
		vec.Axpy(centred.Row(i), 1/total, gap)
	}
	return centred
}

// leverage is the squared distance of some sources' mean from that of all, in standard deviations.
// The model's slopes matter in proportion.
func (m Moves) leverage(weights []float64) (leverage float64) {
	total := vec.Sum(weights)
	offsets := m.X.Minus(m.X.Mean()).WeightedSum(weights)
	for f, variance := range m.X.Variances() {
		if variance > 0 && total > 0 {
			leverage += math.Pow(offsets[f]/total, 2) / variance
		}
	}
	return leverage
}

// powers has those of the differences from a centre.
func powers(values array.Matrix, centre []float64, power float64) array.Matrix {
	differences := values.Minus(centre)
	for k, difference := range differences.Data {
		differences.Data[k] = math.Pow(difference, power)
	}
	return differences
}
