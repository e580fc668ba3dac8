package transport

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/population"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/validation"
	"reshapeot/internal/core/work"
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
	Population population.Kind
	// Overlap is the estimated share of the sources whose partner is among the targets.
	Overlap float64
	Missing observed.Missing
	// ExpectedError is that of the predictions, and UnguidedError the same had there been no pairs.
	ExpectedError, UnguidedError validation.Estimate
	// ErrorLower and ErrorUpper are a 95% interval for the first.
	ErrorLower, ErrorUpper float64

	// Family names that of the motion model. It is empty in a course of format version 2.
	Family string
	Kinds  int
	// Rounds are those of EM, and Converged is false if they ran out.
	Rounds    int
	Converged bool

	Method Method
	// Kernel and Alpha are those of the final metric. Drift is "none", "affine" or "kernel".
	Kernel metric.Kernel
	Alpha  float64
	Drift  string
	// Reg is NaN unless the plan is entropic.
	Reg float64
	// CloneShare is the share of the other sources' mass that follows the clones around them.
	CloneShare float64

	// Errors are those of cross-validation by Method, NaN for one that was not tried.
	Errors [methodCount]validation.Estimate
	// PairErrors and ClassicalPairErrors have an entry for each tracked source, NaN if it was not held out.
	PairErrors, ClassicalPairErrors []float64
	// Folds and Points, sources and targets together, are the size of the cross-validation.
	Folds, Points int

	// OutlierProbability is each tracked source's, of a wrong partner. Outliers have more than a half.
	OutlierProbability []float64
	Outliers           []int
	// PairScatter is for change.Moves.
	PairScatter array.Matrix
	// GuidanceWarning says why the guidance shows no benefit, and PopulationWarning why the
	// population is not the closed one that was asked for. Either may be empty.
	GuidanceWarning, PopulationWarning string
}

// Warning is all that the user should be told.
func (r *Report) Warning() string {
	return strings.TrimSpace(r.GuidanceWarning + " " + r.PopulationWarning)
}

func (c choice) report(ctl *work.Control, m *metric.Metric) *Report {
	r := &Report{
		Population: c.population.Kind(), Overlap: c.overlapWithClones(), Missing: c.Missing,
		Family: c.fit.Family.Name, Kinds: c.fit.Model.Kinds(), Converged: c.fit.Converged || !c.fit.Refine,
		Method: c.method, Kernel: m.Kernel, Alpha: m.Alpha, Drift: m.DriftKind(), Reg: math.NaN(),
		OutlierProbability: c.BySource(c.verdict.Wrong), GuidanceWarning: c.guidanceWarning(),
	}
	if c.GuidedByRelatives() {
		clear(r.OutlierProbability[c.Outside:]) // also for those outside the sample of their links
	}
	r.Outliers = array.Where(c.Tracked, func(k int) bool { return r.OutlierProbability[k] > 0.5 })
	r.PairScatter = c.pairScatter()
	r.PopulationWarning = c.populationWarning(r.Overlap)
	if c.method == Refined {
		r.Rounds = c.fit.Rounds
	}
	if strangers, ok := c.population.(*population.Strangers); ok {
		r.Reg, r.CloneShare = strangers.Reg(), strangers.CloneShare()
		r.Overlap = c.fit.Posterior.Overlap() // clones hold relatives, and no partners
		if len(c.Clones) > 0 {
			r.GuidanceWarning = strangers.Warning
		}
	}

	c.measureErrors(ctl, r)
	return r
}

// measureErrors fills in all that held-out pairs say. Without any, it is NaN.
func (c choice) measureErrors(ctl *work.Control, r *Report) {
	var (
		assessed assessment
		doubt    float64
	)
	compared := cmp.Or(c.compared, new(comparison))
	if c.Pairs.Count() > 0 {
		if c.trial == nil {
			c.trial = c.newTrial(ctl)
		}
		ctl.Together(
			func() { assessed = c.trial.assess(ctl, c.population) },
			func() {
				if c.compared == nil && c.comparable() {
					compared = c.trial.compare(ctl)
				}
			},
		)
		// The other methods do not follow the posterior.
		if c.method == Refined {
			doubt = c.trial.doubt(ctl, assessed.unseen)
		}
	}
	r.ExpectedError, r.ErrorLower, r.ErrorUpper = assessed.expected(doubt)
	r.UnguidedError = assessed.unguided.Estimate()
	for method, errors := range compared.errors {
		r.Errors[method] = errors.Estimate()
	}
	r.Folds, r.Points = compared.folds, compared.points
	r.PairErrors = c.BySource(compared.errors[c.method].ByPair(c.Pairs.Count()))
	r.ClassicalPairErrors = c.BySource(compared.errors[Classical].ByPair(c.Pairs.Count()))
}

// overlapWithClones is that of all sources, and not only the free ones.
func (c choice) overlapWithClones() float64 {
	freeA, _ := c.FreeWeights(c.Whole.A, c.Whole.B)
	freeShare := float64(len(array.Positive(freeA))) / float64(len(array.Positive(c.Whole.A)))
	return 1 - (1-c.fit.Posterior.Overlap())*freeShare
}

// populationWarning asks the user to act, so a better score of the open fit is not enough.
func (c choice) populationWarning(overlap float64) string {
	if c.Population != population.Closed || !c.contradicted {
		return ""
	}
	// Without sound pairs, finding no partners may only mean that the move is unknown.
	if !c.verdict.Sound && (c.evident == population.Resampled || c.Open.Best().Posterior.SureShare() < overlap/2) {
		return ""
	}
	return contradiction(overlap, overlap > prior.Model.Sure && !c.CountsAgree())
}

func contradiction(overlap float64, byCounts bool) string {
	cause := fmt.Sprintf("only about %.0f%% of the sources seem to have a partner among the targets", 100*overlap)
	if byCounts {
		cause = "the two sides differ in their number of individuals"
	}
	return "The data contradict a closed population: " + cause +
		`. A balanced plan then links strangers; try population="auto".`
}

func (c choice) guidanceWarning() string {
	const unsound = "The guidance shows no benefit: many of the tracked pairs cannot be told from random ones"
	switch {
	case c.Pairs.Count() == 0 && c.method == Classical:
		return "There are no tracked pairs, so this is classical OT."
	case c.Pairs.Count() == 0 || c.verdict.Sound:
		return ""
	case c.needsPairs():
		return unsound + ". The drift was fitted to them all the same. Check that their rows line up."
	}
	return unsound + ", so all were ignored. Check that their rows line up."
}
