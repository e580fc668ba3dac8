package associate

import (
	"math"
	"slices"

	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// Single precision halves a long scan. It serves if, at the very worst, it changes an arc's log density by this much.
const mostRounding = 1

// scan reads every pair, in vector code.
type scan struct {
	*sampler
	costs cost.Source
	// inverse has that of each uniform number.
	inverse      []float64
	leastUniform float64
}

func newScan(ctl *work.Control, s *sampler) scan {
	all := scan{s, s.Costs, make([]float64, len(s.uniform)), slices.Min(s.uniform)}
	for i, value := range s.uniform {
		all.inverse[i] = 1 / value
	}
	if _, n := s.Costs.Dims(); n >= manySources {
		if rough := cost.NewRough(ctl, s.Costs); rough != nil && s.Power*rough.Error/s.Offset < mostRounding {
			all.costs = rough
		}
	}
	return all
}

var zeros, never = make([]float64, cost.BlockCols), slices.Repeat([]float64{math.Inf(-1)}, cost.BlockCols)

func (s scan) search(ctl *work.Control, first int, lists []shortlist) {
	_, n := s.costs.Dims()
	block, room := cost.BorrowBlock(), make([]float64, cost.BlockCols)
	defer block.Return()
	for lo := 0; lo < n; lo += cost.BlockCols {
		ctl.Poll()
		for top := 0; top < len(lists); top += cost.BlockRows {
			s.costs.Read(block, first+top, first+min(top+cost.BlockRows, len(lists)), lo, min(lo+cost.BlockCols, n))
			for r, costs := range block.Rows {
				s.offerBlock(lists[top+r], costs, lo, s.shifts[first+top+r], room, &block.Hits)
			}
		}
	}
}

// offerBlock takes the costs of the sources from lo on.
func (s scan) offerBlock(list shortlist, costs []float64, lo, shift int, room []float64, hits *cost.Hits) {
	// The first sources set a limit, and vector scans find the few later ones below it.
	for ; len(costs) > 0 && (lo < 4*mostArcs || math.IsInf(list.limit(), 1)); lo, costs = lo+1, costs[1:] {
		list.offer(lo, s.Offset+costs[0], s.uniform[shift+lo])
	}
	if (s.Offset+vec.MinDiff(costs, zeros))*s.leastUniform >= list.limit() {
		return
	}
	*hits = cost.Hits{}
	excess := room[:copy(room, costs)]
	vec.Axpy(excess, -list.limit(), s.inverse[shift+lo:])
	vec.Scan(hits[:], excess, zeros, never, 0, -s.Offset)
	for k := range hits.All {
		list.offer(lo+k, s.Offset+costs[k], s.uniform[shift+lo+k])
	}
}
