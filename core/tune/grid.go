// Package tune chooses the kernel, gamma and alpha of the paper's metric, by the held-out error of exact plans.
package tune

import (
	"cmp"
	"math"
	"slices"
	"sync/atomic"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/observed"
	"reshapeot/internal/core/solve"
	"reshapeot/internal/core/validation"
	"reshapeot/internal/core/work"
)

const (
	// The paper's strength for a handful of pairs, and the default here.
	usualAlpha = 100
	mostValues = 1000
)

var (
	thorough = validation.Effort{Folds: 5, Points: 500, Training: validation.Usual.Training, Hidden: 60}
	quick    = validation.Effort{Folds: validation.Usual.Folds, Points: 64, Training: 48, Hidden: 16}
)

// Grid is what Tune tries. The zero value is both kernels, with values from the data.
type Grid struct {
	// Kernel, if not nil, is the only one to try: metric.Linear or metric.RBF.
	Kernel         *metric.Kind
	Gammas, Alphas []float64
}

// Tuning is the choice of Tune, with the held-out error of all that it tried.
type Tuning struct {
	Metric                *metric.Metric
	Error, ClassicalError float64
	Gammas, Alphas        []float64
	// LinearErrors has an entry for each alpha; RBFErrors a row of them for each gamma.
	// Each is empty if its kernel was not tried.
	LinearErrors []float64
	RBFErrors    array.Matrix
	Folds        int
	Warning      string
}

// Tune chooses the kernel, gamma and alpha of the paper's metric, and fits it.
func Tune(ctl *work.Control, in observed.Input, g Grid, seed uint64) (*Tuning, error) {
	d, err := in.Check(ctl, true)
	if err = cmp.Or(err, g.check()); err != nil {
		return nil, err
	}
	if d.Pairs.Count() == 0 {
		return nil, work.Invalidf("tracked_source has no rows; tuning needs at least one tracked pair")
	}
	folds := thorough.Split(d, observed.Tuning.Random(seed))
	t := &Tuning{Gammas: slices.Clone(g.Gammas), Alphas: slices.Clone(g.Alphas), Folds: len(folds), LinearErrors: []float64{}}
	if t.Alphas == nil {
		t.Alphas = []float64{1, 10, usualAlpha, 1e3, 1e4}
	}
	if t.Gammas == nil && g.tries(metric.RBF) {
		t.Gammas = gammasFor(folds[0].Pool.X, 1./64, 1./16, 1./4, 1, 4, 16)
	}
	linear := g.tries(metric.Linear)
	settings := gridOf(linear, t.Gammas, t.Alphas, nil)
	tried := tryGrid(ctl, d, folds, append(settings, []Setting{{}}), nil)
	classical, tried := tried[len(tried)-1], tried[:len(tried)-1]

	errors := make([]float64, len(tried))
	for k := range tried {
		errors[k] = tried[k].Mean()
	}
	if linear {
		t.LinearErrors = errors[:len(t.Alphas)]
	}
	t.RBFErrors = array.Matrix{Data: errors[len(t.LinearErrors):], Rows: len(t.Gammas), Cols: len(t.Alphas)}
	chosen, at := chooseSetting(slices.Concat(settings...), tried)
	t.Error, t.ClassicalError = errors[at], classical.Mean()
	t.Warning = noBenefit(tried[at], classical)
	if d.Clones == nil {
		t.Metric = work.Must(metric.Fit(ctl, in.Guidance, chosen.options()))
	} else {
		t.Metric = chosen.Fit(ctl, d.Pairs)
		t.Metric.FeatureNames = slices.Clone(in.Guidance.FeatureNames)
	}
	return t, nil
}

// Screen picks a setting from a coarse grid in standard units, on a small sample. The given units are
// one more candidate.
func Screen(ctl *work.Control, d *observed.Data, seed uint64) Setting {
	folds, scale := quick.Split(d, observed.Tuning.Random(seed)), d.SourceScale
	rows := gridOf(true, gammasFor(folds[0].Pool.X.Divided(scale), 1, 4), []float64{usualAlpha, 1e4}, scale)
	rows[0] = slices.Insert(rows[0], 0, Setting{alpha: 10, scale: scale})
	rows = append(rows, []Setting{{alpha: usualAlpha}})
	chosen, _ := chooseSetting(slices.Concat(rows...), tryGrid(ctl, d, folds, rows, scale))
	return chosen
}

func (g Grid) tries(kernel metric.Kind) bool { return g.Kernel == nil || *g.Kernel == kernel }

func (g Grid) check() error {
	switch {
	case !g.tries(metric.Linear) && !g.tries(metric.RBF):
		return work.Invalidf("kernel must be linear or rbf for tuning")
	case g.Gammas != nil && !g.tries(metric.RBF):
		return work.Invalidf("gammas were given, but the linear kernel does not use them")
	}
	if k := slices.Index(g.Gammas, 0); k >= 0 {
		return work.Invalidf("gammas[%d] is 0; it must be positive", work.Index(k))
	}
	return cmp.Or(checkValues("gammas", g.Gammas), checkValues("alphas", g.Alphas))
}

