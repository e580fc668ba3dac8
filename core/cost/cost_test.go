package cost

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

func cloud(rng *rand.Rand, n, d int) array.Matrix {
	points := array.New(n, d)
	for k := range points.Data {
		points.Data[k] = rng.NormFloat64()
	}
	return points
}

func expect(t *testing.T, source Source, want func(i, j int) float64) {
	t.Helper()
	n, _ := source.Dims()
	EachRow(work.NewControl(1), source, new(Block), 0, n, func(i int, costs []float64) {
		for j, got := range costs {
			if right := want(i, j); got != right && !(math.Abs(got-right) <= 1e-12*right) || source.At(i, j) != got && math.IsInf(got, 1) {
				t.Fatalf("(%d, %d) is %v, not %v", i, j, got, right)
			}
		}
	})
}

func TestStudentCostsAreThoseOfTheFormula(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 4))
	tails := []float64{1, 3.5, 40}
	x, y := cloud(rng, 9, 3), cloud(rng, 2*BlockCols+5, 3)
	formula := func(i, j int) (sum float64) {
		for f, tail := range tails {
			sum += tail * math.Log(1+math.Pow(x.At(i, f)-y.At(j, f), 2)/tail)
		}
		return sum
	}
	check := func(how string, got float64, i, j int) {
		if want := formula(i, j); !(math.Abs(got-want) <= 1e-12*(1+want)) {
			t.Fatalf("%s gives %v at (%d, %d), not %v", how, got, i, j, want)
		}
	}
	source := Student{Tails: tails}.Source(x, y)
	// The block starts inside the matrix, and is wider than the room for one pass.
	const top, left = 2, 3
	var block Block
	source.Read(&block, top, x.Rows, left, y.Rows)
	for i := top; i < x.Rows; i++ {
		for j := left; j < y.Rows; j++ {
			check("Read", block.Rows[i-top][j-left], i, j)
			check("At", source.At(i, j), i, j)
		}
	}
	check("Pick", source.Pick([]int{8, 4}, []int{7, 0, 5}).At(1, 2), 4, 5)
}

func TestTheLeastOfSomeCostsIsThatOfTheFormula(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 5))
	// The rows are longer than one call of the vector routine takes.
	const n, m = 4, 2*vec.MostRelaxed + 7
	y, surcharges := cloud(rng, m, 2), cloud(rng, 3, n)
	kinds := []Source{Squared(cloud(rng, n, 2), y), Squared(cloud(rng, n, 2), y), Squared(cloud(rng, n, 2), y)}
	var block Block
	Least(kinds, [][]float64{surcharges.Row(0), surcharges.Row(1), surcharges.Row(2)}).Read(&block, 1, n, 0, m)
	for i := 1; i < n; i++ {
		for j := range m {
			want := math.Inf(1)
			for k, kind := range kinds {
				want = min(want, kind.At(i, j)+surcharges.At(k, i))
			}
			if got := block.Rows[i-1][j]; !(math.Abs(got-want) <= 1e-12) {
				t.Fatalf("(%d, %d) is %v, not %v", i, j, got, want)
			}
		}
	}
}

func TestTheSlackCanBePickedAnywhere(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	x, y := cloud(rng, 40, 2), cloud(rng, 300, 2)
	slack, points := Slack{Price: 3, Corner: math.Inf(1)}, Squared(x, y)
	for _, real := range []Source{points, Gate(work.NewControl(1), points, 1, 40*300)} {
		rows, cols := rng.Perm(41), rng.Perm(301)
		expect(t, slack.With(real).Pick(rows, cols), func(i, j int) float64 {
			if rows[i] == 40 || cols[j] == 300 {
				return slack.at(rows[i] == 40, cols[j] == 300)
			}
			return real.At(rows[i], cols[j])
		})
	}
}

func TestManyFeaturesGiveTheSameCostsOnAnyThreads(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	x, y := cloud(rng, 150, 581), cloud(rng, 270, 581)
	copy(y.Row(260), x.Row(149))
	source, alone, shared := Squared(x, y), array.New(150, 270), array.New(150, 270)
	expect(t, source, func(i, j int) float64 { return vec.SquaredDistance(x.Row(i), y.Row(j)) })
	Write(work.NewControl(1), source, alone)
	if Write(work.NewControl(3), source, shared); !slices.Equal(alone.Data, shared.Data) {
		t.Error("the threads changed the costs")
	}
}

func TestACostThatIsKeptInPartIsTheSame(t *testing.T) {
	if testing.Short() {
		t.Skip("too many entries for the race detector")
	}
	rng := rand.New(rand.NewPCG(1, 2))
	x, y := cloud(rng, 1300, leastTerms), cloud(rng, 1300, leastTerms)
	copy(y.Row(7), x.Row(1290))
	kept, release := Keep(work.NewControl(2), Squared(x, y))
	defer release()
	if _, partly := kept.(partlyKept); !partly {
		t.Fatalf("kept as %T", kept)
	}
	expect(t, kept, func(i, j int) float64 { return vec.SquaredDistance(x.Row(i), y.Row(j)) })
}
