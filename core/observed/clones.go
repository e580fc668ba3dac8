package observed

import (
	"slices"

	"reshapeot/internal/core/work"
)

// Clone is the weighted points that share an id. A track is a clone of one and one.
type Clone struct{ Rows, Cols []int }

// findFamilies lists the ids in the order of their first source.
func (in Input) findFamilies(a, b []float64) ([]Clone, error) {
	if in.SourceIDs == nil && in.TargetIDs == nil {
		return nil, nil
	}
	if len(in.SourceIDs) != in.X.Rows || len(in.TargetIDs) != in.Y.Rows {
		return nil, work.Invalidf("ids has %d source ids and %d target ids, but X and Y have %d and %d rows; "+
			"give one for each point, missing where unknown", len(in.SourceIDs), len(in.TargetIDs), in.X.Rows, in.Y.Rows)
	}
	var clones []Clone
	places := map[int64]int{}
	for i, id := range in.SourceIDs {
		if id < 0 || a[i] == 0 {
			continue
		}
		if _, seen := places[id]; !seen {
			places[id] = len(clones)
			clones = append(clones, Clone{})
		}
		clones[places[id]].Rows = append(clones[places[id]].Rows, i)
	}
	for j, id := range in.TargetIDs {
		if place, seen := places[id]; seen && b[j] > 0 {
			clones[place].Cols = append(clones[place].Cols, j)
		}
	}
	return clones, nil
}

// Relatives are only somewhat alike, and more of their links than this teach a model of the moves nothing new.
const mostRelativesLinks = 8192

// cloneLinks gives each source of a clone a weight of 1 in all, and counts those sources. Of
// those that have several targets, it may leave out all but an even sample.
func cloneLinks(whole Pool, clones []Clone, firstOrigin int) (links []link, sources int) {
	var rows []int
	var relativesLinks, seen int
	for _, c := range clones {
		rows = append(rows, c.Rows...)
		if len(c.Cols) > 1 {
			relativesLinks += len(c.Rows) * min(len(c.Cols), MostSuccessors)
		}
	}
	slices.Sort(rows)
	stride := 1 + relativesLinks/mostRelativesLinks
	for number, c := range clones {
		count := min(len(c.Cols), MostSuccessors)
		for r, i := range c.Rows {
			if count > 1 {
				if seen++; seen%stride != 0 {
					continue
				}
			}
			origin, _ := slices.BinarySearch(rows, i)
			group := groupKey{true, int64(number)}
			if len(clones) == 1 {
				group.number = int64(r)
			}
			for k := range count {
				j := c.Cols[(r+k*len(c.Cols)/count)%len(c.Cols)]
				links = append(links, link{whole.X.Row(i), whole.Y.Row(j), 1 / float64(count), firstOrigin + origin, group})
			}
		}
	}
	return links, len(rows)
}

// GuidedByRelatives tells whether most tracked sources are in clones with several targets.
func (d *Data) GuidedByRelatives() bool {
	var sources int
	for _, c := range d.Clones {
		if len(c.Cols) > 1 {
			sources += len(c.Rows)
		}
	}
	return 2*sources > d.Tracked
}
