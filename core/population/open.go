package population

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/associate"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/selection"
	"reshapeot/internal/core/solve"
	"reshapeot/internal/core/validation"
	"reshapeot/internal/core/work"
)

// open is a population in which some arrive, leave or divide. Its plan weighs each link by its probability.
type open struct{ common }

// NewOpen needs no choices.
func NewOpen(d *observed.Data) Population { return open{common{Data: d}} }

func (open) Kind() Kind { return Open }

// Plan gives each link its probability times the lesser weight of its two ends. No point
// gets more than its weight, so a mother's is shared among her daughters.
func (o open) Plan(ctl *work.Control, fit selection.Fit, m *metric.Metric, p observed.Pool) *solve.Result {
	freeA, freeB := o.FreeWeights(p.A, p.B)
	var links []plan.Entry
	received := make([]float64, p.Y.Rows)
	for k, candidates := range fit.Posterior.Links() {
		var likeliest, total float64
		for _, link := range candidates {
			likeliest = max(likeliest, link.Weight)
			total += link.Weight
		}
		for _, link := range candidates {
			if link.Weight > associate.Faint*likeliest {
				i, j := o.FreeRows[k], o.FreeCols[link.Target]
				mass := link.Weight / max(total, 1) * min(freeA[i], freeB[j])
				links = append(links, plan.Entry{From: i, To: j, Mass: mass})
				received[j] += mass
			}
		}
	}
	for k, link := range links {
		if received[link.To] > p.B[link.To] {
			links[k].Mass *= p.B[link.To] / received[link.To]
		}
	}
	result := unsolved(p, "association")
	result.U = array.Spread(logarithms(fit.Posterior.Unmatched), o.FreeRows, p.X.Rows)
	result.V = array.Spread(logarithms(fit.Posterior.Arrived), o.FreeCols, p.Y.Rows)
	result.Iterations, result.Method = int64(fit.Rounds), "belief propagation"
	if fit.Refine && !fit.Converged {
		result.Status = solve.MaxIter
	}
	return withLinks(ctl, result, append(links, o.knownLinks(ctl, p, asMuchAsFits(m))...), m, p)
}

func logarithms(probabilities []float64) []float64 {
	logs := make([]float64, len(probabilities))
	for k, probability := range probabilities {
		logs[k] = math.Log(max(probability, 1e-300))
	}
	return logs
}

// Answers go by the probabilities and not by the plan, in which a mother's weight is shared.
func (o open) Answers(ctl *work.Control, fit selection.Fit, m *metric.Metric, result *solve.Result) Answers {
	a := o.unlinked(ctl, fit, m, result)
	o.predictFree(ctl, fit, a)
	_, freeB := o.FreeWeights(o.Whole.A, o.Whole.B)
	toBeat := make([]float64, len(freeB))
	for _, j := range array.Positive(freeB) {
		a.Predecessors[j], toBeat[j] = -1, 0.5
	}
	for k, links := range fit.Posterior.Links() {
		i := o.FreeRows[k]
		if link := associate.Likeliest(links); link.Probability > fit.Posterior.Unmatched[k] {
			a.Partners[i], a.PartnerProbability[i] = o.FreeCols[link.Target], link.Probability
		}
		for _, link := range links {
			if j := o.FreeCols[link.Target]; freeB[j] > 0 && link.Probability > toBeat[j] {
				a.Predecessors[j], toBeat[j] = i, link.Probability
			}
		}
	}
	return o.withClones(ctl, result, a)
}

func (o open) Misses(ctl *work.Control, fit selection.Fit, fold validation.Fold) (seen, unseen array.Matrix) {
	return o.freeMisses(ctl, fit, fold)
}
