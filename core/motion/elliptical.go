package motion

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/associate"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/work"
)

// trend is where the sources of an elliptical model are expected, for each kind of move.
type trend interface {
	// refit takes the goals of each kind, which list the same rows, and the noise so far.
	// It gives the held-out mean of every source.
	refit(ctl *work.Control, kinds []goals, n *noise) (_ trend, means []array.Matrix)
	// drifts gives the means of new sources. A nil one leaves them in place.
	drifts(ctl *work.Control) []*metric.Drift
}

// elliptical is a trend with multivariate Student's t noise, which all kinds of move share.
type elliptical struct {
	*Data
	trend trend
	noise *noise
	gate  gate
	means []array.Matrix
	// firstKinds has the kind of each link, for a model that has yet to be fitted. It is nil for one kind.
	firstKinds []int
	moves      float64

	// These are whitened. For each kind, own has what leaves a tracked source out of the noise, and
	// logDeterminants has the change that goes with it.
	whiteTargets    array.Matrix
	whiteMeans, own []array.Matrix
	logDeterminants [][]float64
}

func (d *Data) elliptical(t trend) *elliptical {
	return &elliptical{Data: d, trend: t, noise: d.spread}
}

func (e *elliptical) Kinds() int { return len(e.means) }

func (e *elliptical) Refit(ctl *work.Control, links Links) Model {
	shares, distances := e.explain(ctl, links)
	next := &elliptical{Data: e.Data, noise: e.noise, moves: links.Total()}
	targets, uncertainty := e.Targets, array.Matrix{}
	if distances != nil && e.integratesGaps() {
		targets, uncertainty = e.completed(ctl, links, shares)
		links.To = array.Range(len(links.To))
	}
	counts, weights := make([][]float64, len(shares)), make([][]float64, len(shares))
	kinds := make([]goals, len(shares))
	for kind := range kinds {
		counts[kind] = array.Products(shares[kind], links.Weights)
		weights[kind] = slices.Clone(counts[kind])
		for k := 0; distances != nil && k < len(links.To); k++ {
			weights[kind][k] *= e.noise.precision(distances[kind][k])
		}
		kinds[kind] = newGoals(links, targets, weights[kind])
	}
	next.trend, next.means = e.trend.refit(ctl, kinds, e.noise)
	if len(kinds) > 1 {
		next.gate = e.gate.refit(ctl, e.Data, links, counts)
	}
	along := e.splitTargets
	if uncertainty.Given() {
		along = e.axes.split(ctl, targets)
	}
	next.fitNoise(ctl, links, along, uncertainty, kinds, weights)
	return next
}

// explain has, for each kind, each link's probability of being such a move, and its squared distance
// as one. Before the first fit there are no distances.
func (e *elliptical) explain(ctl *work.Control, links Links) (shares, distances [][]float64) {
	if e.means != nil {
		distances, shares = e.measure(ctl, links.From, links.To)
		e.mix(links.From, shares)
		return shares, distances
	}
	if e.firstKinds == nil {
		return [][]float64{array.Ones(len(links.To))}, nil
	}
	for range slices.Max(e.firstKinds) + 1 {
		shares = append(shares, make([]float64, len(links.To)))
	}
	for k, kind := range e.firstKinds {
		shares[kind][k] = 1
	}
	return shares, nil
}

