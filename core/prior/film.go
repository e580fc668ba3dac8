package prior

// FilmPriors are the beliefs about a whole film. Lengths are in spacings between neighbours, and times in usual steps.
type FilmPriors struct {
	// FirstVariances are those of a velocity before any is seen: steps of about two spacings, one, and a
	// quarter. LaterVariances are those of its change, for an erratic and a steady individual.
	FirstVariances, LaterVariances []float64
	// VagueMoves is how many seen moves those count for. They always keep the say of odd moves, 1 − Sure.
	VagueMoves float64
	// UncorrelatedMoves is how many an expert imagines, so that a few moves do not fix its regression.
	UncorrelatedMoves float64
	// LeastPlace and LeastFlow are the least variances of an expert's inputs, which keep it from fitting one individual.
	LeastPlace, LeastFlow float64
	// LeastVelocity keeps those who stand still from having an infinite density.
	LeastVelocity float64
	// ImaginedEvents keeps a rate from being 0 or 1. Events are rare, and with Jeffreys' half of one, crowds lose links.
	ImaginedEvents float64
	// UsualDetections is how many of the whole film's a place imagines, for its rates of arriving and leaving.
	UsualDetections float64
	// DaughtersApart is the first guess of the variance of their separation, and of their midpoint: half a spacing.
	DaughtersApart float64
	// Tempering is the power of the posterior that gives the answers. The model was fitted to its own links,
	// and belief propagation is too sure where there are loops.
	Tempering float64
}

var film = FilmPriors{
	FirstVariances:    []float64{4, 1, 1. / 16},
	LaterVariances:    []float64{1. / 4, 1. / 64},
	VagueMoves:        2,
	UncorrelatedMoves: 2,
	LeastPlace:        0.25,
	LeastFlow:         0.01,
	LeastVelocity:     1e-5,
	ImaginedEvents:    0.3,
	UsualDetections:   8,
	DaughtersApart:    0.25,
	Tempering:         0.9,
}
