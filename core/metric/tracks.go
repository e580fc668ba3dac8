package metric

import (
	"cmp"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/work"
)

// TrackSteps pairs each observation with the next one of its track. It returns the
// two row numbers and the track of each step.
func TrackSteps(ids []int64, times []float64) (from, to, tracks []int64, err error) {
	if len(ids) != len(times) {
		return nil, nil, nil, work.Invalidf("ids has length %d and times has length %d; they need one entry for each observation", len(ids), len(times))
	}
	if err := array.CheckFinite("times", times); err != nil {
		return nil, nil, nil, err
	}
	order := array.Range(len(ids))
	slices.SortFunc(order, func(i, j int) int {
		return cmp.Or(cmp.Compare(ids[i], ids[j]), cmp.Compare(times[i], times[j]), i-j)
	})
	for k := 1; k < len(order); k++ {
		i, j := order[k-1], order[k]
		if ids[i] != ids[j] {
			continue
		}
		if times[i] == times[j] {
			return nil, nil, nil, work.Invalidf("rows %d and %d have the same id and the same time; keep one", work.Index(i), work.Index(j))
		}
		from, to, tracks = append(from, int64(i)), append(to, int64(j)), append(tracks, ids[i])
	}
	return from, to, tracks, nil
}
