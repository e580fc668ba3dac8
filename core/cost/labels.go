package cost

import (
	"reshapeot/internal/core/array"
	"reshapeot/internal/core/work"
)

// A pair from different classes costs this many times the largest cost, as in POT's ot.da.EMDTransport.
const mismatchFactor = 10

// WriteLabelled is Write, with a penalty on the pairs whose labels differ. A negative label is
// unknown. Both lists may be nil.
func WriteLabelled(ctl *work.Control, source Source, rowLabels, colLabels []int64, out array.Matrix) error {
	n, m := source.Dims()
	labelled := rowLabels != nil || colLabels != nil
	if labelled && (len(rowLabels) != n || len(colLabels) != m) {
		return work.Invalidf("there are %d and %d labels for %d sources and %d targets", len(rowLabels), len(colLabels), n, m)
	}
	if err := array.CheckOutput(out, n, m); err != nil {
		return err
	}
	if Write(ctl, source, out); !labelled {
		return nil
	}
	if out.ColMajor {
		out, rowLabels, colLabels = out.T(), colLabels, rowLabels
	}
	extent := Survey(ctl, Matrix{out})
	penalty := mismatchFactor * max(extent.Highest, -extent.Lowest)
	ctl.Spans(out.Rows, BlockRows, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			for j, label := range colLabels {
				if row := out.Row(i); min(label, rowLabels[i]) >= 0 && label != rowLabels[i] {
					row[j] = max(row[j], penalty)
				}
			}
		}
	})
	return nil
}
