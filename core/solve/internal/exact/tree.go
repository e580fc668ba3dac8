package exact

// tree is a basis of the network simplex: a spanning tree over the rows, then the
// columns, then a root. Arcs run from rows to columns, from rows to the root and
// from the root to columns, so a row's arc points to its parent and a column's
// comes from it.
//
// The tree is strongly feasible: only rows hang by arcs without flow. With integer
// flows that rules out cycling, however degenerate the problem.
type tree struct {
	rows, root int32
	nodes      []node
	// next and previous thread the nodes in preorder, as a ring.
	next, previous []int32
	// last is the end of each subtree in that order.
	last []int32
	// cost is that of the arc to a node's parent, unless that is the root.
	cost []float64
	// An arc's reduced cost is cost − potential[from] + potential[to].
	potential []float64
	stem      []stemNode
}

// node holds what a walk to the root needs. Its flow goes to its parent, so it is negative for a column.
type node struct {
	parent, size int32
	flow         int64
}

type stemNode struct{ node, before, last, after int32 }

// newTree hangs each node from the root.
func newTree(supply, demand []int64) tree {
	count := len(supply) + len(demand) + 1
	t := tree{
		rows: int32(len(supply)), root: int32(count - 1), nodes: make([]node, count),
		next: make([]int32, count), previous: make([]int32, count),
		last: make([]int32, count), cost: make([]float64, count), potential: make([]float64, count, count+tablePadding),
		stem: make([]stemNode, 0, 16),
	}
	for k := range t.root {
		t.nodes[k] = node{parent: t.root, size: 1}
		if k < t.rows {
			t.nodes[k].flow = supply[k]
		} else {
			t.nodes[k].flow = -demand[k-t.rows]
		}
		t.last[k] = k
		t.link(k, k+1)
	}
	t.link(t.root, 0)
	t.nodes[t.root], t.last[t.root] = node{parent: -1, size: int32(count)}, t.root-1
	return t
}

func (t *tree) link(first, second int32) { t.next[first], t.previous[second] = second, first }

// pivot brings in an arc with a negative reduced cost. It returns how many potentials changed.
func (t *tree) pivot(entering arc, reduced float64) (touched int32) {
	const unbounded = 1<<63 - 1
	nodes, from, to := t.nodes, entering.from, entering.to
	// Flow goes down from the apex to `from`, over the arc, and up again. Of the arcs that run
	// empty, the last on that way leaves. Unsigned, the flows that would grow are beyond unbounded.
	var fromLeaves, toLeaves int32
	fromRoom, toRoom := uint64(unbounded), uint64(unbounded)
	apex, other := from, to
	for apex != other {
		if a, b := &nodes[apex], &nodes[other]; a.size < b.size {
			if uint64(a.flow) < fromRoom {
				fromRoom, fromLeaves = uint64(a.flow), apex
			}
			apex = a.parent
		} else {
			if uint64(^b.flow) < toRoom {
				toRoom, toLeaves = uint64(-b.flow), other
			}
			other = b.parent
		}
	}
	// flow is what the side that is cut off sends over the new arc.
	flow, leaves, inside, outside, shift := -int64(toRoom), toLeaves, to, from, -reduced
	if fromRoom < toRoom {
		flow, leaves, inside, outside, shift = int64(fromRoom), fromLeaves, from, to, reduced
	}
	size := nodes[leaves].size
	if flow != 0 {
		t.adjust(inside, nodes[leaves].parent, -flow, 0)
	}
	t.adjust(nodes[leaves].parent, apex, -flow, -size)
	t.adjust(outside, apex, flow, size)
	t.rehang(leaves, inside, outside, entering.cost, flow)
	t.shiftPotentials(inside, shift)
	return min(size, t.root+1-size)
}

// adjust changes the flows and the sizes from start up to, but not including, end.
func (t *tree) adjust(start, end int32, flowChange int64, sizeChange int32) {
	nodes := t.nodes
	for k := start; k != end; k = nodes[k].parent {
		nodes[k].flow += flowChange
		nodes[k].size += sizeChange
	}
}

// rehang cuts off the subtree of top, makes inside its root, and hangs that from
// outside by an arc of the given cost.
func (t *tree) rehang(top, inside, outside int32, cost float64, flow int64) {
	nodes := t.nodes
	stem := t.stem[:0]
	for k := inside; ; k = nodes[k].parent {
		stem = append(stem, stemNode{k, t.previous[k], t.last[k], t.next[t.last[k]]})
		if k == top {
			break
		}
	}
	t.stem = stem

	cut := stem[len(stem)-1]
	t.link(cut.before, cut.after)
	for k := nodes[top].parent; k >= 0 && t.last[k] == cut.last; k = nodes[k].parent {
		t.last[k] = cut.before
	}

	// Each stem node follows its former child, with what stood before and behind that.
	end := stem[0].last
	for k := 1; k < len(stem); k++ {
		child, current := stem[k-1], stem[k]
		t.link(end, current.node)
		end = child.before
		if current.last != child.last {
			t.link(end, child.after)
			end = current.last
		}
	}
	t.link(end, t.next[outside])
	t.link(outside, inside)
	for k := outside; k >= 0 && t.last[k] == outside; k = nodes[k].parent {
		t.last[k] = end
	}

	total, parent, below := nodes[top].size, outside, int32(0)
	for _, s := range stem {
		old, oldCost := nodes[s.node], t.cost[s.node]
		nodes[s.node], t.cost[s.node], t.last[s.node] = node{parent, total - below, flow}, cost, end
		parent, below, flow, cost = s.node, old.size, -old.flow, oldCost
	}
}

// shiftPotentials adds shift to a subtree, or takes it from the rest if that is
// smaller. It walks from both ends, since each step waits for the one before.
func (t *tree) shiftPotentials(top int32, shift float64) {
	next, previous, potential := t.next, t.previous, t.potential
	front, back, count := top, t.last[top], t.nodes[top].size
	if rest := t.root + 1 - count; rest < count {
		front, back, count, shift = next[back], previous[front], rest, -shift
	}
	for ; count > 1; count -= 2 {
		potential[front] += shift
		potential[back] += shift
		front, back = next[front], previous[back]
	}
	if count == 1 {
		potential[front] += shift
	}
}
