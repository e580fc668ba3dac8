package tune

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"reshapeot/internal/core/metric"
)

// Method is a way to get a cost. Shuffled is a control and is never chosen.
type Method int

const (
	Classical Method = iota
	Reshaped
	Drifted
	Shuffled
	Refined
	methodCount
)

func (m Method) String() string {
	return [...]string{"classical", "reshaped", "drift", "shuffled", "refined"}[m]
}

// Methods is the order in which to show them.
var Methods = []Method{Classical, Shuffled, Reshaped, Drifted, Refined}

// Report says what Transport chose, and on what evidence.
type Report struct {
	Method Method
	// Kernel and Alpha are those of the final metric. Drift is "none", "affine" or "kernel".
	Kernel metric.Kernel
	Alpha  float64
	Drift  string
	Rounds int

	// Errors are mean held-out errors by Method, NaN for one that was not tried.
	Errors, StandardErrors [methodCount]float64
	// PairErrors and ClassicalPairErrors are NaN for pairs that were not held out.
	PairErrors, ClassicalPairErrors []float64
	// Folds and Points, sources and targets together, are the size of the cross-validation.
	Folds, Points int

	// Doubts is each pair's probability of being wrong. Outliers have more than a half.
	Doubts   []float64
	Outliers []int
	// Warning is empty if the guidance helped.
	Warning string
}

func isOutlier(doubt float64) bool { return doubt > 0.5 }

func (c *contest) report(method Method, m *metric.Metric, rounds int, sound bool, doubts []float64) *Report {
	r := &Report{
		Method: method, Kernel: m.Kernel, Alpha: m.Alpha, Drift: m.Drift.Kind(), Rounds: rounds, Folds: len(c.folds),
		PairErrors: c.missesByPair(method), ClassicalPairErrors: c.missesByPair(Classical), Doubts: doubts, Outliers: []int{},
	}
	for tried, t := range c.trials {
		if r.Errors[tried], r.StandardErrors[tried] = math.NaN(), math.NaN(); t != nil {
			r.Errors[tried], r.StandardErrors[tried] = t.misses.mean(), t.misses.standardError()
		}
	}
	if r.Folds > 0 {
		r.Points = c.folds[0].pool.x.Rows + c.folds[0].pool.y.Rows - 2*c.folds[0].hidden
	}
	for k, doubt := range doubts {
		if isOutlier(doubt) {
			r.Outliers = append(r.Outliers, k)
		}
	}
	r.Warning = r.warning(sound)
	return r
}

func (r *Report) warning(sound bool) string {
	pairs := len(r.Doubts)
	const unsound = "The guidance shows no benefit: many of the tracked pairs cannot be told from random ones"
	switch {
	case pairs == 0 && r.Method == Classical:
		return "There are no tracked pairs, so this is classical OT."
	case pairs == 0:
		return ""
	case !sound && r.Method == Drifted:
		return unsound + ". The drift was fitted to them as asked."
	case !sound:
		return unsound + ", so all were ignored. Check that their rows line up."
	case r.Method == Classical:
		return "The guidance shows no benefit: classical OT does about as well or better on held-out pairs, so it was used."
	}
	if warning := noBenefit(r.Errors[r.Method], r.Errors[Classical], "classical OT", pairs); warning != "" {
		return warning
	}
	return noBenefit(r.Errors[r.Method], r.Errors[Shuffled], "shuffled pairs", pairs)
}

// With fewer pairs, a real benefit often fails to show.
const enoughPairs = 20

func isBenefit(own, rivals float64) bool { return own < 0.95*rivals }

// noBenefit is a warning, or empty.
func noBenefit(own, rivals float64, rival string, pairs int) string {
	if isBenefit(own, rivals) {
		return ""
	}
	warning := fmt.Sprintf("The guidance shows no benefit: the held-out error is %.3g, against %.3g with %s.", own, rivals, rival)
	if pairs < enoughPairs {
		warning += " More pairs might show one."
	}
	return warning
}

// Text is the report for people, with pairs numbered from indexBase.
func (r *Report) Text(indexBase int) string {
	var text strings.Builder
	fmt.Fprintf(&text, "Chosen: %s\n", r.choice())
	if r.Folds > 0 {
		fmt.Fprintf(&text, "Held-out error (tracked pairs: %d, folds: %d, points: %d)\n", len(r.Doubts), r.Folds, r.Points)
		for _, method := range Methods {
			text.WriteString(r.line(method))
		}
		fmt.Fprintf(&text, "Pairs that look wrong: %s\n", listOf(r.Outliers, indexBase))
	}
	if r.Warning != "" {
		fmt.Fprintf(&text, "Warning: %s\n", r.Warning)
	}
	return strings.TrimSuffix(text.String(), "\n")
}

func (r *Report) choice() string {
	if r.Method == Classical {
		return "classical OT"
	}
	details := []string{r.Kernel.Kind.String() + " kernel"}
	if r.Kernel.Kind == metric.RBF {
		details = append(details, fmt.Sprintf("gamma %.3g", r.Kernel.Gamma))
	}
	// Three digits, without an exponent for the usual values.
	alpha, _ := strconv.ParseFloat(fmt.Sprintf("%.3g", r.Alpha), 64)
	details = append(details, fmt.Sprintf("alpha %g", alpha))
	if r.Drift != "none" {
		details = append(details, r.Drift+" drift")
	}
	if r.Method == Refined {
		details = append(details, fmt.Sprintf("rounds: %d", r.Rounds))
	}
	return fmt.Sprintf("%s (%s)", r.Method, strings.Join(details, ", "))
}

func (r *Report) line(method Method) string {
	if math.IsNaN(r.Errors[method]) {
		return ""
	}
	line := fmt.Sprintf("  %-10s %9.3g", method, r.Errors[method])
	if spread := r.StandardErrors[method]; !math.IsNaN(spread) {
		line += fmt.Sprintf(" +/- %.2g", spread)
	}
	if method == r.Method {
		line = fmt.Sprintf("%-35s <- chosen", line)
	}
	return line + "\n"
}

func listOf(rows []int, indexBase int) string {
	const shown = 12
	if len(rows) == 0 {
		return "none"
	}
	var words []string
	for _, row := range rows[:min(shown, len(rows))] {
		words = append(words, strconv.Itoa(row+indexBase))
	}
	if len(rows) > shown {
		words = append(words, fmt.Sprintf("and %d more", len(rows)-shown))
	}
	return strings.Join(words, ", ")
}
