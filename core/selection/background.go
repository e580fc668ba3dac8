package selection

import (
	"slices"

	"reshapeot/internal/core/motion"
	"reshapeot/internal/core/work"
)

// Against links the fits again with another background, unless that is nil. The models stay as they are:
// a background that explains the targets well by itself leaves EM no reason to bring the sources to them.
func (s Selection) Against(ctl *work.Control, background *motion.Data) Selection {
	if background == nil {
		return s
	}
	fits := slices.Concat(s.Closed, s.Open)
	ctl.For(len(fits), func(_, k int) { fits[k] = fits[k].revised(ctl, background, fits[k].Posterior) })
	return Selection{Closed: slices.Clip(fits[:len(s.Closed)]), Open: fits[len(s.Closed):]}
}
