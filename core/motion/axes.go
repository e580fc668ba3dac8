package motion

import (
	"reshapeot/internal/core/array"
	"reshapeot/internal/core/internal/linalg"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// Matrices are learned in at most so many directions, which a sample of so many points finds.
const mostAxes, mostSampled = linalg.MostAxes, linalg.MostSampled

// axes are orthonormal directions, one a row. They are absent if they are the features themselves.
type axes struct{ array.Matrix }

// leadingAxes are the features if those are few, and else the principal axes of the centred points.
func leadingAxes(ctl *work.Control, points array.Matrix) axes {
	if points.Cols <= mostAxes {
		return axes{}
	}
	directions, _ := linalg.PrincipalAxes(ctl, points)
	return axes{directions}
}

// split is vectors as their coordinates along some axes, and what those leave. Where the axes
// are the features, the rest has no columns.
type split struct{ along, rest array.Matrix }

func (a axes) split(ctl *work.Control, vectors array.Matrix) split {
	if !a.Given() {
		return split{vectors, array.New(vectors.Rows, 0)}
	}
	along := linalg.MulT(ctl, vectors, a.Matrix)
	return split{along, vectors.Less(linalg.MulT(ctl, along, a.T()))}
}

// join turns coordinates back into vectors.
func (a axes) join(ctl *work.Control, along array.Matrix) array.Matrix {
	if !a.Given() {
		return along
	}
	return linalg.MulT(ctl, along, a.T())
}

func (s split) pick(rows []int) split { return split{s.along.Pick(rows), s.rest.Pick(rows)} }

func (s split) less(other split) split {
	return split{s.along.Less(other.along), s.rest.Less(other.rest)}
}

// part is one of a vector's coordinates or, after the last of those, its rest.
func (s split) part(row, number int) []float64 {
	if number == s.along.Cols {
		return s.rest.Row(row)
	}
	return s.along.Row(row)[number : number+1]
}

// variances has that along each axis and then, if there is a rest, the mean one of its directions.
func (s split) variances() []float64 {
	variances := s.along.Variances()
	if s.rest.Cols == 0 {
		return variances
	}
	return append(variances, vec.Sum(s.rest.Variances())/float64(s.rest.Cols-s.along.Cols))
}

// centred takes off the mean, under weights with the given total.
func (s split) centred(weights []float64, total float64) split {
	less := func(points array.Matrix) array.Matrix {
		mean := points.WeightedSum(weights)
		vec.Scale(mean, 1/total)
		return points.Minus(mean)
	}
	return split{less(s.along), less(s.rest)}
}
