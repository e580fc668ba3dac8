package adapt

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// Gain compares two models on held-out targets.
type Gain struct {
	// Unadapted and Adapted are the shares of wrong classes, or the root mean squared errors.
	Unadapted, Adapted float64
	// StandardError is that of their difference.
	StandardError float64
	Count         int
	classes       bool
}

// Compare takes the true labels and both models' predictions, with a column for each output.
func Compare(truth, unadapted, adapted array.Matrix, classes bool) (Gain, error) {
	err := cmp.Or(array.CheckPoints("truth", truth), checkGuesses("unadapted", unadapted, truth),
		checkGuesses("adapted", adapted, truth))
	if err != nil {
		return Gain{}, err
	}
	if truth.Rows < 2 {
		return Gain{}, work.Invalidf("truth has one row, and a gain needs at least two")
	}
	without, with := losses(truth, unadapted, classes), losses(truth, adapted, classes)
	g := Gain{Unadapted: stat.Mean(without, nil), Adapted: stat.Mean(with, nil), Count: truth.Rows, classes: classes}
	vec.Axpy(without, -1, with)
	g.StandardError = stat.StdDev(without, nil) / math.Sqrt(float64(g.Count))
	if !classes && g.Unadapted+g.Adapted > 0 {
		// √a − √b = (a − b) / (√a + √b)
		g.Unadapted, g.Adapted = math.Sqrt(g.Unadapted), math.Sqrt(g.Adapted)
		g.StandardError /= g.Unadapted + g.Adapted
	}
	return g, nil
}

func checkGuesses(name string, guesses, truth array.Matrix) error {
	if guesses.Rows != truth.Rows || guesses.Cols != truth.Cols {
		return array.Mismatch(name, guesses, "truth", truth, "the same shape")
	}
	return array.CheckCoordinates(name, guesses)
}

// losses has each row's mean over the outputs.
func losses(truth, guesses array.Matrix, classes bool) []float64 {
	rows := make([]float64, truth.Rows)
	for i := range rows {
		for k := range truth.Cols {
			miss := guesses.At(i, k) - truth.At(i, k)
			if classes && miss != 0 {
				miss = 1
			}
			rows[i] += miss * miss / float64(truth.Cols)
		}
	}
	return rows
}

// Value is by how much the loss has fallen.
func (g Gain) Value() float64 { return g.Unadapted - g.Adapted }

// Text is ready to print.
func (g Gain) Text() string {
	loss := "Root mean squared error"
	if g.classes {
		loss = "Share of wrong classes"
	}
	return fmt.Sprintf("%s on %d held-out targets: %.3g without the move and %.3g with it, a gain of %.3g +/- %.2g",
		loss, g.Count, g.Unadapted, g.Adapted, g.Value(), g.StandardError)
}

// Warning is empty unless adapting lost by more than the standard error. One further wrong class
// loses by exactly that, and is no evidence; the factor keeps rounding from making it so.
func (g Gain) Warning() string {
	if -g.Value() <= g.StandardError*(1+1e-9) {
		return ""
	}
	return "Adapting made the model worse. " + g.Text() + ". Train without adapting, or give more labels or pairs."
}
