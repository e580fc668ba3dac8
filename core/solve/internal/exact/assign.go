package exact

import (
	"math"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/plan"
	"reshapeot/internal/core/work"
)

const (
	// Up to this size, dense shortest paths in vector code beat the sparse simplex on any cost.
	smallAssignment = 1024
	// A cost is listed as sparse if at most this share of its pairs matter.
	gatedShare = 0.125
)

// Assignment pairs the points of the smaller side with distinct points of the other.
type Assignment struct {
	Source cost.Source
	// Weight is the mass of each pair.
	Weight float64
	// Price is what each point without a partner pays, on either side. With +Inf, all of
	// the smaller side are paired and the others pay nothing.
	Price float64
	// Ceiling is at least the highest cost.
	Ceiling float64
	StartV  []float64
}

// Assign is a short cut by shortest augmenting paths: the method of Jonker and Volgenant
// (1987), in the rectangular form of Crouse (2016). It returns nil, and
// leaves the problem to the simplex, if that is infeasible, takes long, or ends with imprecise duals.
func Assign(ctl *work.Control, p Assignment) *Solution {
	ctl.Report("exact", 0, 0)
	source, release := keepSmall(ctl, p.Source)
	defer release()
	m, transposed := p.matchGated(ctl, source)
	if m == nil {
		m, transposed = p.matchDense(ctl, source)
	}
	if m == nil {
		return nil
	}
	solution := &Solution{U: m.rowDuals(), V: m.v, Pivots: int64(m.scans), Optimal: true}
	if m.price < 2*p.Price {
		m.pairLeftovers()
	}
	var used float64
	entries := make([]plan.Entry, 0, len(m.colOf))
	for i, j := range m.colOf {
		if used = max(used, math.Abs(m.paid[i])); j >= 0 && transposed {
			entries = append(entries, plan.Entry{From: j, To: i, Mass: p.Weight})
		} else if j >= 0 {
			entries = append(entries, plan.Entry{From: i, To: j, Mass: p.Weight})
		}
	}
	if !(0x1p-50*largest(m.v)+0x1p-40*m.longest <= certainty*used) {
		return nil
	}
	rows, cols := source.Dims()
	solution.Plan = plan.NewSparse(rows, cols, entries)
	if !math.IsInf(p.Price, 1) {
		solution.sharePrice(p.Price)
	}
	if transposed {
		solution.U, solution.V = solution.V, solution.U
	}
	return solution
}

// sharePrice turns duals for rows that pay twice the price into those for both sides paying it once.
func (s *Solution) sharePrice(price float64) {
	shift := price
	if s.Plan.Entries() == len(s.V) {
		// Nobody pays, so a huge price need not swamp the duals.
		shift = max(slices.Max(s.U)-price, 0)
	}
	for i := range s.U {
		s.U[i] -= shift
	}
	for j := range s.V {
		s.V[j] += shift
	}
}

// matchGated lists the pairs that are cheaper than having no partner, if those are few.
// Trackers rule the others out by +Inf, by one large cost, or by a price.
func (p Assignment) matchGated(ctl *work.Control, source cost.Source) (m *matching, transposed bool) {
	rows, cols := source.Dims()
	price := min(2*p.Price, p.Ceiling)
	sparse, isSparse := source.(*cost.Sparse)
	if !isSparse {
		if min(rows, cols) <= coarsest || shareBelow(source, price) > gatedShare {
			return nil, false
		}
		if matrix, ok := source.(cost.Matrix); ok && matrix.ColMajor {
			source, transposed, rows, cols = cost.Matrix{Matrix: matrix.T()}, true, cols, rows
		}
		most := min(int(1.5*gatedShare*float64(rows*cols)), 256*(rows+cols))
		if sparse = cost.Gate(ctl, source, math.Nextafter(price, math.Inf(-1)), most); sparse == nil {
			return nil, false
		}
	}
	if rows > cols {
		sparse, transposed = sparse.T(ctl), !transposed
	}
	return matchSparse(ctl, sparse, price), transposed
}

