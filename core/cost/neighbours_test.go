package cost

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/work"
)

func TestNeighboursAreThoseOfSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 20 {
		points, count, offDiagonal := cloud(rng, 1+rng.IntN(600), 3), rng.IntN(50), rng.IntN(2) == 0
		squares := Squared(points, points)
		for i, got := range Neighbours(work.NewControl(2), squares, count, offDiagonal) {
			want := array.Where(points.Rows, func(j int) bool { return !offDiagonal || j != i })
			slices.SortFunc(want, func(a, b int) int { return cmp.Compare(squares.At(i, a), squares.At(i, b)) })
			if want = want[:min(count, len(want))]; !slices.Equal(got, want) {
				t.Fatalf("row %d has %v, not %v", i, got, want)
			}
		}
	}
}

func TestATreesOrderHasEachPointOnceAndHalvesALine(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for _, count := range []int{0, 1, TreeLeaf + 1, 5000} {
		line := make([]float64, count)
		for k, rank := range rng.Perm(count) {
			line[k] = float64(rank)
		}
		order := TreeOrder(work.NewControl(2), array.Column(line))
		for place, point := range order {
			if int(line[point])/TreeLeaf != place/TreeLeaf {
				t.Fatalf("of %d, the point of rank %v is at %d", count, line[point], place)
			}
		}
		if slices.Sort(order); !slices.Equal(order, array.Range(count)) {
			t.Fatalf("the order of %d points lacks some", count)
		}
	}
}
