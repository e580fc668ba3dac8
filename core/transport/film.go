package transport

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/associate"
	"reshapeot/internal/core/motion"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/population"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/selection"
	"reshapeot/internal/core/validation"
	"reshapeot/internal/core/work"
)

// FilmFamily is the Family in the report of a FilmStep.
const FilmFamily = "film"

// FilmStep is what the model of a whole film believes of one step. Links join rows of its two snapshots.
type FilmStep struct {
	Candidates, Chosen associate.Links
	// Predicted has the sources a step later, with NaN where the film does not say.
	Predicted array.Matrix
	// Errors are those of such predictions in the whole film, and UnseenError their mean without the later frames.
	Errors      validation.Errors
	UnseenError float64
	Rounds      int
	Converged   bool
}

// Outcome gives the step a plan, answers and a report. Its metric is a drift that is fitted to the links,
// since a cost between two snapshots cannot hold a last move.
func (f FilmStep) Outcome(ctl *work.Control, in observed.Input, o Options) *Outcome {
	in.MayLackValues = true
	d := work.Must(in.Check(ctl, o.Population == population.Closed))
	fit := selection.Fit{Task: &selection.Task{Data: motion.NewData(ctl, d), Refine: true}, Rounds: f.Rounds, Converged: f.Converged}
	var free associate.Links
	var weighted motion.Links
	for k, probability := range f.Candidates.Probability {
		i, _ := slices.BinarySearch(d.FreeRows, f.Candidates.From[k])
		j, _ := slices.BinarySearch(d.FreeCols, f.Candidates.To[k])
		free.Add(i, j, probability)
		weighted.Add(i, j, probability)
	}
	fit.Posterior = free.Posterior(fit.N, fit.M)
	fit.Model = motion.Drift.Fit(ctl, fit.Data, weighted)

	who := population.Filmed(d, o.Population, f.Chosen)
	outcome := link(ctl, d, who, fit, who.Metric(ctl, fit), in.Guidance, nil)
	f.predict(d, outcome)
	outcome.Report = f.report(d, outcome, who.Kind(), fit.Posterior.Overlap())
	return outcome
}

// predict takes a likely partner's own values, then the film's, and last the drift's.
func (f FilmStep) predict(d *observed.Data, o *Outcome) {
	for i, j := range o.Partners {
		predicted := slices.Clone(f.Predicted.Row(i))
		if j >= 0 && (o.PartnerProbability[i] > 0.5 || o.Result.Solver == "exact") {
			copy(predicted, d.Given.Y.Row(j))
		}
		array.Fill(predicted, o.Predicted.Row(i))
		copy(o.Predicted.Row(i), predicted)
	}
}

func (f FilmStep) report(d *observed.Data, o *Outcome, kind population.Kind, overlap float64) *Report {
	r := &Report{
		Population: kind, Overlap: overlap, Missing: d.Missing,
		Family: FilmFamily, Kinds: 1, Rounds: f.Rounds, Converged: f.Converged,
		Method: Refined, Kernel: o.Metric.Kernel, Alpha: o.Metric.Alpha, Drift: o.Metric.DriftKind(), Reg: math.NaN(),
		ExpectedError: f.Errors.Estimate(), UnguidedError: validation.Errors{}.Estimate(),
	}
	r.ErrorLower, r.ErrorUpper = f.Errors.Lower(), f.Errors.Upper(f.UnseenError)
	for method := range r.Errors {
		r.Errors[method] = r.UnguidedError
	}
	if kind == population.Closed && (overlap < 0.5 || !d.CountsAgree()) {
		r.PopulationWarning = contradiction(overlap, overlap > prior.Model.Sure)
	}
	return r
}
