package cost

import (
	"math"
	"math/bits"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/work"
)

// TreeLeaf is the size of the nodes of a Tree's level 0. It doubles with each level.
const TreeLeaf = 16

// Tree is a k-d tree over the columns of a cost. It gives floors under a row's costs, so that a
// search for the cheap ones can pass over whole nodes.
type Tree struct {
	// Order has the column at each place. Node k of a level has the k-th run of places.
	Order []int
	// Top is the level with a single node.
	Top    int
	floors []floor
}

// floor is a cost that grows with the difference in each feature. A cost is nowhere below the least of its floors.
type floor struct {
	ground     Sloped
	rows, cols array.Matrix
	// boxes has a matrix for each level, with each node's lowest corner and then its highest.
	boxes []array.Matrix
}

// floorsOf is nil for a cost whose floors are not known.
func floorsOf(source Source) (floors []floor) {
	switch s := source.(type) {
	case *Points:
		if IsSquaredDistance(s) {
			return []floor{{ground: SquaredEuclidean{}, rows: s.x.Points, cols: s.y.Points}}
		}
	case *studentSource:
		return []floor{{ground: s.Student, rows: s.x, cols: s.y}}
	case plus:
		return floorsOf(s.Source)
	case least:
		for _, part := range s.sources {
			own := floorsOf(part)
			if own == nil {
				return nil
			}
			floors = append(floors, own...)
		}
	}
	return floors
}

// NewTree is nil unless the cost is made of squared distances or Student's costs.
func NewTree(ctl *work.Control, source Source) *Tree {
	floors := floorsOf(source)
	if floors == nil {
		return nil
	}
	t := &Tree{Order: TreeOrder(ctl, floors[0].cols), floors: floors}
	t.Top = bits.Len(uint((len(t.Order) - 1) / TreeLeaf))
	for k := range floors {
		f := &floors[k]
		f.cols = f.cols.Pick(t.Order)
		f.boxes = []array.Matrix{enclose(f.cols, f.cols.Cols, TreeLeaf)}
		for level := range t.Top {
			ctl.Poll()
			f.boxes = append(f.boxes, enclose(f.boxes[level], f.cols.Cols, 2))
		}
	}
	return t
}

// enclose has the box around each run of so many rows, which are points or boxes. A missing value may lie anywhere.
func enclose(parts array.Matrix, features, run int) array.Matrix {
	boxes := array.New((parts.Rows+run-1)/run, 2*features)
	for k := range boxes.Rows {
		box := boxes.Row(k)
		for f := range features {
			lowest, highest := math.Inf(1), math.Inf(-1)
			for i := k * run; i < min((k+1)*run, parts.Rows); i++ {
				lowest = min(lowest, parts.Data[i*parts.Cols+f])
				highest = max(highest, parts.Data[(i+1)*parts.Cols-features+f])
			}
			if math.IsNaN(lowest) {
				lowest, highest = math.Inf(-1), math.Inf(1)
			}
			box[f], box[features+f] = lowest, highest
		}
	}
	return boxes
}

// Room is what NodeFloor needs.
func (t *Tree) Room() []float64 { return make([]float64, t.floors[0].cols.Cols) }

// NodeFloor is at most the cost of a row to any column in a node.
func (t *Tree) NodeFloor(row, level, node int, room []float64) float64 {
	lowest := math.Inf(1)
	for k := range t.floors {
		f := &t.floors[k]
		point, box := f.rows.Row(row), f.boxes[level].Row(node)
		for feature, value := range point {
			room[feature] = min(max(value, box[feature]), box[len(point)+feature])
		}
		lowest = min(lowest, f.ground.Between(point, room))
	}
	return lowest
}

// Floor is at most the cost of a row to the column at a place.
func (t *Tree) Floor(row, place int) float64 {
	lowest := math.Inf(1)
	for k := range t.floors {
		f := &t.floors[k]
		lowest = min(lowest, f.ground.Between(f.rows.Row(row), f.cols.Row(place)))
	}
	return lowest
}

// TreeOrder arranges row-major points so that each node of a Tree is compact.
func TreeOrder(ctl *work.Control, points array.Matrix) []int {
	order := array.Range(points.Rows)
	if points.Rows <= 1<<pointBits && points.Cols > 0 {
		splitWidest(ctl, points, order, make([]uint64, len(order)))
	}
	return order
}

func splitWidest(ctl *work.Control, points array.Matrix, order []int, keys []uint64) {
	if len(order) <= TreeLeaf {
		return
	}
	feature := widestFeature(points, order)
	for k, point := range order {
		keys[k] = sortable(points.Data[point*points.Cols+feature], point)
	}
	half := 1 << (bits.Len(uint(len(order)-1)) - 1)
	partition(ctl, keys, half)
	for k, key := range keys {
		order[k] = int(key & (1<<pointBits - 1))
	}
	ends := [3]int{0, half, len(order)}
	if len(order) < 1<<12 { // too little work to share
		splitWidest(ctl, points, order[:half], keys[:half])
		splitWidest(ctl, points, order[half:], keys[half:])
		return
	}
	ctl.For(2, func(_, side int) {
		splitWidest(ctl, points, order[ends[side]:ends[side+1]], keys[ends[side]:ends[side+1]])
	})
}

// widestFeature goes by the distances within a few pairs of the points.
func widestFeature(points array.Matrix, order []int) (widest int) {
	const pairs = 8
	var most float64
	for f := range points.Cols {
		var width float64
		for k := range pairs {
			at := k * len(order) / (2 * pairs)
			first, second := order[at], order[at+len(order)/2]
			if gap := math.Abs(points.Data[first*points.Cols+f] - points.Data[second*points.Cols+f]); !math.IsNaN(gap) {
				width += gap
			}
		}
		if width > most {
			widest, most = f, width
		}
	}
	return widest
}

// partition moves the so many least of some distinct keys to the front, by quickselect.
func partition(ctl *work.Control, keys []uint64, count int) {
	for round := uint64(1); count > 0 && count < len(keys); round++ {
		ctl.Poll()
		// A pivot from a fixed place would take quadratic time on some orders.
		at, _ := bits.Mul64(round*0x9e3779b97f4a7c15, uint64(len(keys)))
		last := len(keys) - 1
		pivot := keys[at]
		keys[at] = keys[last]
		below := 0
		for k, key := range keys[:last] {
			keys[k], keys[below] = keys[below], key
			_, borrow := bits.Sub64(key, pivot, 0)
			below += int(borrow)
		}
		keys[last], keys[below] = keys[below], pivot
		if count <= below {
			keys = keys[:below]
		} else {
			keys, count = keys[below+1:], count-below-1
		}
	}
}
