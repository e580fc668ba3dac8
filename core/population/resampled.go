package population

import (
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/lineage"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/selection"
	"reshapeot/internal/core/solve"
	"reshapeot/internal/core/validation"
	"reshapeot/internal/core/work"
)

const (
	// An entropic plan's marginals are off by at most this share of the mass.
	softTolerance = 1e-3
	// A clone with more links than this for each member is matched, not linked throughout.
	mostCloneLinks = 32
)

// Strangers is a resampled population: different individuals. Its plan is entropic.
type Strangers struct {
	common
	Context
	penalties
	// growth multiplies the weight of each source. It and propagation may be nil.
	growth      []float64
	propagation *lineage.Propagation
	// Warning says why the clones were not followed, or is empty.
	Warning string
}

// Context is what a resampled population needs to know of the call.
type Context struct {
	// InCourse says that the snapshots are a step of a time course. Its tracked pairs are then borrowed,
	// and the weights of its sources are their growth, which LearnsGrowth leaves to the data.
	InCourse, LearnsGrowth bool
	// Sound says that the guidance is, and NeedsModel that no other cost will do.
	Sound, NeedsModel bool
	// NoShift keeps the plain cost from shifting the sources.
	NoShift bool
	Seed    uint64
}

// NewResampled chooses the cost and the softness, and how far to follow the clones.
func NewResampled(ctl *work.Control, d *observed.Data, fit selection.Fit, c Context) *Strangers {
	s := &Strangers{common: common{Data: d}, Context: c}
	// Pairs that the caller tracked make the model the cost. Clones and borrowed pairs must earn it that place.
	costs, units := []Cost{nil}, lineage.Units{Source: d.SourceScale, Target: d.TargetScale}
	var plain *metric.Metric
	if tracked := !c.InCourse && d.Outside > 0 && c.Sound; !c.NeedsModel && !tracked {
		units = s.plainUnits()
		plain = s.plainCost(ctl, units.Source)
		costs = []Cost{Fixed(plain), nil}
	}
	sample := d.Free.Sample(observed.Softness.Random(c.Seed), softening.Points)
	softness := s.unguidedSoftness(ctl, units.Source)
	if len(d.Clones) > 0 {
		softness = s.followClones(ctl, plain, softness)
	}
	s.cost = costs[0]
	if c.Sound && len(d.Groups) > 1 {
		cost, heldOut := s.chooseSoftness(ctl, fit, sample, units.Target, costs)
		// Relatives end further apart than one source's own descendants would.
		if s.cost = cost; len(d.Clones) == 0 || !s.Plain() {
			softness = heldOut
		}
	}
	s.penalties = s.penaltiesAt(softness, medianCost(ctl, sample, s.Metric(ctl, fit)))
	return s
}

// followClones gives the softness that a plan of the plain cost, which may be nil, has beside them.
func (s *Strangers) followClones(ctl *work.Control, plain *metric.Metric, softness float64) float64 {
	relatives := lineage.New(ctl, s.Data, s.plainUnits(), s.Seed)
	if s.InCourse {
		s.growth = relatives.Growth(ctl)
	}
	blend := lineage.Blend{Softness: softness, Weight: prior.Model.Strangers.UnguidedWeight}
	switch {
	case relatives.FarApart():
		s.Warning = "The guidance shows no benefit: the sources of a clone are far apart, " +
			"so its targets say little about any one of them."
	case !s.Sound && len(s.Clones) >= prior.Model.EnoughPairs:
		s.Warning = "The guidance shows no benefit: the clones cannot be told from random groups. Check that the ids line up."
	default:
		// The model's cost has seen every clone, so none could be held out from it.
		if plain != nil {
			entropic := func(pool observed.Pool, sources array.Matrix, softnesses []float64) []array.Matrix {
				return s.rowsAtEachSoftness(ctl, plain, pool, sources, softnesses)
			}
			blend = relatives.ChooseBlend(ctl, entropic, blend)
		}
		s.propagation = relatives.Propagate(ctl, blend.Weight)
	}
	return blend.Softness
}

// Kind is Resampled.
func (*Strangers) Kind() Kind { return Resampled }

// Plain tells whether the cost is the squared distance after a shift, and not the model's.
func (s *Strangers) Plain() bool { return s.cost != nil }

// Reg is that of the entropic plan.
func (s *Strangers) Reg() float64 { return s.reg }

// CloneShare is the share of the free sources' mass that follows the clones around them.
func (s *Strangers) CloneShare() float64 { return s.propagation.MeanShare(s.FreeRows) }

// Plan is entropic between the free points, with some of each row given to the clones nearby.
func (s *Strangers) Plan(ctl *work.Control, _ selection.Fit, m *metric.Metric, p observed.Pool) *solve.Result {
	p.B = array.ScaleTo(array.Sum(p.A), slices.Clone(p.B))
	links := s.knownLinks(ctl, p, s.cloneRule(m))
	freeA, freeB := s.FreeWeights(p.A, p.B)
	total := array.Sum(freeA)
	switch {
	case total == 0:
		return withLinks(ctl, unsolved(p, "entropic"), links, m, p)
	case array.Sum(freeB) == 0:
		freeB = p.B
	case s.InCourse:
		total = array.Sum(freeB)
	}
	if s.growth != nil {
		freeA = array.Products(freeA, s.growth)
	}
	free := observed.Pool{X: p.X, Y: p.Y, A: array.ScaleTo(total, freeA), B: array.ScaleTo(total, freeB)}
	result := s.solve(ctl, free, m, softTolerance, nil)
	if s.propagation != nil {
		s.propagation.Mix(ctl, result, free.B)
	}
	return withLinks(ctl, result, links, m, p)
}

// cloneRule keeps all of the sources' mass in a clone or, in a time course, all of its targets'.
func (s *Strangers) cloneRule(m *metric.Metric) cloneRule {
	return cloneRule{
		mass: func(sent, room float64) float64 {
			if s.InCourse {
				return room
			}
			return sent
		},
		solve: func(ctl *work.Control, members observed.Pool) plan.Plan {
			if n, count := len(members.A), len(members.B); n*count > mostCloneLinks*(n+count) {
				return members.Solve(ctl, m, nil).Plan
			}
			return s.solve(ctl, members, m, 1e-9, nil).Plan
		},
	}
}

// Answers have no partners outside the clones.
func (s *Strangers) Answers(ctl *work.Control, fit selection.Fit, m *metric.Metric, result *solve.Result) Answers {
	return s.withClones(ctl, result, s.unlinked(ctl, fit, m, result))
}

// Misses do not depend on the targets.
func (s *Strangers) Misses(ctl *work.Control, fit selection.Fit, fold validation.Fold) (seen, unseen array.Matrix) {
	misses := fit.Model.Metric(ctl).Expected(ctl, fold.Hidden.Source).Less(fold.Hidden.Target)
	return misses, misses
}
