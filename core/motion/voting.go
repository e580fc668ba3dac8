package motion

import (
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/work"
)

// So many sources vote, each for its moves to so many of the nearest targets.
const Voters, Votes = 128, 20

// CommonMoves are at most two of those that so many sources voted for, found as in a Hough transform.
// spacing is the squared distance between neighbouring targets.
func CommonMoves(ctl *work.Control, moves array.Matrix, sources int, spacing float64) array.Matrix {
	among, counts, radius := cost.Squared(moves, moves), make([]float64, moves.Rows), prior.Model.SameMove*spacing
	cost.EachBlock(ctl, among, func(i0, _ int, block [][]float64) {
		for r, distances := range block {
			for _, distance := range distances {
				if distance < radius {
					counts[i0+r]++
				}
			}
		}
	})
	var peaks []int
	for len(peaks) < 2 && slices.Max(counts) >= prior.Model.LeastVotes*float64(sources) {
		peak := slices.Index(counts, slices.Max(counts))
		for k := range counts {
			if among.At(peak, k) < 9*radius {
				counts[k] = 0
			}
		}
		peaks = append(peaks, peak)
	}
	return moves.Pick(peaks)
}

// Voted are models of the Drift family for the one and the two most common moves between the
// snapshots. They can show a kind of move that no tracked pair does.
func (d *Data) Voted(ctl *work.Control, trust []float64) (models []Model) {
	if min(d.N, d.M) < Votes {
		return nil
	}
	rows, targets := array.Spaced(d.N, Voters), d.plain().Targets.Slice(0, d.M)
	var ballots Links
	for k, nearest := range cost.Neighbours(ctl, cost.Squared(d.plain().staying.Pick(rows), targets), Votes, false) {
		for _, j := range nearest {
			ballots.Add(rows[k], j, 1)
		}
	}
	moves, spacing := d.moves(ballots.From, ballots.To), medianSpacing(ctl, targets)
	common := CommonMoves(ctl, moves, len(rows), spacing)
	for count := range common.Rows {
		peaks := common.Slice(0, count+1)
		var links Links
		for k := range moves.Rows {
			if _, distance := nearestRow(peaks, moves.Row(k)); distance < 2*prior.Model.SameMove*spacing {
				links.Add(ballots.From[k], ballots.To[k], 1)
			}
		}
		models = append(models, d.fromPeaks(ctl, d.Trusted(links, trust), peaks))
	}
	return models
}

// fromPeaks has a kind for each of some moves, and starts each link in the nearest.
func (d *Data) fromPeaks(ctl *work.Control, links Links, peaks array.Matrix) Model {
	moves, kinds := d.moves(links.From, links.To), make([]int, len(links.To))
	for k := range kinds {
		kinds[k], _ = nearestRow(peaks, moves.Row(k))
	}
	return d.mixture(ctl, links, kinds)
}

// medianSpacing is the squared distance from a point to the nearest other.
func medianSpacing(ctl *work.Control, points array.Matrix) float64 {
	distances := cost.Squared(points.Pick(array.Spaced(points.Rows, Voters)), points)
	var spacings []float64
	for i, nearest := range cost.Neighbours(ctl, distances, 2, false) {
		spacings = append(spacings, distances.At(i, nearest[1]))
	}
	slices.Sort(spacings)
	return spacings[len(spacings)/2]
}
