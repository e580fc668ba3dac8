package track

import (
	"math"
	"math/rand/v2"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/associate"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/motion"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/work"
)

const (
	// The experts learn from about so many moves.
	mostSampled = 2000
	// In so many rounds the experts are seeded anew, or they would keep the shape of the first wrong links.
	freshRounds = 3
	// even is the share of either of two guesses before the data have spoken.
	even = 0.5
)

// moves is the model of a velocity.
type moves struct {
	// first goes by the place and the flow there, and later by the last velocity too.
	first, later mixture
	// forgetting is the share of the later moves that go as first ones do.
	forgetting float64
	// flow has the mean velocity of each detection's neighbours.
	flow array.Matrix
}

// inputs appends a detection's place and flow, and then room for a last velocity, which it also returns.
func (s *scene) inputs(all []float64, m moves, i int) (_, last []float64) {
	all = append(append(all[:0], s.places.Row(i)...), m.flow.Row(i)...)
	all = append(all, make([]float64, s.places.Cols)...)
	return all, all[2*s.places.Cols:]
}

// firstMoves learns from the known links alone.
func (s *scene) firstMoves(ctl *work.Control, known associate.Links, random *rand.Rand) moves {
	m := moves{flow: array.New(s.count(), s.places.Cols)}
	var first, later sample
	for k, i := range known.From {
		s.addMove(&first, &later, m, 1, s.previous[i], i, known.To[k])
	}
	m = s.fitMoves(ctl, m, first, later, random)
	// Others may move as no known track does.
	common := s.commonVelocities(ctl)
	for k := range common.Rows {
		voted := vagueExpert(2*common.Cols, common.Cols, 0, slices.Min(prior.Model.Film.FirstVariances))
		copy(voted.centre[2*common.Cols:], common.Row(k))
		m.first.experts = append(m.first.experts, voted)
		m.forgetting = even
	}
	m.first.vagueSay = max(m.first.vagueSay, even)
	m.later.vagueSay = max(m.later.vagueSay, even)
	return m
}

// commonVelocities show a stream whose steps are longer than its spacing, which EM alone may never find.
func (s *scene) commonVelocities(ctl *work.Control) array.Matrix {
	voters := array.Spaced(s.Starts[s.frames()-1], 2*motion.Voters)
	var ballots sample
	for _, i := range voters {
		next := s.frame[i] + 1
		nearest := cost.Neighbours(ctl, cost.Squared(s.places.Slice(i, i+1), s.at(next)), motion.Votes, false)
		for _, j := range s.rows(next, nearest[0]) {
			ballots.add(1, nil, s.velocity(make([]float64, s.places.Cols), i, j))
		}
	}
	return motion.CommonMoves(ctl, ballots.rows, len(voters), 1)
}

// addMove takes a link from i to j, after one from before unless that is −1. Links across gaps teach nothing.
func (s *scene) addMove(first, later *sample, m moves, weight float64, before, i, j int) {
	if s.skipped(i, j) > 0 {
		return
	}
	inputs, last := s.inputs(nil, m, i)
	velocity := s.velocity(make([]float64, len(last)), i, j)
	first.add(weight, inputs[:2*len(last)], velocity)
	if before >= 0 && s.skipped(before, i) == 0 {
		s.velocity(last, before, i)
		later.add(weight, inputs, velocity)
	}
}

// refitMoves takes a systematic sample of the links, each with a link before it that is drawn from the posterior.
func (s *scene) refitMoves(ctl *work.Control, f fit, random *rand.Rand) moves {
	m := f.moves
	m.flow = s.flows(f.posterior)
	// A small film has each sure link several times, so that the doubtful ones are there too.
	stride := max(vec.Sum(f.link)/mostSampled, 0.25)
	var first, later sample
	at := random.Float64() * stride
	for k, probability := range f.link {
		for at -= probability; at < 0; at += stride {
			s.addMove(&first, &later, m, stride, f.drawEarlier(k, random), f.from[k], f.to[k])
		}
	}
	if f.rounds < freshRounds {
		m.first.learned, m.later.learned = 0, 0
	}
	return s.fitMoves(ctl, m, first, later, random)
}

