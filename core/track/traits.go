package track

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/associate"
	"reshapeot/internal/core/motion"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/work"
)

// traits are the columns that are no coordinates: categories, and numbers of which some are missing. They
// change by a model of package motion, for which each detection is both a source and a target.
type traits struct {
	*motion.Data
	// row has each detection's in the Data, or −1 if it lacks them all.
	row []int
}

// traitModel is nil if there are no traits, or no links to learn from.
type traitModel = motion.Model

func (s *scene) newTraits(ctl *work.Control) *traits {
	variances := s.Points.Variances()
	columns := array.Where(s.Points.Cols, func(f int) bool {
		return math.IsNaN(variances[f]) || s.Layout.Any() && s.Layout.Of[f] >= 0
	})
	if len(columns) == 0 {
		return nil
	}
	in := observed.Input{X: s.Points.PickColumns(columns), MayLackValues: true}
	in.Y = in.X
	if s.Layout.Any() {
		in.Categories = array.Pick(s.Layout.Of, columns)
	}
	checked := work.Must(in.Check(ctl, false))
	t := &traits{motion.NewData(ctl, checked), slices.Repeat([]int{-1}, s.count())}
	for k, i := range checked.FreeRows {
		t.row[i] = k
	}
	return t
}

// among has the links whose ends both have traits, as rows of the Data, and their numbers.
func (t *traits) among(from, to []int) (sources, targets, numbers []int) {
	numbers = array.Where(len(from), func(k int) bool { return t.row[from[k]] >= 0 && t.row[to[k]] >= 0 })
	return array.Pick(t.row, array.Pick(from, numbers)), array.Pick(t.row, array.Pick(to, numbers)), numbers
}

func (s *scene) fitTraits(ctl *work.Control, earlier traitModel, links associate.Links) traitModel {
	if s.traits == nil || len(links.From) == 0 {
		return nil
	}
	var weighted motion.Links
	sources, targets, numbers := s.traits.among(links.From, links.To)
	for at, k := range numbers {
		// Doubtful links join strangers, whose differences would pass for changes and so make more such links.
		if links.Probability[k] > 0.5 {
			weighted.Add(sources[at], targets[at], links.Probability[k])
		}
	}
	if earlier == nil {
		return motion.Columns.Fit(ctl, s.traits.Data, weighted)
	}
	return earlier.Refit(ctl, weighted)
}

// traitRatios has, for each link, how much likelier its target's traits are than a stranger's.
func (s *scene) traitRatios(ctl *work.Control, m traitModel, g graph) []float64 {
	ratios := array.Ones(len(g.to))
	if m == nil {
		return ratios
	}
	sources, targets, numbers := s.traits.among(g.from, g.to)
	for at, logDensity := range m.LogDensities(ctl, sources, targets) {
		ratios[numbers[at]] = math.Exp(min(logDensity-s.traits.LogBackground[targets[at]], math.Log(1/never)))
	}
	return ratios
}