// shareBelow estimates the share of the costs that are below limit.
func shareBelow(source cost.Source, limit float64) float64 {
	const samples = 256
	n, m := source.Dims()
	below := 0
	for k := range samples {
		if source.At(k*n/samples, int(scramble(1, k))%m) < limit {
			below++
		}
	}
	return float64(below) / samples
}

// matchDense chooses the first duals by the look of the cost.
func (p Assignment) matchDense(ctl *work.Control, source cost.Source) (m *matching, transposed bool) {
	matrix, ok := source.(cost.Matrix)
	if !ok {
		return nil, false
	}
	costs := matrix.Matrix
	if transposed = costs.Rows > costs.Cols || costs.Rows == costs.Cols && costs.ColMajor; transposed {
		costs = costs.T()
	}
	n, price, tied := costs.Rows, 2*p.Price, hasTies(costs)
	// Only where every column ends with a partner may the duals start anywhere but at 0.
	complete, small := n == costs.Cols && math.IsInf(price, 1), costs.Cols <= smallAssignment
	short := tied || n <= coarsest || 5*n <= 4*costs.Cols
	if !short && (complete || !small) {
		// Mutual partners shorten the paths, and so do spare columns.
		share := mutualShare(ctl, cost.Matrix{Matrix: costs}, spaced(n, sampleSize(n)), anyPair)
		short = share >= 0.65 || share >= randomShare && 25*n <= 24*costs.Cols
	}
	if !short && !small {
		return nil, false
	}
	if costs.ColMajor && work.CheckMemory(8*float64(len(costs.Data)), "", "") != nil {
		return nil, false
	}
	byRow, release := cost.Stored(ctl, cost.Matrix{Matrix: costs})
	defer release()
	costs = byRow.Matrix
	v := make([]float64, costs.Cols)
	if complete && p.StartV != nil && !transposed {
		v = centred(p.StartV)
	} else if complete && !short {
		rows, cols := cost.NeighbourOrders(ctl, cost.Matrix{Matrix: costs})
		v = halvedGuess(ctl, costs, rows, cols)
	}
	return matchRows(ctl, costs, v, price, tied), transposed
}

// hasTies tells whether most rows, in a sample, have several cheapest columns.
func hasTies(costs array.Matrix) bool {
	const mostSamples, mostColumns = 8, 1 << 12
	if costs.Rows <= mostSamples {
		return false
	}
	// Where rows are few and long, the sample must not take longer than the search.
	tied, samples := 0, min(mostSamples, 1+costs.Rows*costs.Rows/costs.Cols)
	for _, i := range spaced(costs.Rows, samples) {
		least, count := math.MaxFloat64, 0
		for j := range min(costs.Cols, mostColumns) {
			if value := costs.At(i, j); value < least {
				least, count = value, 1
			} else if value == least {
				count++
			}
		}
		if count > 1 {
			tied++
		}
	}
	return 2*tied >= samples
}

// halvedGuess gives the columns duals from the assignment of every other point.
func halvedGuess(ctl *work.Control, costs array.Matrix, rowOrder, colOrder []int) []float64 {
	v := make([]float64, costs.Cols)
	if costs.Rows <= coarsest {
		return v
	}
	count := costs.Rows / 2
	rows, cols := array.Pick(rowOrder, spaced(costs.Rows, count)), array.Pick(colOrder, spaced(costs.Cols, count))
	stored, release := cost.Stored(ctl.Sub(1), cost.Matrix{Matrix: costs}.Pick(rows, cols))
	defer release()
	half := stored.Matrix
	m := matchRows(ctl, half, halvedGuess(ctl, half, array.Range(count), array.Range(count)), math.Inf(1), false)
	if m == nil {
		return v
	}
	least := slices.Repeat([]float64{unreached}, len(v))
	for k, u := range m.rowDuals() {
		vec.Relax(least, costs.Row(rows[k]), v, u, 0)
	}
	return centred(least)
}
