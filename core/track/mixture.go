package track

import (
	"math"
	"math/rand/v2"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/linalg"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/work"
)

const (
	// A mixture gets one more expert for so many moves for each of its columns, up to the most.
	movesEach, mostExperts = 8, 6
	// Each fit has so many steps of EM. The next round goes on from it.
	mixtureSteps = 6
)

// sample is weighted rows of some inputs with the velocity that followed.
type sample struct {
	rows    array.Matrix
	weights []float64
}

func (s *sample) add(weight float64, inputs, velocity []float64) {
	s.rows.Data = append(append(s.rows.Data, inputs...), velocity...)
	s.rows.Rows++
	s.rows.Cols = len(inputs) + len(velocity)
	s.weights = append(s.weights, weight)
}

// fitExperts is EM for a mixture of Student's t over whole rows (cluster-weighted modelling). Its conditionals
// are the experts. It goes on from the earlier ones, if they are as many. floors has the least variance of each column.
func (s sample) fitExperts(ctl *work.Control, earlier []expert, coordinates int, floors []float64, random *rand.Rand,
) []expert {
	total := vec.Sum(s.weights)
	if total < 1 {
		return nil
	}
	count := min(1+int(total/movesEach/float64(s.rows.Cols)), mostExperts, s.rows.Rows)
	experts := slices.Clone(earlier)
	if len(experts) != count {
		experts = s.seedExperts(count, coordinates, random)
	}
	spreads := s.rows.Variances()
	for range mixtureSteps {
		shares, precisions := s.explain(ctl, experts)
		ctl.For(count, func(_, k int) {
			experts[k] = s.fitExpert(ctl.Sub(1), experts[k], shares.Row(k), precisions.Row(k), floors, spreads)
		})
	}
	return experts
}

// seedExperts sit at rows that are drawn as k-means++ does, and tell the rows apart by their velocities alone.
func (s sample) seedExperts(count, coordinates int, random *rand.Rand) []expert {
	whitening, first := linalg.Identity(s.rows.Cols), s.rows.Cols-2*coordinates
	spread := math.Sqrt(vec.Sum(s.rows.Variances()[first:])/float64(2*coordinates*count)) + never
	for c := range whitening.Rows {
		whitening.Set(c, c, 1/spread)
		if c < first {
			whitening.Set(c, c, never)
		}
	}
	experts, distances := make([]expert, count), slices.Repeat([]float64{spread * spread * 4 * float64(count)}, s.rows.Rows)
	for k := range experts {
		var centre []float64
		var sum float64
		for i, weight := range s.weights {
			if sum += weight * distances[i]; random.Float64()*sum <= weight*distances[i] {
				centre = s.rows.Row(i)
			}
		}
		experts[k] = newExpert(centre, whitening, coordinates, 1)
		for i := range distances {
			distances[i] = min(distances[i], vec.SquaredDistance(s.rows.Row(i)[first:], centre[first:]))
		}
	}
	return experts
}

// explain is the E-step. With a row for each expert, it has its share in each row of the sample, and the weight
// that its tails give that row.
func (s sample) explain(ctl *work.Control, experts []expert) (shares, precisions array.Matrix) {
	shares, precisions = array.New(len(experts), s.rows.Rows), array.New(len(experts), s.rows.Rows)
	ctl.For(len(experts), func(_, k int) {
		e := experts[k]
		weight := math.Exp(e.logGate-experts[0].logGate) * e.peak / experts[0].peak
		for i, distance := range linalg.SquaredLengths(ctl, s.rows.Minus(e.centre), e.whitening) {
			shares.Row(k)[i] = weight*studentFall(distance, s.rows.Cols) + 1e-300
			precisions.Row(k)[i] = (freedom + float64(s.rows.Cols)) / (freedom + distance)
		}
	})
	return shares.Divided(shares.WeightedSum(array.Ones(shares.Rows))), precisions
}

// fitExpert is the M-step. While its moves are few, its correlations are shrunk towards zero and its variances
// towards the spreads of the whole sample.
func (s sample) fitExpert(ctl *work.Control, earlier expert, shares, precisions, floors, spreads []float64) expert {
	counts := array.Products(shares, s.weights)
	weights, moves := array.Products(counts, precisions), vec.Sum(counts)+never
	centre := s.rows.WeightedSum(weights)
	vec.Scale(centre, 1/(vec.Sum(weights)+never))
	centred := s.rows.Minus(centre)
	scale := linalg.WeightedProducts(ctl, weights, centred, centred)
	imagined := prior.Model.Film.UncorrelatedMoves
	ridge := make([]float64, scale.Rows)
	for c := range ridge {
		ridge[c] = scale.At(c, c)/moves*imagined/(moves+imagined) + spreads[c]/((moves+1)*(moves+1)) + floors[c]
	}
	vec.Scale(scale.Data, 1/(moves+imagined))
	_, whitening := linalg.PadAndInvert(ctl, scale, ridge)

	// As in Bayesian regression, the penalty falls with the noise, so that a steady flow is followed exactly.
	// The gate keeps its width.
	unexplained, coordinates := earlier.unexplained(scale, moves), earlier.noise.Rows
	for c := range ridge {
		ridge[c] = max(unexplained*ridge[c], prior.Model.Film.LeastVelocity)
	}
	_, sharper := linalg.PadAndInvert(ctl, scale, ridge)
	residual := (scale.Rows - coordinates) * scale.Cols
	copy(whitening.Data[residual:], sharper.Data[residual:])
	return newExpert(centre, whitening, coordinates, moves+1)
}

// unexplained is the share of the velocities' variance that the expert leaves to noise, adjusted for its inputs as R² is.
func (e expert) unexplained(scale array.Matrix, moves float64) float64 {
	inputs := scale.Rows - e.noise.Rows
	var noise, whole float64
	for c := range e.noise.Rows {
		noise += moves / (e.noise.At(c, c) * e.noise.At(c, c))
		whole += (moves - float64(inputs)) * scale.At(inputs+c, inputs+c)
	}
	return noise / max(whole, noise)
}