// fitNoise takes the scatter of the links about the means: each source's residual, and the spread of
// its targets. That needs no vector for each link. The uncertainty of their gaps adds to it, if given.
func (e *elliptical) fitNoise(ctl *work.Control, links Links, targets split, uncertainty array.Matrix,
	kinds []goals, weights [][]float64,
) {
	received := make([]float64, targets.along.Rows)
	for _, ofKind := range weights {
		for k, j := range links.To {
			received[j] += ofKind[k]
		}
	}
	total, linked := max(vec.Sum(received), 1e-280), array.Positive(received)
	relative := func(factor float64, weights []float64) []float64 {
		scaled := slices.Clone(weights)
		vec.Scale(scaled, factor/total)
		return scaled
	}
	s := scatter{count: e.moves}
	s.add(ctl, targets.pick(linked), relative(1, array.Pick(received, linked)))
	if uncertainty.Given() {
		vec.Axpy(s.moments.Data, 1/total, uncertainty.Data)
	}
	means, residuals := make([]split, len(kinds)), make([]split, len(kinds))
	for kind, g := range kinds {
		goal := e.axes.split(ctl, g.targets)
		means[kind] = e.axes.split(ctl, e.means[kind])
		residuals[kind] = goal.less(means[kind].pick(g.rows))
		s.add(ctl, goal, relative(-1, g.weights))
		s.add(ctl, residuals[kind], relative(1, g.weights))
	}
	if len(linked) == 0 {
		e.noise = e.spread
	} else {
		// Correlations count in full only once there are more moves than twice the axes.
		axes := float64(s.moments.Rows)
		e.noise = e.estimate(ctl, s, (axes+1)*min(1, 2*axes/s.count))
	}

	e.whiteTargets = e.noise.whiten(ctl, e.splitTargets)
	for kind, g := range kinds {
		e.whiteMeans = append(e.whiteMeans, e.noise.whiten(ctl, means[kind]))
		e.leavePairsOut(ctl, g, residuals[kind].along, total)
	}
}

// leavePairsOut takes each tracked source out of the noise, for one kind of move. The few pairs weigh
// much in the score, and by themselves they would span all that they are judged on.
func (e *elliptical) leavePairsOut(ctl *work.Control, g goals, residuals array.Matrix, total float64) {
	tracked := e.Sources.Rows - e.N
	own, changes := array.New(tracked, residuals.Cols), make([]float64, e.Sources.Rows)
	first, _ := slices.BinarySearch(g.rows, e.N)
	whitened := e.noise.whiten(ctl, split{along: residuals.Slice(first, residuals.Rows)})
	for k, i := range g.rows[first:] {
		copy(own.Row(i-e.N), whitened.Row(k))
		changes[i] = e.noise.leaveOut(own.Row(i-e.N), g.weights[first+k]/total)
	}
	e.own = append(e.own, own)
	e.logDeterminants = append(e.logDeterminants, changes)
}

// residual writes the whitened one of a link as a kind of move, and returns it.
func (e *elliptical) residual(out []float64, kind, source, target int) []float64 {
	copy(out, e.whiteTargets.Row(target))
	vec.Axpy(out, -1, e.whiteMeans[kind].Row(source))
	return out
}

// distance is the held-out squared Mahalanobis distance of a residual.
func (e *elliptical) distance(residual []float64, kind, source int) float64 {
	distance := vec.Dot(residual, residual)
	if tracked := source - e.N; tracked >= 0 {
		distance += math.Pow(vec.Dot(e.own[kind].Row(tracked), residual), 2)
	}
	return min(distance, 1e300)
}

// writeDistances gives that of each link. Only a tracked source needs the residual itself.
func (e *elliptical) writeDistances(out []float64, kind int, sources, targets []int) {
	width := e.whiteTargets.Cols
	room, points, means := make([]float64, width), e.whiteTargets.Data, e.whiteMeans[kind].Data
	for k, i := range sources {
		if i >= e.N {
			out[k] = e.distance(e.residual(room, kind, i, targets[k]), kind, i)
		} else if out[k] = vec.SquaredDistance(points[targets[k]*width:][:width], means[i*width:]); out[k] > 1e300 {
			out[k] = 1e300
		}
	}
}

