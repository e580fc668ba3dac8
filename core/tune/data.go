package tune

import (
	"math"
	"math/rand/v2"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/solve"
	"reshapeot/internal/core/work"
)

// Data is two snapshots, with optional weights, and what is known of the moves.
type Data struct {
	X, Y     array.Matrix
	A, B     []float64
	Guidance metric.Guidance
	// SourceIDs and TargetIDs are both nil, or label the points. A label that both sides
	// have is a track or a clone; a negative one is unknown.
	SourceIDs, TargetIDs []int64
}

// study is checked Data.
type study struct {
	// whole is the snapshots as given, and free their weighted points outside all clones,
	// with weights that sum to 1. freeRows and freeCols number those in whole.
	whole, free        pool
	freeRows, freeCols []int
	// families has all sources with an id, and clones those whose id a target has too.
	families, clones []clone
	guidance
	// step is nil unless the snapshots are part of a time course.
	step *Step
	// scale has the standard units, in which all choices are made. It is nil for the given ones.
	scale []float64
}

func (d Data) check(ctl *work.Control, population Population) (*study, error) {
	if err := array.CheckClouds("X", d.X, "Y", d.Y); err != nil {
		return nil, err
	}
	a, b, err := d.checkWeights(population)
	if err != nil {
		return nil, err
	}
	s := &study{whole: pool{d.X.RowMajor(), d.Y.RowMajor(), a, b}}
	if s.families, err = d.findFamilies(a, b); err != nil {
		return nil, err
	}
	s.clones = slices.DeleteFunc(slices.Clone(s.families), func(c clone) bool { return c.cols == nil })
	if s.guidance, err = d.checkGuidance(ctl, s.whole, s.clones); err != nil {
		return nil, err
	}
	freeA, freeB := s.freeWeights(a, b)
	if s.freeRows, s.freeCols = array.Positive(freeA), array.Positive(freeB); len(s.freeRows) == 0 || len(s.freeCols) == 0 {
		// Nothing is left to link, but the model still needs snapshots.
		s.freeRows, s.freeCols = array.Positive(a), array.Positive(b)
	}
	s.free = s.whole.pick(s.freeRows, s.freeCols)
	return s, nil
}

// freeWeights copies the weights, with zeros for the members of clones.
func (s *study) freeWeights(a, b []float64) (freeA, freeB []float64) {
	freeA, freeB = slices.Clone(a), slices.Clone(b)
	for _, c := range s.clones {
		for _, i := range c.rows {
			freeA[i] = 0
		}
		for _, j := range c.cols {
			freeB[j] = 0
		}
	}
	return freeA, freeB
}

func (d Data) checkWeights(population Population) (a, b []float64, err error) {
	var totalA, totalB float64
	if a, totalA, err = array.Weights("a", d.A, d.X.Describe("X"), d.X.Rows); err != nil {
		return nil, nil, err
	}
	if b, totalB, err = array.Weights("b", d.B, d.Y.Describe("Y"), d.Y.Rows); err != nil {
		return nil, nil, err
	}
	// The solver would refuse these too, but only after all the tuning.
	if population == Closed && solve.TotalsDiffer(totalA, totalB) {
		return nil, nil, work.Invalidf("a sums to %.9g but b sums to %.9g; make the totals equal, or give transport population=\"auto\". "+
			"For mass= (partial) or unbalanced=, choose the metric with equal totals and pass it to a solver", totalA, totalB)
	}
	return a, b, nil
}

// standardUnits has each feature's standard deviation within the snapshots, over their
// geometric mean, so that costs keep the size of the given units. A constant feature gets 1.
func (p pool) standardUnits() []float64 {
	scale, varying, meanLog := make([]float64, p.x.Cols), 0, 0.0
	for _, points := range []array.Matrix{p.x, p.y} {
		for k, deviation := range points.Minus(points.Mean()).Data {
			scale[k%points.Cols] += deviation * deviation / float64(points.Rows)
		}
	}
	for f, mean := range p.x.Mean() {
		// Below this, a spread is the rounding of a constant.
		if scale[f] = math.Sqrt(scale[f]); scale[f] > max(1e-14*math.Abs(mean), 1e-140) {
			varying, meanLog = varying+1, meanLog+math.Log(scale[f])
		} else {
			scale[f] = 0
		}
	}
	for f, spread := range scale {
		if scale[f] = 1; spread > 0 {
			scale[f] = spread / math.Exp(meanLog/float64(varying))
		}
	}
	return scale
}

func must[T any](value T, err error) T {
	if err != nil {
		work.Abort(err)
	}
	return value
}

// Each use of a seed has its own stream.
const (
	tuningStream = iota
	basesStream
	finalsStream
	screeningStream
	softnessStream
	assessmentStream
	anchorStream
	thinningStream
	firstDrawStream = 1 << 32
)

func newRandom(seed, stream uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, stream)) }

func ones(count int) []float64 { return slices.Repeat([]float64{1}, count) }
