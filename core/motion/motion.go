// Package motion models where a source goes: p(target | source).
//
// A Family is fitted to weighted links, and gives a Model. What a Model says of a source that it
// was fitted to is held out: that source's own links are left out of its mean. So a wrong link cannot
// vouch for itself, and the densities of all families can be compared.
//
// A new family is one file, and one line in Families. Nothing outside this package forms y − x.
package motion

import (
	"reshapeot/internal/core/array"
	"reshapeot/internal/core/associate"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/work"
)

// Model is a family's fit to Data. It never changes.
type Model interface {
	// Refit is one M-step.
	Refit(ctl *work.Control, links Links) Model
	// LogDensities has log p(target | source) for each pair of rows of the Data.
	LogDensities(ctl *work.Control, sources, targets []int) []float64
	// Proposal says which links between some sources and some targets are likely.
	Proposal(sources, targets []int) associate.Proposal
	// Forecast has the mean target of each source, and the mean squared distance of a target from it.
	Forecast() (means array.Matrix, variance float64)
	// Metric is the model as a cost and a predictor, in the user's units.
	Metric(ctl *work.Control) *metric.Metric
	// Kinds is the number of kinds of move.
	Kinds() int
}

// Family is a kind of Model.
type Family struct {
	// Name is for programs, and Description for people.
	Name, Description string
	// NeedsOneSpace says that it compares a source's features with the same ones of the target.
	NeedsOneSpace bool
	// unfitted is where fitting starts.
	unfitted func(*work.Control, *Data) Model
}

// Families lists them all. The first that applies is the usual one.
var Families = []*Family{Drift, Gain, Reshaped, Columns, Regression, Rotation}

// Fit starts from nothing.
func (f *Family) Fit(ctl *work.Control, d *Data, links Links) Model {
	plain := d.plain()
	if !f.NeedsOneSpace {
		plain = plain.trustingGuesses()
	}
	unfitted := d.withCategories(f.unfitted(ctl, plain))
	return Settle(ctl, unfitted.Refit(ctl, links), links)
}

// Settle refits until the noise and the penalties suit the links, which takes longer where they are few.
func Settle(ctl *work.Control, m Model, links Links) Model {
	steps := 1
	if links.Total() <= prior.Model.MostObservations {
		steps = 4
	}
	for range steps {
		m = m.Refit(ctl, links)
	}
	return m
}

// Links are weighted pairs of rows of the Data, in the order of their sources.
type Links struct {
	From, To []int
	Weights  []float64
}

// Add appends a link, unless it is too faint to matter.
func (l *Links) Add(from, to int, weight float64) {
	if weight > associate.Faint {
		l.From = append(l.From, from)
		l.To = append(l.To, to)
		l.Weights = append(l.Weights, weight)
	}
}

// Total is the number of moves that the links amount to.
func (l Links) Total() float64 { return vec.Sum(l.Weights) }

// sources lists the distinct ones, and the place in that list of each link's.
func (l Links) sources() (rows, places []int) {
	places = make([]int, len(l.From))
	for k, i := range l.From {
		if k == 0 || i != l.From[k-1] {
			rows = append(rows, i)
		}
		places[k] = len(rows) - 1
	}
	return rows, places
}

// goals are where the linked sources should go: for each of rows, the mean of its targets and their weight.
type goals struct {
	rows    []int
	targets array.Matrix
	weights []float64
}

// newGoals sums up links to some targets, under other weights.
func newGoals(links Links, targets array.Matrix, weights []float64) goals {
	rows, places := links.sources()
	g := goals{rows, array.New(len(rows), targets.Cols), make([]float64, len(rows))}
	for k, place := range places {
		vec.Axpy(g.targets.Row(place), weights[k], targets.Row(links.To[k]))
		g.weights[place] += weights[k]
	}
	for place, weight := range g.weights {
		if weight > 1e-290 {
			vec.Scale(g.targets.Row(place), 1/weight)
		}
	}
	return g
}
