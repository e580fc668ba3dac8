package associate

import (
	"math"
	"slices"
	"testing"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
)

func scaled(factor float64, points array.Matrix) array.Matrix {
	vec.Scale(points.Data, factor)
	return points
}

// keysBySorting are a target's smallest, with the sources in the given order.
func keysBySorting(s *sampler, target int, order []int) []float64 {
	var keys []float64
	for place, source := range order {
		keys = append(keys, (s.Offset+s.Costs.At(target, source))*s.uniform[s.shifts[target]+place])
	}
	slices.Sort(keys)
	return keys[:s.degree+1]
}

func expectSmallestKeys(t *testing.T, s *sampler, find search, order []int, tolerance float64) {
	t.Helper()
	m, _ := s.Costs.Dims()
	lists := s.emptyLists(m)
	find(ctl, 0, lists)
	for j, list := range lists {
		for k, want := range keysBySorting(s, j, order) {
			level := s.Offset + s.Costs.At(j, list[k].source)
			if math.Abs(list[k].key/want-1) > tolerance || math.Abs(list[k].level/level-1) > tolerance {
				t.Fatalf("target %d has %+v in place %d, and not the key %g", j, list[k], k, want)
			}
		}
	}
}

func TestDescentsAndScansFindTheSmallestKeys(t *testing.T) {
	const n, m = 30_003, 40
	points := func(seed uint64, rows int) array.Matrix { return scaled(100, normalPoints(seed, rows, 2)) }
	targets, lacking := points(0, m), points(1, n)
	for k := 0; k < len(lacking.Data); k += 301 {
		lacking.Data[k] = math.NaN()
	}
	squares := func(seed uint64) cost.Source { return cost.Squared(targets, points(seed, n)) }
	shifted := cost.Squared(targets, points(1, n).Minus([]float64{30, 0}))
	surprises := array.Column(array.Products(points(3, n).Data[:n], points(3, n).Data[:n])).Divided([]float64{1e4})
	for name, costs := range map[string]cost.Source{
		"narrow":     squares(1),
		"wide":       cost.Squared(normalPoints(0, m, 2), normalPoints(1, n, 2)),
		"two kinds":  cost.Least([]cost.Source{squares(1), shifted}, [][]float64{make([]float64, m), make([]float64, m)}),
		"with gaps":  cost.Student{Tails: []float64{30, 70}}.Source(targets, lacking),
		"categories": cost.Plus(squares(1), array.Column(array.Ones(m)), surprises),
	} {
		t.Run(name, func(t *testing.T) {
			s := newSampler(Proposal{costs, 6, 4}, 0)
			expectSmallestKeys(t, s, newScan(ctl, s).search, array.Range(n), 0.02)
			d := newDescent(ctl, s)
			if d == nil {
				t.Fatal("a tree should pay in two dimensions")
			}
			expectSmallestKeys(t, s, d.search, d.tree.Order, 1e-12)
		})
	}
}

func TestATreeIsPassedOverWhereItCannotPay(t *testing.T) {
	for _, shape := range [][2]int{{manySources, 30}, {manySources - 1, 1}} {
		costs := cost.Squared(normalPoints(0, 20, shape[1]), normalPoints(1, shape[0], shape[1]))
		if newDescent(ctl, newSampler(Proposal{costs, 1e-6, 20}, 0)) != nil {
			t.Errorf("%d sources in %d dimensions got a tree", shape[0], shape[1])
		}
	}
}

// The points are so far apart, beside the noise, that single precision would lose the nearest.
func TestAScanKeepsDoublePrecisionWhereItIsNeeded(t *testing.T) {
	sources := scaled(1e5, normalPoints(0, manySources, 8))
	s := newSampler(Proposal{cost.Squared(sources.Slice(0, 10), sources), 6, 7}, 0)
	expectSmallestKeys(t, s, newScan(ctl, s).search, array.Range(manySources), 1e-9)
}
