package explain

import (
	"reshapeot/internal/core/array"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/work"
)

// TransferLabels writes, for each source, the share of its mass that goes to each class of the
// targets; or, with forTargets, the reverse. A negative label is unknown, and has no column.
func TransferLabels(ctl *work.Control, p plan.Plan, forTargets bool, labels []int64, out array.Matrix) error {
	n, m := p.Dims()
	if forTargets {
		n, m = m, n
	}
	if len(labels) != m {
		return work.Invalidf("there are %d labels for %d points", len(labels), m)
	}
	if out.Cols == 0 {
		return work.Invalidf("all labels are unknown")
	}
	if err := array.CheckOutput(out, n, out.Cols); err != nil {
		return err
	}
	indicators := array.New(m, out.Cols)
	for j, label := range labels {
		if label >= int64(out.Cols) {
			return work.Errorf(work.ShortBuffer, "labels[%d] is %d, but out has %d columns", work.Index(j), label, out.Cols)
		} else if label >= 0 {
			indicators.Set(j, int(label), 1)
		}
	}
	return BarycentricMap(ctl, p, forTargets, indicators, array.Matrix{}, out)
}