// measure has, for each kind, the distance of each pair and its log density under the noise.
func (e *elliptical) measure(ctl *work.Control, sources, targets []int) (distances, logDensities [][]float64) {
	for kind := range e.Kinds() {
		ofKind := make([]float64, len(sources))
		ctl.Spans(len(sources), 8192, func(_, lo, hi int) {
			e.writeDistances(ofKind[lo:hi], kind, sources[lo:hi], targets[lo:hi])
		})
		distances, logDensities = append(distances, ofKind), append(logDensities, slices.Clone(ofKind))
		e.noise.toLogDensities(logDensities[kind], e.noise.logDeterminant)
	}
	if e.integratesGaps() {
		e.leaveGapsOut(ctl, sources, targets, distances, logDensities)
	}
	return distances, logDensities
}

// mix gives the log density of each pair from those of the kinds, which become their shares.
func (e *elliptical) mix(sources []int, byKind [][]float64) []float64 {
	for kind, values := range byKind {
		for k, i := range sources {
			values[k] -= e.logDeterminants[kind][i] / 2
		}
	}
	if len(byKind) == 1 {
		logDensities := byKind[0]
		byKind[0] = array.Ones(len(sources))
		return logDensities
	}
	largest, totals := slices.Clone(byKind[0]), make([]float64, len(sources))
	for _, values := range byKind[1:] {
		for k, value := range values {
			largest[k] = max(largest[k], value)
		}
	}
	for kind, values := range byKind {
		vec.Axpy(values, -1, largest)
		vec.Exp(values)
		for k, i := range sources {
			values[k] *= e.gate.shares.At(i, kind)
		}
		vec.Axpy(totals, 1, values)
	}
	for _, values := range byKind {
		floats.Div(values, totals)
	}
	vec.Log(totals)
	return floats.AddTo(totals, totals, largest)
}

func (e *elliptical) LogDensities(ctl *work.Control, sources, targets []int) []float64 {
	_, byKind := e.measure(ctl, sources, targets)
	return e.mix(sources, byKind)
}

// Proposal goes by the nearest kind of move.
func (e *elliptical) Proposal(sources, targets []int) associate.Proposal {
	var (
		byKind     []cost.Source
		surcharges [][]float64
	)
	for kind, means := range e.whiteMeans {
		if e.integratesGaps() {
			byKind = append(byKind, e.gapsCost(kind, sources, targets))
		} else {
			byKind = append(byKind, cost.Squared(e.whiteTargets.Pick(targets), means.Pick(sources)))
		}
		surcharges = append(surcharges, make([]float64, len(targets)))
	}
	p := associate.Proposal{Costs: byKind[0], Offset: e.noise.freedom, Power: e.noise.exponent()}
	if e.Kinds() > 1 {
		p.Costs = cost.Least(byKind, surcharges)
	}
	return p
}

func (e *elliptical) Forecast() (means array.Matrix, variance float64) {
	if e.Kinds() == 1 {
		return e.means[0], e.noise.variance()
	}
	means = array.New(e.Sources.Rows, e.Targets.Cols)
	for i := range means.Rows {
		shares := e.gate.shares.Row(i)
		for kind, share := range shares {
			vec.Axpy(means.Row(i), share, e.means[kind].Row(i))
		}
		for kind, share := range shares {
			variance += share * vec.SquaredDistance(means.Row(i), e.means[kind].Row(i)) / float64(means.Rows)
		}
	}
	return means, variance + e.noise.variance()
}

// Metric has the squared Mahalanobis distance from the drifted source as its cost, in the units of
// the noise's narrowest direction.
func (e *elliptical) Metric(ctl *work.Control) *metric.Metric {
	m := e.emptyMetric(e.moves)
	e.noise.shape(ctl, m, e.axes)
	m.Moves = &metric.Moves{Scale: m.Scale, Drifts: e.trend.drifts(ctl)}
	switch {
	case e.Kinds() > 1:
		m.Moves.Gate = e.gate.drift(ctl)
		// At this reg, exp(−cost/reg) is a Gaussian as wide as the noise's core.
		m.Temperature = 2 / m.Eta
	case m.Moves.Drifts[0] == nil:
		m.Moves.Drifts[0] = &metric.Drift{Offset: make([]float64, m.Features)}
	default:
		m.Drift = m.Moves.Drifts[0]
	}
	return m
}
