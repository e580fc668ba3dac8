// Package move is the model of how individuals move between two snapshots.
//
// A source x makes one of a few kinds of move, with shares that depend on x. It lands
// at x plus that kind's drift plus Student's t noise, whose scale matrix all kinds
// share. With probability `overlap` it is then seen among the targets. The other
// targets are arrivals: offspring of the sources, or newcomers from a background density.
//
// The model is fitted by expectation-maximisation (EM). The E-step finds the probability
// of each link by belief propagation (Williams and Lau 2014) over a sparse graph of
// candidates, so memory is linear in the number of points.
// The M-step is a Bayesian ridge regression. Residuals
// are leave-one-out throughout, so a wrong link cannot vouch for itself.
//
// Inputs are checked, row-major and in comparable units. Failures abort to work.Run.
package move
