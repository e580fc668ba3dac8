package cost

import "math"

// WithSlack adds a last row and a last column that cost nothing, except that they
// may not meet. Partial transport sends the mass that stays behind there.
func WithSlack(source Source) Source {
	n, m := source.Dims()
	return slack{source, n, m}
}

type slack struct {
	real Source
	n, m int
}

func (s slack) Dims() (n, m int) { return s.n + 1, s.m + 1 }

func (s slack) At(i, j int) float64 {
	switch {
	case i < s.n && j < s.m:
		return s.real.At(i, j)
	case i == s.n && j == s.m:
		return math.Inf(1)
	}
	return 0
}

// Pick takes lists that end with the slack.
func (s slack) Pick(rows, cols []int) Source {
	return WithSlack(s.real.Pick(rows[:len(rows)-1], cols[:len(cols)-1]))
}

func (s slack) Read(block *Block, i0, i1, j0, j1 int) {
	if i1 <= s.n && j1 <= s.m {
		s.real.Read(block, i0, i1, j0, j1)
		return
	}
	block.own(i1-i0, j1-j0)
	for _, row := range block.Rows {
		clear(row)
	}
	if i0 < s.n && j0 < s.m {
		for r, row := range block.readInner(s.real, i0, min(i1, s.n), j0, min(j1, s.m)) {
			copy(block.Rows[r], row)
		}
	}
	if i1 > s.n && j1 > s.m {
		block.Rows[s.n-i0][s.m-j0] = math.Inf(1)
	}
}
