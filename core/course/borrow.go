package course

import (
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/metric"
	"reshapeot/internal/core/plan"
)

const (
	// A step borrows until it has this many tracked sources, and at most so many targets for each.
	enoughSources, mostTargets = 100, 4
)

// knownMove is a source with the next sighting of its id.
type knownMove struct {
	row  int
	next sighting
}

// borrowed has the known moves of other steps, and those that skip a time, the nearest in time
// first. Each is stretched to this step's duration, but for its categories.
func (s *snapshots) borrowed(histories [][]sighting, step int) metric.Guidance {
	byDistance, room := make([][]knownMove, len(s.Moments)), enoughSources
	for _, history := range histories {
		for k, next := range history[1:] {
			first := history[k].snapshot
			if first == step && next.snapshot == step+1 {
				room -= len(history[k].rows)
				continue
			}
			distance := max(step-first, next.snapshot-step-1)
			for _, row := range history[k].rows {
				byDistance[distance] = append(byDistance[distance], knownMove{row, next})
			}
		}
	}
	var moves []knownMove
	for _, tier := range byDistance {
		moves = append(moves, array.AtMost(tier, max(room-len(moves), 0))...)
	}
	if len(moves) == 0 {
		return metric.Guidance{}
	}

	g := metric.Guidance{Source: array.New(len(moves), s.flat.Cols), Target: array.New(mostTargets*len(moves), s.flat.Cols)}
	var links []plan.Entry
	for k, move := range moves {
		ends, begin := array.AtMost(move.next.rows, mostTargets), s.Times[move.row]
		shifts, elapsed := s.flat.Pick(ends).Minus(s.flat.Row(move.row)), s.Moments[move.next.snapshot]-begin
		copy(g.Source.Row(k), s.flat.Row(move.row))
		if s.Snapshot[move.row] < step && step < move.next.snapshot {
			vec.Axpy(g.Source.Row(k), (s.Moments[step]-begin)/elapsed, shifts.Mean())
		}
		s.layout.CopyLevels(g.Source.Row(k), s.flat.Row(move.row))
		for e, end := range ends {
			target := g.Target.Row(len(links))
			copy(target, g.Source.Row(k))
			vec.Axpy(target, s.duration(step)/elapsed, shifts.Row(e))
			s.layout.CopyLevels(target, s.flat.Row(end))
			links = append(links, plan.Entry{From: k, To: len(links), Mass: 1 / float64(len(ends))})
		}
		g.Tracks = append(g.Tracks, int64(s.IDs[move.row]))
	}
	g.Target, g.Coupling = g.Target.Slice(0, len(links)), plan.NewSparse(len(moves), len(links), slices.Clip(links))
	return g
}
