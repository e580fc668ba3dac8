package plan

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/work"
)

func uniform(random *rand.Rand, rows, cols int) array.Matrix {
	values := array.New(rows, cols)
	for k := range values.Data {
		values.Data[k] = random.Float64()
	}
	return values
}

// randomSum has all three parts, and comes with its entries by the direct formula.
func randomSum(random *rand.Rand) (Sum, array.Matrix) {
	n, m, rank := 1+random.IntN(70), 1+random.IntN(300), 1+random.IntN(5)
	vector := func(count int) []float64 { return uniform(random, count, 1).Data }
	p := Sum{
		&Gibbs{cost.Matrix{Matrix: uniform(random, n, m)}, vector(n), vector(m), vector(n), vector(m), 0.2, 1},
		NewSparse(n, m, []Entry{{n - 1, m / 2, 7}}), &LowRank{uniform(random, n, rank), uniform(random, m, rank)},
	}
	want := array.New(n, m)
	for k := range want.Data {
		i, j := k/m, k%m
		want.Data[k] = p.RowScale[i] * p.ColScale[j] * math.Exp((p.U[i]+p.V[j]-p.Cost.At(i, j))/p.Reg)
		for r := range rank {
			want.Data[k] += p.Spread.Left.At(i, r) * p.Spread.Right.At(j, r)
		}
	}
	want.Data[(n-1)*m+m/2] += 7
	return p, want
}

func TestASumIsItsPartsHoweverItIsRead(t *testing.T) {
	ctl, random := work.NewControl(2), rand.New(rand.NewPCG(1, 1))
	for range 30 {
		p, want := randomSum(random)
		factors, got := uniform(random, want.Rows, 1), array.New(want.Rows, want.Cols)
		if err := Write(ctl, ScaleRows(p, factors.Data), got); err != nil {
			t.Fatal(err)
		}
		values := uniform(random, want.Cols, 1)
		forward, backward := Apply(ctl, p, values), ApplyTransposed(ctl, p, factors)
		rows, cols := Marginals(ctl, p)
		for k, mass := range want.Data {
			i, j := k/want.Cols, k%want.Cols
			got.Data[k] -= factors.Data[i] * mass
			forward.Data[i] -= mass * values.Data[j]
			backward.Data[j] -= mass * factors.Data[i]
			rows[i], cols[j] = rows[i]-mass, cols[j]-mass
		}
		left := slices.Concat(got.Data, forward.Data, backward.Data, rows, cols)
		if worst := max(slices.Max(left), -slices.Min(left)); !(worst < 1e-12*array.Sum(want.Data)) {
			t.Fatalf("off by %g at shape (%d, %d)", worst, want.Rows, want.Cols)
		}
	}
}

func TestPruneKeepsWhatSortingWould(t *testing.T) {
	ctl, random := work.NewControl(2), rand.New(rand.NewPCG(2, 2))
	for range 30 {
		p, dense := randomSum(random)
		share, most := random.Float64(), 1+random.IntN(dense.Cols)
		pruned := Prune(ctl, p, Pruning{Share: share, Most: most})
		var want float64
		pruned.Visit(ctl, 0, dense.Rows, func(i int, cols []int, mass []float64) {
			falling, count, sum := slices.Sorted(slices.Values(dense.Row(i))), 0, 0.0
			for slices.Reverse(falling); count < most && sum < share*array.Sum(falling); count++ {
				sum += falling[count]
			}
			if want += sum; len(cols) != count || math.Abs(array.Sum(mass)-sum) > 1e-9*sum || !slices.IsSorted(cols) {
				t.Fatalf("row %d keeps %d entries of mass %g, not %d of %g", i, len(cols), array.Sum(mass), count, sum)
			}
		})
		if math.Abs(pruned.Kept-want/array.Sum(dense.Data)) > 1e-9 || pruned.Sampled != 0 {
			t.Fatalf("it claims to keep %g, and to have sampled %g", pruned.Kept, pruned.Sampled)
		}
	}
}
