package exact

type candidate struct {
	reduced, cost float64
	other         int32
	// tie orders equal reduced costs differently for each point, so that they do not
	// all pick the same partners.
	tie uint32
}

func (c *candidate) before(d *candidate) bool {
	return c.reduced < d.reduced || c.reduced == d.reduced && c.tie < d.tie
}

// shortlists keeps the best few candidates of each point, in order. What they hold
// in the end does not depend on the order of the offers.
type shortlists struct {
	length  int
	entries []candidate
	counts  []int32
	// limits is the reduced cost above which an offer is of no use.
	limits []float64
}

func newShortlists(points, length int) shortlists {
	return shortlists{length, make([]candidate, points*length), make([]int32, points), make([]float64, points)}
}

func (s *shortlists) reset(limit float64) {
	clear(s.counts)
	for k := range s.limits {
		s.limits[k] = limit
	}
}

func (s *shortlists) of(point int) []candidate { return s.entries[point*s.length:][:s.counts[point]] }

func (s *shortlists) offer(point int, c candidate) {
	list, k := s.entries[point*s.length:][:s.length], int(s.counts[point])
	if k < len(list) {
		s.counts[point]++
	} else if k--; !c.before(&list[k]) {
		return
	}
	for ; k > 0 && c.before(&list[k-1]); k-- {
		list[k] = list[k-1]
	}
	list[k] = c
	if int(s.counts[point]) == len(list) {
		s.limits[point] = list[len(list)-1].reduced
	}
}
