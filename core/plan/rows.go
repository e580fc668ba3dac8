package plan

import (
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/work"
)

// Share is mass that a row sends to a column.
type Share struct {
	To   int
	Mass float64
}

// Span is where a row's shares stand in a list.
type Span struct{ First, Count int32 }

// FromRows is a quicker NewSparse for positive shares that are grouped by row, and in order within each.
func FromRows(ctl *work.Control, m int, rows []Span, shares []Share) *Sparse {
	const bandRows = 1 << 11
	starts := []int{0}
	for band := range slices.Chunk(rows, bandRows) {
		end := starts[len(starts)-1]
		for _, span := range band {
			end += int(span.Count)
		}
		starts = append(starts, end)
	}
	p, total := &Sparse{n: len(rows), m: m}, starts[len(starts)-1]
	ctl.For(3, func(_, list int) {
		if list == 2 {
			p.Mass = array.Make[float64](total)
		} else {
			*[]*[]int{&p.From, &p.To}[list] = array.Make[int](total)
		}
	})
	ctl.Spans(len(rows), bandRows, func(_, lo, hi int) {
		start, end := starts[lo/bandRows], starts[lo/bandRows+1]
		unpack(p.From[start:end], p.To[start:end], p.Mass[start:end], lo, rows[lo:hi], shares)
	})
	return p
}

// unpack copies four shares for a row that has fewer, and the next row writes over the rest. A loop
// of the true length would be mispredicted, and could not overlap the cache misses.
func unpack(from, to []int, mass []float64, i int, rows []Span, shares []Share) {
	to, mass, k := to[:len(from)], mass[:len(from)], 0
	for _, span := range rows {
		if row := shares[span.First:]; span.Count <= 4 && len(row) >= 4 && k+4 <= len(from) {
			f, t, m := (*[4]int)(from[k:k+4]), (*[4]int)(to[k:k+4]), (*[4]float64)(mass[k:k+4])
			f[0], f[1], f[2], f[3] = i, i, i, i
			t[0], t[1], t[2], t[3] = row[0].To, row[1].To, row[2].To, row[3].To
			m[0], m[1], m[2], m[3] = row[0].Mass, row[1].Mass, row[2].Mass, row[3].Mass
		} else {
			for l, share := range row[:span.Count] {
				from[k+l], to[k+l], mass[k+l] = i, share.To, share.Mass
			}
		}
		i, k = i+1, k+int(span.Count)
	}
}
