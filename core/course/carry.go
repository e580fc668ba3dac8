package course

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/population"
	"reshapeot/internal/core/work"
)

// In an open plan, a sure daughter gets at least this share of an individual's weight.
const daughtersShare = 1.0 / 3

// carried is values on their way through the times, with a row for each point of one snapshot.
type carried struct {
	// means are over the paths to the snapshot where the values began. paths is their weight in
	// units of exp(logUnit), and presence the probability that there is one.
	means           array.Matrix
	paths, presence []float64
	logUnit         float64
}

// terms writes what a link from a point adds up: the weighted means, the weight, the presence and 1.
func (at carried) terms(out []float64, i int, logUnit float64) []float64 {
	width, weight := at.means.Cols, 0.0
	clear(out)
	if at.paths[i] > 0 {
		weight = math.Exp(min(math.Log(at.paths[i])+at.logUnit-logUnit, 600))
		vec.Axpy(out[:width], weight, at.means.Row(i))
	}
	out[width], out[width+1], out[width+2] = weight, at.presence[i], 1
	return out
}

// journey is values on their way from one snapshot to another.
type journey struct {
	*Course
	forwards bool
	// passed has the snapshots behind that are still needed, and skipsTo the skips that lead to each snapshot.
	passed  map[int]carried
	skipsTo [][]int
}

// ends orders a skip's rows in the direction of the journey.
func (j journey) ends(skip int) (behind, ahead int) {
	if j.forwards {
		return j.Skips.From[skip], j.Skips.To[skip]
	}
	return j.Skips.To[skip], j.Skips.From[skip]
}

// carry takes values from one end of a span to the other, and shows them at each snapshot.
func (c *Course) carry(ctl *work.Control, values array.Matrix, from, to int, visit func(snapshot int, at carried)) {
	j := journey{Course: c, forwards: to > from, passed: map[int]carried{}, skipsTo: make([][]int, len(c.Rows))}
	stride, longest := -1, 1
	if j.forwards {
		stride = 1
	}
	for skip := range c.Skips.From {
		behind, ahead := j.ends(skip)
		j.skipsTo[c.Snapshot[ahead]] = append(j.skipsTo[c.Snapshot[ahead]], skip)
		longest = max(longest, stride*(c.Snapshot[ahead]-c.Snapshot[behind]))
	}
	j.passed[from] = carried{means: values, paths: array.Ones(values.Rows), presence: array.Ones(values.Rows)}
	visit(from, j.passed[from])
	for k := from; k != to; k += stride {
		ctl.Report("carry", int64(stride*(k-from)), float64(k-from)/float64(to-from))
		j.passed[k+stride] = j.across(ctl, k, k+stride)
		visit(k+stride, j.passed[k+stride])
		delete(j.passed, k+stride-stride*longest)
	}
}

// across goes on to the next snapshot, by the plan between the two and by the skips.
func (j journey) across(ctl *work.Control, from, to int) carried {
	// In an open step, a point with `full` of an individual's weight is surely linked.
	at, step, full := j.passed[from], min(from, to), 1.0
	if j.forwards {
		full = daughtersShare
	}
	width, individual := at.means.Cols, j.individual(step)
	logUnit := at.logUnit + math.Log(max(slices.Max(at.paths), 1e-300))
	terms := array.New(at.means.Rows, width+3)
	for i := range terms.Rows {
		at.terms(terms.Row(i), i, logUnit)
	}
	sums := plan.RoughApply(ctl, j.Steps[step].Result.Plan, terms, j.forwards)
	for _, skip := range j.skipsTo[to] {
		behind, ahead := j.ends(skip)
		if earlier, reached := j.passed[j.Snapshot[behind]]; reached {
			own := earlier.terms(terms.Row(0), j.place[behind], logUnit)
			vec.Axpy(sums.Row(j.place[ahead]), individual*j.Skips.Probability[skip], own)
		}
	}

	next := carried{means: array.New(sums.Rows, width), logUnit: logUnit - math.Log(individual)}
	next.paths, next.presence = make([]float64, sums.Rows), make([]float64, sums.Rows)
	for i := range sums.Rows {
		paths, presence, mass := sums.At(i, width), sums.At(i, width+1), sums.At(i, width+2)
		if paths <= 1e-300 {
			continue
		}
		vec.Axpy(next.means.Row(i), 1/paths, sums.Row(i)[:width])
		next.paths[i], next.presence[i] = paths, presence/mass
		if j.Steps[step].Report.Population == population.Open {
			next.presence[i] *= min(1, mass/(full*individual))
		}
	}
	return next
}