func (s *scene) fitMoves(ctl *work.Control, m moves, first, later sample, random *rand.Rand) moves {
	d, beliefs := s.places.Cols, prior.Model.Film
	var floors []float64
	for _, floor := range []float64{beliefs.LeastPlace, beliefs.LeastFlow, beliefs.LeastVelocity, beliefs.LeastVelocity} {
		floors = append(floors, slices.Repeat([]float64{floor}, d)...)
	}
	fit := func(old mixture, from sample, inputs int, momentum float64, variances []float64) mixture {
		next := mixture{experts: from.fitExperts(ctl, old.experts[:old.learned], d, floors, random), vagueSay: 1}
		if next.learned = len(next.experts); next.learned > 0 {
			next.vagueSay = 1 - prior.Model.Sure + prior.Model.Sure/(1+vec.Sum(from.weights)/beliefs.VagueMoves)
		}
		for _, variance := range variances {
			next.experts = append(next.experts, vagueExpert(inputs, d, momentum, variance))
		}
		return next
	}
	m.first = fit(m.first, first, 2*d, 0, beliefs.FirstVariances)
	m.later = fit(m.later, later, 3*d, 1, beliefs.LaterVariances)
	m.forgetting = 1 - prior.Model.Sure
	if m.later.learned == 0 && m.first.learned > 0 {
		m.forgetting = even
	}
	return m
}

// meanMoves has each detection's velocities, summed by their links' probabilities, and the sum of those.
func (s *scene) meanMoves(p *posterior) (sums array.Matrix, weights []float64) {
	sums, weights = array.New(s.count(), s.places.Cols), make([]float64, s.count())
	velocity := make([]float64, s.places.Cols)
	for k, probability := range p.link {
		vec.Axpy(sums.Row(p.from[k]), probability, s.velocity(velocity, p.from[k], p.to[k]))
		weights[p.from[k]] += probability
	}
	return sums, weights
}

// flows weighs the nearer neighbours more. A detection has no part in its own.
func (s *scene) flows(p *posterior) array.Matrix {
	sums, weights := s.meanMoves(p)
	flows := array.New(s.count(), s.places.Cols)
	for i, neighbours := range s.neighbours {
		total := negligible
		for _, j := range neighbours {
			nearness := 1 / (1 + s.squaredDistance(i, j))
			vec.Axpy(flows.Row(i), nearness, sums.Row(j))
			total += nearness * weights[j]
		}
		vec.Scale(flows.Row(i), 1/total)
	}
	return flows
}

// forecaster has one goroutine's room for the densities of the links from one detection.
type forecaster struct {
	*scene
	moves
	first, later *forecast
	inputs, last []float64
	// These have an entry for each link. A long one has a surer velocity.
	velocities array.Matrix
	precisions []float64
}

func (s *scene) newForecaster(m moves) *forecaster {
	return &forecaster{scene: s, moves: m, first: m.first.newForecast(), later: m.later.newForecast()}
}

// from sets the detection.
func (f *forecaster) from(i int) {
	f.inputs, f.last = f.scene.inputs(f.inputs, f.moves, i)
	f.first.given(f.inputs)
}

// after sets the detection that came before.
func (f *forecaster) after(before, i int) {
	f.velocity(f.last, before, i)
	f.later.given(f.inputs)
}

// towards sets the links.
func (f *forecaster) towards(i int, targets []int) {
	d, size := f.places.Cols, len(targets)*f.places.Cols
	f.velocities = array.Matrix{Data: resized(f.velocities.Data, size), Rows: len(targets), Cols: d}
	f.precisions = f.precisions[:0]
	for k, j := range targets {
		f.velocity(f.velocities.Row(k), i, j)
		f.precisions = append(f.precisions, math.Sqrt(f.duration(i, j)))
	}
	f.first.about(f.velocities)
	f.later.about(f.velocities)
}

// jacobian turns the density of a link's velocity into that of its end. The variance of a move grows with
// the duration to the power 1.5: between diffusion, with 1, and a steady error of the velocity, with 2.
func (s *scene) jacobian(from, to int) float64 {
	return math.Pow(s.duration(from, to), -0.75*float64(s.places.Cols))
}

// expectedVelocity adds that of the detection, which has the given probability of following the one before.
func (f *forecaster) expectedVelocity(out []float64, probability float64) {
	if f.later.learned == 0 && f.first.learned > 0 {
		probability = 0
	}
	f.first.addMean(out, 1-probability)
	if probability > 0 {
		f.later.addMean(out, probability)
	}
}