func checkValues(name string, values []float64) error {
	if values != nil && (len(values) == 0 || len(values) > mostValues) {
		return work.Invalidf("%s has %d values; it needs from 1 to %d", name, len(values), mostValues)
	}
	return array.CheckMasses(name, values)
}

// gammasFor counts in units of 1 / the median squared distance between sources.
func gammasFor(sources array.Matrix, multiples ...float64) []float64 {
	unit, gammas := metric.MedianGamma(sources.Slice(0, min(sources.Rows, 64))), slices.Clone(multiples)
	for k := range gammas {
		gammas[k] *= unit
	}
	return gammas
}

// Setting is the paper's metric: linear for gamma 0, else RBF. The zero value is classical OT.
type Setting struct {
	gamma, alpha float64
	// scale is the metric's.
	scale []float64
}

func (s Setting) options() metric.Options {
	options := metric.Defaults()
	if options.Alpha = s.alpha; s.gamma > 0 {
		options.Kernel, options.Gamma = metric.RBF, s.gamma
	}
	return options
}

// Classical is the squared distance in the given units, which may be nil.
func Classical(ctl *work.Control, features int, units []float64) *metric.Metric {
	none := array.New(0, features)
	return Setting{scale: units}.Fit(ctl, observed.Pairs{Source: none, Target: none})
}

// Fit is metric.Fit in the setting's units.
func (s Setting) Fit(ctl *work.Control, pairs observed.Pairs) *metric.Metric {
	g := metric.Guidance{Source: pairs.Source.Divided(s.scale), Target: pairs.Target.Divided(s.scale)}
	g.Weights = array.ScaleTo(1, slices.Clone(pairs.Weights))
	m := work.Must(metric.Fit(ctl, g, s.options()))
	m.Scale = s.scale
	return m
}

// refit is Fit, given the metric of the same pairs and kernel at another alpha. A
// linear one lends its eigenvectors.
func (s Setting) refit(ctl *work.Control, g observed.Pairs, other *metric.Metric) *metric.Metric {
	if other == nil || s.gamma > 0 || other.Eta == 0 {
		return s.Fit(ctl, g)
	}
	m := *other
	m.Alpha, m.Eta = s.alpha, other.Eta/other.Alpha*s.alpha
	return &m
}

// gridOf has a row for each kernel, the linear one first.
func gridOf(linear bool, gammas, alphas, scale []float64) (rows [][]Setting) {
	if linear {
		gammas = slices.Concat([]float64{0}, gammas)
	}
	for _, gamma := range gammas {
		row := make([]Setting, len(alphas))
		for k, alpha := range alphas {
			row[k] = Setting{gamma, alpha, scale}
		}
		rows = append(rows, row)
	}
	return rows
}

// tryGrid gives the errors of each setting, row after row. Along a row, each solve
// starts from the one before. Errors are in the given units, which may be nil.
func tryGrid(ctl *work.Control, d *observed.Data, folds []validation.Fold, rows [][]Setting, units []float64,
) (tried []validation.Errors) {
	found := make([][]validation.Errors, len(rows)*len(folds))
	var done atomic.Int64
	ctl.For(len(found), func(_, task int) {
		serial, f := ctl.Sub(1), folds[task%len(folds)]
		var (
			m      *metric.Metric
			result *solve.Result
		)
		for _, candidate := range rows[task/len(folds)] {
			m = candidate.refit(serial, f.Training, m)
			result = f.Pool.Solve(serial, m, result)
			residuals := f.PlanResiduals(serial, result).Divided(units)
			found[task] = append(found[task], validation.Measure(d.Pairs, f.Rows, residuals))
		}
		count := done.Add(1)
		ctl.Report("tune", count, float64(count)/float64(len(found)))
	})
	for r, row := range rows {
		for k := range row {
			var all validation.Errors
			for f := range folds {
				all = append(all, found[r*len(folds)+f][k]...)
			}
			tried = append(tried, all)
		}
	}
	return tried
}

// chooseSetting takes as its default the widest kernel at the alpha nearest the usual one.
func chooseSetting(settings []Setting, tried []validation.Errors) (Setting, int) {
	distance := func(s Setting) float64 { return math.Abs(math.Log(s.alpha / usualAlpha)) }
	order := array.Range(len(settings))
	slices.SortStableFunc(order, func(i, j int) int {
		return cmp.Or(cmp.Compare(settings[i].gamma, settings[j].gamma), cmp.Compare(distance(settings[i]), distance(settings[j])))
	})
	at := order[preferred(array.Pick(tried, order)...)]
	return settings[at], at
}
