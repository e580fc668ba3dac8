package motion

import (
	"reshapeot/internal/core/array"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/work"
)

// Reshaped is the paper's linear metric as a density: no drift, and noise in the shape of the moves' second moment.
var Reshaped = &Family{
	Name: "reshaped", Description: "no common move, but some directions are cheap (the paper's metric)",
	NeedsOneSpace: true,
	unfitted:      func(_ *work.Control, d *Data) Model { return d.elliptical(inPlace{d}) },
}

type inPlace struct{ *Data }

func (t inPlace) refit(*work.Control, []goals, *noise) (trend, []array.Matrix) {
	return t, []array.Matrix{t.staying}
}

func (inPlace) drifts(*work.Control) []*metric.Drift { return []*metric.Drift{nil} }
