package cost

import (
	"math"
	"math/bits"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

const (
	mostLandmarks = 16
	// So few points are left as they stand: in all, and in a run.
	fewPoints, shortestRun = 80, 4
	pointBits              = 26
)

// NeighbourOrders arranges the rows, and the columns, so that those with like costs
// stand together. It knows points only by their costs to a few landmarks on the
// other side, so it works for a bare matrix too.
func NeighbourOrders(ctl *work.Control, source Source) (rows, cols []int) {
	n, m := source.Dims()
	rows, cols = array.Range(n), array.Range(m)
	if max(n, m) <= fewPoints || max(n, m) > 1<<pointBits {
		return rows, cols
	}
	landmarks := mostLandmarks
	if n+m < 2000 {
		ctl, landmarks = ctl.Sub(1), mostLandmarks/2
	}
	rowProfiles, colProfiles := array.New(n, min(m, landmarks)), array.New(m, min(n, landmarks))
	Copy(ctl, source.Pick(rows, scattered(m, rowProfiles.Cols)), rowProfiles)
	Copy(ctl, source.Pick(scattered(n, colProfiles.Cols), cols), colProfiles.T())
	ctl.For(2, func(_, side int) {
		order, profiles := [][]int{rows, cols}[side], []array.Matrix{rowProfiles, colProfiles}[side]
		centreRows(profiles)
		bisect(ctl, profiles, order, make([]uint64, len(order)), make([]float64, profiles.Cols))
	})
	return rows, cols
}

// scattered has one index from each of count stretches. Evenly spaced pixels would lie on a line.
func scattered(length, count int) []int {
	indices := make([]int, count)
	for k := range indices {
		_, offset := math.Modf(float64((k+1)*(k+2)) * math.Phi)
		indices[k] = int((float64(k) + offset) / float64(count) * float64(length))
	}
	return indices
}

// centreRows removes what a dual variable would absorb, and what is too large to square.
func centreRows(profiles array.Matrix) {
	for i := range profiles.Rows {
		row, sum := profiles.Row(i), 0.0
		for k, value := range row {
			if !(math.Abs(value) < 1e100) {
				row[k] = 0
			}
			sum += row[k]
		}
		for k := range row {
			row[k] -= sum / float64(len(row))
		}
	}
}

// sortable packs the leading bits of a key and its point into one integer that
// sorts as the key does.
func sortable(key float64, point int) uint64 {
	return array.Ordinal(key)&^(1<<pointBits-1) | uint64(point)
}

// bisect splits the points along the line between two distant ones, again and again.
func bisect(ctl *work.Control, profiles array.Matrix, points []int, scratch []uint64, axis []float64) {
	if len(points) <= shortestRun {
		return
	}
	ctl.Poll()
	farthest := func(from []float64) (far []float64) {
		far, most := from, 0.0
		for k := 0; k < len(points); k += 1 + len(points)/8 {
			if distance := vec.SquaredDistance(from, profiles.Row(points[k])); distance > most {
				far, most = profiles.Row(points[k]), distance
			}
		}
		return far
	}
	end := farthest(profiles.Row(points[0]))
	copy(axis, farthest(end))
	vec.Axpy(axis, -1, end)
	keys := scratch[:len(points)]
	for k, point := range points {
		keys[k] = sortable(vec.Dot(axis, profiles.Row(point)), point)
	}
	slices.Sort(keys)
	for k, key := range keys {
		points[k] = int(key & (1<<pointBits - 1))
	}
	// Cuts at a power of two keep every run, block and group within one part.
	half := 1 << (bits.Len(uint(len(points)-1)) - 1)
	bisect(ctl, profiles, points[:half], scratch, axis)
	bisect(ctl, profiles, points[half:], scratch, axis)
}
