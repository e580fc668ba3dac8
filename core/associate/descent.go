package associate

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/work"
)

const (
	// Fewer sources are scanned before a tree would be built.
	manySources = 2048
	// One floor takes as long as a scan of this many pairs. So many targets show which way is quicker.
	floorsPrice, probes = 8, 16
)

// descent finds the same arcs as a scan of the sources in a tree's order would, by branch and bound.
// No key in a node is below the floor of its costs times the least of its uniform numbers.
type descent struct {
	*sampler
	tree *cost.Tree
	// least has, for each level, the least uniform number in each run as long as its nodes.
	least [][]float64
}

// newDescent is nil where a scan is quicker, as in many dimensions.
func newDescent(ctl *work.Control, s *sampler) *descent {
	m, n := s.Costs.Dims()
	if n < manySources {
		return nil
	}
	d := &descent{sampler: s, tree: cost.NewTree(ctl, s.Costs)}
	if d.tree == nil {
		return nil
	}
	d.least = [][]float64{leastOfRuns(s.uniform, cost.TreeLeaf)}
	for level := range d.tree.Top {
		d.least = append(d.least, leastOfRuns(d.least[level], 2))
	}
	w, tried := walker{descent: d, room: d.tree.Room()}, array.Spaced(m, probes)
	for _, target := range tried {
		ctl.Poll()
		w.target, w.list = target, s.emptyLists(1)[0]
		w.visit(d.tree.Top, 0)
		if floorsPrice*w.floors > n*len(tried) {
			return nil
		}
	}
	return d
}

// leastOfRuns ends with one more, which is empty.
func leastOfRuns(values []float64, length int) (least []float64) {
	for run := range slices.Chunk(values, length) {
		least = append(least, slices.Min(run))
	}
	return append(least, math.Inf(1))
}

func (d *descent) search(ctl *work.Control, first int, lists []shortlist) {
	w := walker{descent: d, room: d.tree.Room()}
	for r, list := range lists {
		ctl.Poll()
		w.target, w.list = first+r, list
		w.visit(d.tree.Top, 0)
	}
}

// walker is the descent for one target. floors counts its work.
type walker struct {
	*descent
	target, floors int
	list           shortlist
	room           []float64
}

func (w *walker) visit(level, node int) {
	if level == 0 {
		w.offerLeaf(node)
		return
	}
	near, far := 2*node, 2*node+1
	nearBound, farBound := w.bound(level-1, near), w.bound(level-1, far)
	if farBound < nearBound {
		near, far, nearBound, farBound = far, near, farBound, nearBound
	}
	if nearBound < w.list.limit() {
		w.visit(level-1, near)
	}
	if farBound < w.list.limit() {
		w.visit(level-1, far)
	}
}

func (w *walker) bound(level, node int) float64 {
	size := cost.TreeLeaf << level
	if node*size >= len(w.tree.Order) {
		return math.Inf(1)
	}
	w.floors++
	// With the target's shift, the node's numbers lie within two runs.
	run := w.shifts[w.target]/size + node
	uniform := min(w.least[level][run], w.least[level][run+1])
	return (w.Offset + w.tree.NodeFloor(w.target, level, node, w.room)) * uniform
}

func (w *walker) offerLeaf(leaf int) {
	uniforms := w.uniform[w.shifts[w.target]:]
	for place := leaf * cost.TreeLeaf; place < min((leaf+1)*cost.TreeLeaf, len(w.tree.Order)); place++ {
		w.floors++
		if (w.Offset+w.tree.Floor(w.target, place))*uniforms[place] < w.list.limit() {
			source := w.tree.Order[place]
			w.list.offer(source, w.Offset+w.Costs.At(w.target, source), uniforms[place])
		}
	}
}
