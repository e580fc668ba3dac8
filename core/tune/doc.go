// Package tune turns two snapshots and some guidance into a plan, and says how well it did.
//
// Transport has four steps. Cross-validation on the tracked pairs picks a first cost and
// finds wrong pairs (crossvalidation.go). The model of package move is learned from there
// (learn.go), and tells which population this is (population.go). That decides the form of
// the plan (plans.go). Last, new folds measure the error to expect (assess.go).
// docs/model.md describes the method.
//
// All randomness comes from the seed and is drawn before work is shared out, so no
// answer depends on the number of threads. Below the exported functions, inputs are
// checked and row-major, and failures abort to work.Run.
package tune
