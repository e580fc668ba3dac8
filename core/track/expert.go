package track

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/linalg"
)

// An expert with less say than this is not asked, and a less likely link is not kept for the next round.
const negligible = 1e-3

// freedom is that of all Student's t here. It is whole, so that a density needs no logarithm.
const freedom = 3.0

// expert is a linear regression of a velocity on some inputs, with Student's t noise.
type expert struct {
	// centre and whitening are over the inputs and then the velocity. The whitening is lower triangular:
	// its first rows tell how far some inputs are from the expert's own, and its last give the residual.
	centre    []float64
	whitening array.Matrix
	// logGate is the log weight of the expert at its centre, and peak the density of a residual of 0.
	logGate, peak float64
	// noise is the part of the whitening that acts on the velocity alone.
	noise array.Matrix
}

func newExpert(centre []float64, whitening array.Matrix, coordinates int, weight float64) expert {
	inputs := whitening.Rows - coordinates
	e := expert{centre: centre, whitening: whitening, logGate: math.Log(weight), peak: studentPeak(coordinates)}
	e.noise = whitening.Slice(inputs, whitening.Rows).PickColumns(array.Range(whitening.Rows)[inputs:])
	for k := range inputs {
		e.logGate += math.Log(whitening.At(k, k))
	}
	for k := range coordinates {
		e.peak *= e.noise.At(k, k)
	}
	return e
}

// vagueExpert expects a share of the velocity with which its inputs end.
func vagueExpert(inputs, coordinates int, momentum, variance float64) expert {
	whitening := linalg.Identity(inputs + coordinates)
	for f := inputs; f < whitening.Rows; f++ {
		whitening.Set(f, f, 1/math.Sqrt(variance))
		whitening.Set(f, f-coordinates, -momentum/math.Sqrt(variance))
	}
	return newExpert(make([]float64, whitening.Rows), whitening, coordinates, 1)
}

func studentPeak(dimensions int) float64 {
	half := float64(dimensions) / 2
	return math.Gamma(freedom/2+half) / math.Gamma(freedom/2) / math.Pow(freedom*math.Pi, half)
}

// studentFall is the density at a squared distance, over that at the centre.
func studentFall(distance float64, dimensions int) float64 {
	base, power, fall := freedom/(freedom+distance), int(freedom)+dimensions, 1.0
	if power%2 == 1 {
		fall = math.Sqrt(base)
	}
	for range power / 2 {
		fall *= base
	}
	return fall
}

// mixture is a mixture of experts. The learned ones come first, and each has more say near its own inputs.
// The vague ones share vagueSay everywhere.
type mixture struct {
	experts  []expert
	learned  int
	vagueSay float64
}

// parameters counts those of the learned regressions and their noises.
func (m mixture) parameters() float64 {
	size, coordinates := len(m.experts[0].centre), m.experts[0].noise.Rows
	return float64(m.learned * coordinates * (2*size - coordinates + 3) / 2)
}
