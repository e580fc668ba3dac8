package plan

import (
	"cmp"
	"math/bits"
	"slices"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/work"
)

// Sparse lists the positive entries of a plan, each once, by row and then column.
type Sparse struct {
	n, m     int
	From, To []int
	Mass     []float64
}

// Entry is mass that goes from a row to a column.
type Entry struct {
	From, To int
	Mass     float64
}

// NewSparse sorts valid entries, adds up repeats and drops zeros.
func NewSparse(n, m int, entries []Entry) *Sparse {
	// Rows are dealt to as many bands as there are entries, so that an absurd shape takes no memory.
	shift := bits.Len(uint(n / (len(entries) + 1) / 2))
	ends := make([]int, n>>shift+2)
	for _, e := range entries {
		ends[e.From>>shift+1]++
	}
	for band := range len(ends) - 1 {
		ends[band+1] += ends[band]
	}
	p := &Sparse{n, m, make([]int, len(entries)), make([]int, len(entries)), make([]float64, len(entries))}
	for _, e := range entries {
		p.set(ends[e.From>>shift], e)
		ends[e.From>>shift]++
	}
	// Insertion sorts the usual short band; the others are sorted when it first has far to go.
	const short = 8
	var band []Entry
	for k := 1; k < len(entries); k++ {
		if p.From[k-1] < p.From[k] {
			continue
		}
		e, place := p.entry(k), k
		for ; place > max(k-short, 0) && inOrder(p.entry(place-1), e) > 0; place-- {
			p.set(place, p.entry(place-1))
		}
		if p.set(place, e); place == k-short {
			start, end := 0, ends[e.From>>shift]
			if e.From>>shift > 0 {
				start = ends[e.From>>shift-1]
			}
			for band = band[:0]; start+len(band) < end; {
				band = append(band, p.entry(start+len(band)))
			}
			slices.SortFunc(band, inOrder)
			for offset, e := range band {
				p.set(start+offset, e)
			}
			k = end
		}
	}
	p.addUpRepeats()
	return p
}

func (p *Sparse) entry(k int) Entry  { return Entry{p.From[k], p.To[k], p.Mass[k]} }
func (p *Sparse) set(k int, e Entry) { p.From[k], p.To[k], p.Mass[k] = e.From, e.To, e.Mass }

func (p *Sparse) addUpRepeats() {
	from, to, masses, kept := p.From, p.To, p.Mass, 0
	for k, mass := range masses {
		if kept > 0 && to[kept-1] == to[k] && from[kept-1] == from[k] {
			masses[kept-1] += mass
		} else if mass > 0 {
			from[kept], to[kept], masses[kept] = from[k], to[k], mass
			kept++
		}
	}
	p.From, p.To, p.Mass = from[:kept], to[:kept], masses[:kept]
}

func inOrder(a, b Entry) int {
	switch {
	case a.From != b.From:
		return a.From - b.From
	case a.To != b.To:
		return a.To - b.To
	}
	return cmp.Compare(a.Mass, b.Mass)
}

// FromEntries checks a user's entries.
func FromEntries[Index int | int64](name string, n, m int, from, to []Index, mass []float64) (*Sparse, error) {
	if n <= 0 || m <= 0 {
		return nil, work.Invalidf("%s is empty: its shape is (%d, %d)", name, n, m)
	}
	if len(from) != len(mass) || len(to) != len(mass) {
		return nil, work.Invalidf("%s has %d row indices, %d column indices and %d masses", name, len(from), len(to), len(mass))
	}
	if err := work.CheckMemory(64*float64(len(mass)), "sorting the entries of "+name, "pass it as a dense matrix"); err != nil {
		return nil, err
	}
	entries := make([]Entry, len(mass))
	for k := range entries {
		i, j := work.Index(from[k]), work.Index(to[k])
		if i < 0 || int(i) >= n || j < 0 || int(j) >= m {
			return nil, work.Invalidf("%s has an entry at [%d, %d], outside its shape (%d, %d)", name, i, j, n, m)
		}
		if !isMass(mass[k]) {
			return nil, badMass(name, i, j, mass[k])
		}
		entries[k] = Entry{int(i), int(j), mass[k]}
	}
	return NewSparse(n, m, entries), nil
}

// Pairs links row i to column i with the given weight.
func Pairs(weights []float64) *Sparse {
	entries := make([]Entry, len(weights))
	for i, weight := range weights {
		entries[i] = Entry{i, i, weight}
	}
	return NewSparse(len(weights), len(weights), entries)
}

// Sparsify lists the entries of p if at most limit are positive, else gives nil.
func Sparsify(ctl *work.Control, p Plan, limit int) *Sparse {
	n, m := p.Dims()
	var entries []Entry
	// A visit has its own cost, so the visits grow.
	for lo := 0; lo < n && len(entries) <= limit; lo = 2*lo + 32 {
		p.Visit(ctl, lo, min(2*lo+32, n), func(i int, cols []int, mass []float64) {
			for k, j := range cols {
				if mass[k] > 0 && len(entries) <= limit {
					entries = append(entries, Entry{i, j, mass[k]})
				}
			}
		})
	}
	if len(entries) > limit {
		return nil
	}
	return NewSparse(n, m, entries)
}

// Spread renumbers the plan, in place, as the part of an n × m one between the given rows and columns, which rise.
func (p *Sparse) Spread(n, m int, rows, cols []int) {
	p.n, p.m = n, m
	for k := range p.Mass {
		p.From[k], p.To[k] = rows[p.From[k]], cols[p.To[k]]
	}
}

// Crop keeps only the first n rows and m columns.
func (p *Sparse) Crop(n, m int) {
	p.n, p.m = n, m
	for k := range p.Mass {
		if p.From[k] >= n || p.To[k] >= m {
			p.Mass[k] = 0
		}
	}
	p.addUpRepeats()
}

// Plus is a copy with more entries.
func (p *Sparse) Plus(entries []Entry) *Sparse {
	all := make([]Entry, len(p.Mass), len(p.Mass)+len(entries))
	for k := range all {
		all[k] = p.entry(k)
	}
	return NewSparse(p.n, p.m, append(all, entries...))
}

// Dims is the shape.
func (p *Sparse) Dims() (n, m int) { return p.n, p.m }

// Entries is the number of positive masses.
func (p *Sparse) Entries() int { return len(p.Mass) }

// Visit includes the rows without entries.
func (p *Sparse) Visit(ctl *work.Control, lo, hi int, visit Visitor) {
	end, _ := slices.BinarySearch(p.From, lo)
	for i := lo; i < hi; i++ {
		ctl.Poll()
		start := end
		for end < len(p.From) && p.From[end] == i {
			end++
		}
		visit(i, p.To[start:end], p.Mass[start:end])
	}
}

// Displacements is x − y for each entry, from row-major points.
func (p *Sparse) Displacements(x, y array.Matrix) array.Matrix {
	moves := x.Pick(p.From)
	for k, j := range p.To {
		move := moves.Row(k)
		for f, value := range y.Row(j) {
			move[f] -= value
		}
	}
	return moves
}
