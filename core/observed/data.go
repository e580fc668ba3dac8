// Package observed checks what the user has seen, two snapshots and some guidance, and puts it in
// one form. Beyond it, points are row-major and finite, but for Data.Given, and failures abort to work.Run.
package observed

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/category"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/solve"
	"reshapeot/internal/core/work"
)

// Input is two snapshots, with optional weights, and what is known of the moves.
type Input struct {
	X, Y     array.Matrix
	A, B     []float64
	Guidance metric.Guidance
	// SourceIDs and TargetIDs are both nil, or label the points. A label that both sides
	// have is a track or a clone; a negative one is unknown.
	SourceIDs, TargetIDs []int64
	// TwoSpaces says that Y has other features than X.
	TwoSpaces bool
	// Categories is empty, or category.Layout's Of for X. TargetCategories is that for Y, in two spaces.
	Categories, TargetCategories []int
	// MayLackValues takes NaN for a missing value. Means, if not nil, then has one for a column without any.
	MayLackValues bool
	Means         []float64
}

// Data is checked Input.
type Data struct {
	// Whole is the snapshots as given, and Free their weighted points outside all clones,
	// with weights that sum to 1. FreeRows and FreeCols number those in Whole.
	Whole, Free        Pool
	FreeRows, FreeCols []int
	// Families has all sources with an id, and Clones those whose id a target has too.
	Families, Clones []Clone
	Guidance
	TwoSpaces bool
	// SourceScale and TargetScale have the standard units, in which all choices are made.
	// In one feature space they are the same.
	SourceScale, TargetScale []float64

	// Layout has the categorical variables of X, and in one space those of Y.
	Layout  category.Layout
	Missing Missing
	// Given has NaN for each missing value, where all other points have a guess.
	Given struct {
		X, Y  array.Matrix
		Pairs Pairs
	}
}

// Check refuses bad input by its cause. If balanced, the total weights must be equal.
func (in Input) Check(ctl *work.Control, balanced bool) (*Data, error) {
	if err := in.checkPoints(); err != nil {
		return nil, err
	}
	d := &Data{Whole: Pool{X: in.X.RowMajor(), Y: in.Y.RowMajor()}, TwoSpaces: in.TwoSpaces}
	a, b, err := in.checkWeights(balanced)
	if err != nil {
		return nil, err
	}
	if a, err = d.withoutEmptyRows("X", d.Whole.X, a, balanced); err != nil {
		return nil, err
	}
	if b, err = d.withoutEmptyRows("Y", d.Whole.Y, b, balanced); err != nil {
		return nil, err
	}
	d.Whole.A, d.Whole.B, in.Guidance.Incomplete = a, b, in.MayLackValues
	if d.Families, err = in.findFamilies(a, b); err != nil {
		return nil, err
	}
	d.Clones = slices.DeleteFunc(slices.Clone(d.Families), func(c Clone) bool { return c.Cols == nil })
	if d.Guidance, err = in.checkGuidance(ctl, d.Whole, d.Clones); err != nil {
		return nil, err
	}
	if err := in.checkColumns(d); err != nil {
		return nil, err
	}
	if err := d.fill(ctl, in); err != nil {
		return nil, err
	}
	freeA, freeB := d.FreeWeights(a, b)
	rows, cols := array.Positive(freeA), array.Positive(freeB)
	if len(rows) == 0 || len(cols) == 0 {
		// Nothing is left to link, but the model still needs snapshots.
		rows, cols = array.Positive(a), array.Positive(b)
	}
	d.SetFree(rows, cols)
	d.setUnits()
	return d, nil
}

// checkColumns sets the layout, holds all points to it, and counts their missing values.
func (in Input) checkColumns(d *Data) (err error) {
	if d.Layout, err = category.NewLayout("categories", in.Categories, in.X.Cols); err != nil {
		return err
	}
	target := d.Layout
	if in.TwoSpaces {
		if target, err = category.NewLayout("target_categories", in.TargetCategories, in.Y.Cols); err != nil {
			return err
		}
	}
	for _, part := range []struct {
		name   string
		points array.Matrix
		layout category.Layout
	}{
		{"X", d.Whole.X, d.Layout}, {"tracked_source", in.Guidance.Source.RowMajor(), d.Layout},
		{"Y", d.Whole.Y, target}, {"tracked_target", in.Guidance.Target.RowMajor(), target},
	} {
		if err := part.layout.Check(part.name, part.points); err != nil {
			return err
		}
		d.Missing.Values += part.layout.CountMissing(part.points)
	}
	return nil
}

