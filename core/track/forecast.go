package track

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
)

// forecast is a mixture's density of a velocity. It is room that one goroutine uses again and again.
type forecast struct {
	*mixture
	// gates has each expert's weight at its centre, over the first's. origins has its whitening of all zeros.
	gates   []float64
	origins array.Matrix
	// say has each expert's probability, and offsets its whitened residual of standing still.
	say     []float64
	offsets array.Matrix
	room    []float64
	// whitened has what each of some velocities adds to a residual, by expert and then by coordinate. An
	// expert's are filled in when it is first asked.
	velocities array.Matrix
	whitened   []float64
	ready      []bool
	// asked lists the experts that have a say, and roots has a row of work for each.
	asked []int
	roots []float64
}

func (m *mixture) newForecast() *forecast {
	count, first := len(m.experts), m.experts[0]
	f := &forecast{
		mixture: m, origins: array.New(count, len(first.centre)), room: make([]float64, len(first.centre)),
		say: make([]float64, count), offsets: array.New(count, first.noise.Rows), ready: make([]bool, count),
	}
	for k, e := range m.experts {
		f.gates = append(f.gates, math.Exp(e.logGate-first.logGate))
		for c := range e.centre {
			f.origins.Set(k, c, -dot(e.centre, e.whitening.Row(c)))
		}
	}
	return f
}

// dot is quicker than the vector routine for so few terms.
func dot(x, y []float64) (sum float64) {
	y = y[:len(x)]
	for k, value := range x {
		sum += value * y[k]
	}
	return sum
}

// given sets the inputs. Further ones than the experts take are ignored.
func (f *forecast) given(inputs []float64) {
	size, coordinates := f.origins.Cols, f.offsets.Cols
	inputs = inputs[:size-coordinates]
	for k := range f.experts {
		whitening, origin := f.experts[k].whitening.Data, f.origins.Data[k*size:]
		for c := len(inputs); c < size; c++ {
			f.offsets.Data[k*coordinates+c-len(inputs)] = origin[c] + dot(inputs, whitening[c*size:])
		}
		f.say[k] = f.vagueSay / float64(len(f.experts)-f.learned)
		if k < f.learned {
			var distance float64
			for c := range inputs {
				whitened := origin[c] + dot(inputs[:c+1], whitening[c*size:])
				distance += whitened * whitened
			}
			f.say[k] = f.gates[k]*studentFall(distance, len(inputs)) + 1e-300
		}
	}
	learned := f.say[:f.learned]
	vec.Scale(learned, (1-f.vagueSay)/vec.Sum(learned))
	f.asked = f.asked[:0]
	for k, say := range f.say {
		if say >= negligible {
			f.asked = append(f.asked, k)
		}
	}
}

// about sets the velocities whose densities are wanted.
func (f *forecast) about(velocities array.Matrix) {
	f.velocities, f.whitened = velocities, resized(f.whitened, len(f.experts)*len(velocities.Data))
	clear(f.ready)
}

func resized(room []float64, length int) []float64 { return slices.Grow(room[:0], length)[:length] }

func (f *forecast) whiten(k int) []float64 {
	count, coordinates := f.velocities.Rows, f.velocities.Cols
	all := f.whitened[k*count*coordinates:][:count*coordinates]
	if f.ready[k] {
		return all
	}
	f.ready[k] = true
	clear(all)
	for c := range coordinates {
		out := all[c*count:][:count]
		for other, weight := range f.experts[k].noise.Data[c*coordinates:][:c+1] {
			for at := range out {
				out[at] += weight * f.velocities.Data[at*coordinates+other]
			}
		}
	}
	return all
}

// addDensities adds a multiple of those of the velocities, each with its own factor on the squared distance.
// It is studentFall for all experts at once, so that vector code can take the roots.
func (f *forecast) addDensities(out []float64, multiple float64, precisions []float64) {
	count, coordinates := len(out), f.offsets.Cols
	f.roots = zeros(f.roots, vec.RoundUp(len(f.asked)*count, 8))
	for row, k := range f.asked {
		distances, whitened := f.roots[row*count:][:count], f.whiten(k)
		for c, offset := range f.offsets.Data[k*coordinates:][:coordinates] {
			for at, value := range whitened[c*count:][:count] {
				distances[at] += (value + offset) * (value + offset)
			}
		}
		for at, precision := range precisions[:count] {
			distances[at] = 1 + distances[at]*precision*(1/freedom)
		}
	}
	vec.Sqrt(f.roots)
	for row, k := range f.asked {
		peak := multiple * f.say[k] * f.experts[k].peak
		for at, root := range f.roots[row*count:][:count] {
			square := root * root
			power := square * square // the freedom, and one coordinate
			for range coordinates - 1 {
				power *= root
			}
			out[at] += peak / power
		}
	}
}

// addMean adds a multiple of the velocity that the learned experts expect, or the vague ones if there are none.
func (f *forecast) addMean(out []float64, multiple float64) {
	say := f.say
	if f.learned > 0 {
		say = say[:f.learned]
	}
	own := f.room[:len(out)]
	for k := range say {
		noise := f.experts[k].noise
		for c := range own {
			own[c] = -(f.offsets.At(k, c) + dot(own[:c], noise.Row(c))) / noise.At(c, c)
		}
		vec.Axpy(out, multiple*say[k]/vec.Sum(say), own)
	}
}
