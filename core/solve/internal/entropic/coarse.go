package entropic

import (
	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/work"
)

const (
	// The coarse problem has one row in this many, and at least so many.
	coarsening, leastCoarseRows = 16, 512
	coarseTolerance             = 5e-4
)

// coarseStart solves for a sample of the rows. That suits a plan which is spread out. It gives nil
// where passes are cheap.
func (d *dual) coarseStart(ctl *work.Control) []float64 {
	n, m := d.Source.Dims()
	if !d.kernel.costly() || n < 4*leastCoarseRows {
		return nil
	}
	p := *d.Problem
	count, total := max(n/coarsening, leastCoarseRows), array.Sum(d.A)
	var rows []int
	p.A, p.LimitV, p.Tol, p.CachedEntries = nil, nil, max(d.Tol/2, coarseTolerance), 0
	// Systematic sampling by mass, among neighbours, so that each cluster gets its share.
	var order []int
	if rough := d.kernel.rough; rough != nil {
		order = rough.rows
	} else {
		order, _ = cost.NeighbourOrders(ctl, d.Source)
	}
	drawn, running := 0, 0.0
	for _, i := range order {
		running += d.A[i]
		if upTo := int(running/total*float64(count) + 0.5); upTo > drawn {
			rows, p.A, drawn = append(rows, i), append(p.A, total*float64(upTo-drawn)/float64(count)), upTo
		}
	}
	p.Source = d.Source.Pick(rows, array.Range(m))
	k, release := newKernel(ctl, &p)
	defer release()
	coarse := &dual{Problem: &p, kernel: k, logB: d.logB, origin: d.origin}
	at := coarse.descend(ctl.Sub(ctl.Threads()), make([]float64, m), []float64{d.Reg}, false)
	d.inherited, d.inheritedReg = coarse.inherited, d.Reg
	return at.v
}
