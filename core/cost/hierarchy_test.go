package cost

import (
	"math"
	"math/rand/v2"
	"testing"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/work"
)

func cloudOf(count, features int, draw func() float64) Cloud {
	points := array.New(count, features)
	for k := range points.Data {
		points.Data[k] = draw()
	}
	return Cloud{Points: points}
}

func TestSearchingFindsWhatReadingAllDoes(t *testing.T) {
	ctl := work.NewControl(0)
	for seed, ground := range []Ground{SquaredEuclidean{}, Euclidean{}, Cityblock{}, greatCircle{}, RBF{3}, Polynomial{1, 1, 3}, SquaredEuclidean{}} {
		rng := rand.New(rand.NewPCG(uint64(seed), 1))
		draw := func() float64 { return 0.3 * rng.Float64() }
		var source Source = FromPoints(cloudOf(1100, 2, draw), cloudOf(900, 2, draw), Formula{Ground: ground})
		if seed == 6 {
			source = Slack{Price: -0.001}.With(source)
		}
		source = source.Pick(NeighbourOrders(ctl, source))
		n, m := source.Dims()
		real, slack := withoutSlack(source)
		searched := grouped{source, newHierarchy(ctl, real.(*Points), slack)}
		// Duals with a steep slope, some noise, and a closed column.
		v := make([]float64, m)
		for j := range v {
			v[j] = 0.8*source.At(0, j) + 1e-4*rng.Float64()
		}
		v[5] = math.Inf(-1)
		want, _ := CTransform(ctl, source, v)
		got, _ := CTransform(ctl, searched, v)
		wantBack, _ := CTransformByColumn(ctl, source, want)
		gotBack, _ := CTransformByColumn(ctl, searched, want)
		for k := range m {
			if got[k] != want[k] || gotBack[k] != wantBack[k] {
				t.Fatalf("%T, point %d: %v and %v, not %v and %v", ground, k, got[k], gotBack[k], want[k], wantBack[k])
			}
		}
		near := make([]map[int]bool, (n+Leaf-1)/Leaf)
		searched.hierarchy.EachNear(ctl, want, wantBack, func(_, leaf int, others []int) {
			near[leaf] = map[int]bool{}
			for _, other := range others {
				near[leaf][other] = true
			}
		})
		spared := 0
		for i := range n {
			for j := range m {
				if near[i/Leaf][j/Leaf] {
					continue
				}
				if spared++; source.At(i, j)-want[i]-wantBack[j] <= 0 {
					t.Fatalf("%T: the tight pair (%d, %d) was ruled out", ground, i, j)
				}
			}
		}
		if seed == 0 && spared == 0 {
			t.Errorf("no pair was ruled out")
		}
	}
}

func TestRoughCostsKeepTheirBound(t *testing.T) {
	ctl, rng := work.NewControl(1), rand.New(rand.NewPCG(2, 2))
	for _, features := range []int{1, 9, 70} {
		draw := func() float64 { return 1e6 + rng.ExpFloat64() }
		x, y := cloudOf(37, features, draw), cloudOf(301, features, draw)
		sources := []*Points{FromPoints(x, y, Formula{Ground: SquaredEuclidean{}})}
		for _, gamma := range []float64{1e-4, 0.01, 1} {
			// A kernel value with a fixed point is a projection, and so never lengthens a distance.
			ground := RBF{gamma}
			for _, side := range []*Cloud{&x, &y} {
				side.Embedded = array.New(side.Points.Rows, 1)
				for i := range side.Points.Rows {
					side.Embedded.Data[i] = 1 - ground.Between(side.Points.Row(i), x.Points.Row(0))/2
				}
			}
			sources = append(sources, FromPoints(x, y, Formula{Ground: ground}))
		}
		for _, exact := range sources {
			rough, costs := NewRough(ctl, exact), array.New(37, 301)
			Copy(ctl, rough, costs)
			for k, value := range costs.Data {
				if want := exact.At(k/301, k%301); !(math.Abs(value-want) <= rough.Error) || rough.Error > 0.01 {
					t.Fatalf("%d features, %v: %v for %v, with the bound %v", features, exact.formula.Ground, value, want, rough.Error)
				}
			}
		}
	}
}