func (in Input) checkPoints() error {
	if in.MayLackValues {
		in.X, in.Y = in.X.FilledWith(nil), in.Y.FilledWith(nil)
	}
	if in.TwoSpaces {
		return cmp.Or(array.CheckPoints("X", in.X), array.CheckPoints("Y", in.Y))
	}
	return array.CheckClouds("X", in.X, "Y", in.Y)
}

func (in Input) checkWeights(balanced bool) (a, b []float64, err error) {
	a, totalA, err := array.Weights("a", in.A, in.X.Describe("X"), in.X.Rows)
	if err != nil {
		return nil, nil, err
	}
	b, totalB, err := array.Weights("b", in.B, in.Y.Describe("Y"), in.Y.Rows)
	if err != nil {
		return nil, nil, err
	}
	// The solver would refuse these too, but only after all the fitting.
	if balanced && solve.TotalsDiffer(totalA, totalB) {
		return nil, nil, work.Invalidf(`a sums to %.9g but b sums to %.9g; make the totals equal, or give transport `+
			`population="auto". For mass= (partial) or unbalanced=, choose the metric with equal totals and pass it `+
			`to a solver`, totalA, totalB)
	}
	return a, b, nil
}

// SetFree says which points the model sees.
func (d *Data) SetFree(rows, cols []int) {
	d.FreeRows, d.FreeCols = rows, cols
	d.Free = d.Whole.Pick(rows, cols)
}

// FreeWeights copies the weights, with zeros for the members of clones.
func (d *Data) FreeWeights(a, b []float64) (freeA, freeB []float64) {
	freeA, freeB = slices.Clone(a), slices.Clone(b)
	for _, c := range d.Clones {
		for _, i := range c.Rows {
			freeA[i] = 0
		}
		for _, j := range c.Cols {
			freeB[j] = 0
		}
	}
	return freeA, freeB
}

// CountsAgree tells whether each side has as many individuals, in all and in each clone.
func (d *Data) CountsAgree() bool {
	unequal := func(c Clone) bool { return len(c.Rows) != len(c.Cols) }
	return len(array.Positive(d.Whole.A)) == len(array.Positive(d.Whole.B)) && !slices.ContainsFunc(d.Clones, unequal)
}

func (d *Data) setUnits() {
	x, y := d.Whole.X.Pick(array.Positive(d.Whole.A)), d.Whole.Y.Pick(array.Positive(d.Whole.B))
	if d.TwoSpaces {
		d.SourceScale, d.TargetScale = StandardUnits(x), StandardUnits(y)
		return
	}
	d.SourceScale = StandardUnits(x, y)
	d.TargetScale = d.SourceScale
}

// StandardUnits has each feature's standard deviation within the snapshots, over their
// geometric mean, so that costs keep the size of the given units. A constant feature gets 1.
func StandardUnits(snapshots ...array.Matrix) []float64 {
	spreads, varying := spreadsOf(snapshots...)
	var meanLog float64
	for _, f := range varying {
		meanLog += math.Log(spreads[f]) / float64(len(varying))
	}
	for _, f := range varying {
		spreads[f] /= math.Exp(meanLog)
	}
	return spreads
}

// Standardised gives each feature the mean 0 and, unless it is constant, the standard deviation 1.
func Standardised(points array.Matrix) array.Matrix {
	spreads, _ := spreadsOf(points)
	return points.Minus(points.Mean()).Divided(spreads)
}

// spreadsOf lists the features that vary. The others get 1.
func spreadsOf(snapshots ...array.Matrix) (spreads []float64, varying []int) {
	spreads = make([]float64, snapshots[0].Cols)
	for _, points := range snapshots {
		for f, variance := range points.Variances() {
			spreads[f] = math.Hypot(spreads[f], math.Sqrt(variance))
		}
	}
	for f, mean := range snapshots[0].Mean() {
		// Below this, a spread is the rounding of a constant.
		if spreads[f] > max(1e-14*math.Abs(mean), 1e-140) {
			varying = append(varying, f)
		} else {
			spreads[f] = 1
		}
	}
	return spreads, varying
}

// Stream is one use of a seed. All randomness is drawn before work is shared out, so no answer
// depends on the number of threads.
type Stream uint64

// Each draw of a bootstrap has its own stream, from FirstDraw on.
const (
	Tuning Stream = iota
	Comparison
	_
	Thinning
	Softness
	_
	Anchors
	FirstDraw Stream = 1 << 32
)

// Random starts the stream.
func (s Stream) Random(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, uint64(s))) }
