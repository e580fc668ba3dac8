package motion

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/work"
)

// base is what a regression adds to. It says where all that the links do not show will go.
type base interface {
	// refit gives its held-out value at every source.
	refit(ctl *work.Control, g goals, n *noise) (base, array.Matrix)
	// addTo completes the regression's drift.
	addTo(*metric.Drift)
}

// smooth is a base and a Bayesian ridge regression for each kind of move, all in one of the Data's designs.
type smooth struct {
	*Data
	base base
	// fits has those of each design when it was last tried. They set its next penalties.
	fits   [][]ridgeFit
	chosen int
	// offsets has what each kind adds to its regression.
	offsets [][]float64
	steps   int
	// first are the penalties of a design's first fit.
	first penalties
}

func newSmooth(d *Data, b base) smooth {
	return smooth{Data: d, base: b, first: prior.Model.Penalties, fits: make([][]ridgeFit, len(d.designs))}
}

func (s smooth) refit(ctl *work.Control, kinds []goals, n *noise) (trend, []array.Matrix) {
	var base array.Matrix
	s.base, base = s.base.refit(ctl, kinds[0], n)
	responses := make([]split, len(kinds))
	for kind, g := range kinds {
		responses[kind] = s.axes.split(ctl, g.targets.Less(base.Pick(g.rows)))
	}
	// With no base to speak of, the slopes must carry all of the signal, however faint its inputs.
	if _, alone := s.base.(targetsMean); alone && s.steps == 0 {
		s.first = s.designs[0].regression(ctl, kinds[0].rows, responses[0].along, kinds[0].weights).loosened(ctl, s.first)
	}
	s.choose(ctl, kinds, responses, n)
	means := make([]array.Matrix, len(kinds))
	s.offsets = make([][]float64, len(kinds))
	for kind, g := range kinds {
		along := s.designs[s.chosen].heldOut(ctl, s.fits[s.chosen][kind], g.rows, responses[kind].along)
		means[kind] = s.axes.join(ctl, along)
		vec.Axpy(means[kind].Data, 1, base.Data)
		s.offsets[kind] = make([]float64, base.Cols)
		if s.axes.Given() {
			rest := s.fitRest(ctl, g, responses[kind].rest)
			copy(s.offsets[kind], rest.coefficients.Data)
			vec.Axpy(means[kind].Data, 1, s.constant().heldOut(ctl, rest, g.rows, responses[kind].rest).Data)
		}
	}
	if len(kinds) == 1 {
		vec.Axpy(s.offsets[0], 1, s.anchor(means[0], kinds[0]))
	}
	s.steps++
	return s, means
}

// fitRest gives the directions off the axes only a constant. There are so many that a regression
// would learn each target by heart, through the links of its neighbours.
func (s smooth) fitRest(ctl *work.Control, g goals, rest array.Matrix) ridgeFit {
	return s.constant().regression(ctl, g.rows, rest, g.weights).solve(ctl, prior.Model.Penalties)
}

// choose fits the chosen design and, every few steps, the others. It keeps the least held-out error.
func (s *smooth) choose(ctl *work.Control, kinds []goals, responses []split, n *noise) {
	var moves float64
	for _, g := range kinds {
		moves += vec.Sum(g.weights)
	}
	s.fits = slices.Clone(s.fits)
	current, least := s.chosen, math.NaN()
	comparing := triesAll(s.steps)
	for number, design := range s.designs {
		if number != current && !comparing {
			continue
		}
		ridge := evidencePenalties(ctl, s.fits[number], n, s.first)
		s.fits[number] = nil
		var score float64
		for kind, g := range kinds {
			fit := design.regression(ctl, g.rows, responses[kind].along, g.weights).solve(ctl, ridge)
			s.fits[number] = append(s.fits[number], fit)
			if comparing {
				score += vec.Dot(g.weights, n.squaredLengths(ctl, fit.residuals))
			}
		}
		if number > 0 {
			// The price is for each feature, since the means of doubtful links scatter far less than the links do.
			score += (prior.Model.ExtraPrice + prior.Model.CurvePriceEach*moves) * float64(n.covariance.Rows)
		}
		if !(score >= least) {
			s.chosen, least = number, score
		}
	}
}

// triesAll says at which steps all designs are compared, which takes most of the time.
func triesAll(step int) bool { return step%3 == 1 }

func (s smooth) drifts(ctl *work.Control) (drifts []*metric.Drift) {
	for kind, fit := range s.fits[s.chosen] {
		drift := fit.basis.drift(ctl, s.axes.join(ctl, fit.coefficients))
		vec.Axpy(drift.Offset, 1, s.offsets[kind])
		s.base.addTo(drift)
		drifts = append(drifts, drift)
	}
	return drifts
}
