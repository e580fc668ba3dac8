// Package tune chooses a cost from the data, and says how well it did.
//
// A recipe turns tracked pairs into a metric. Recipes are compared by hiding some
// of the pairs among the points to be matched and measuring how far the plan sends
// each from its true partner. A few pairs say little, so a default gives way only
// to a recipe that beats it clearly. docs/transport.md describes the method.
//
// All randomness comes from the seed and is drawn before work is shared out, so no
// answer depends on the number of threads. Below the exported functions, inputs are
// checked and row-major, and failures abort to work.Run.
package tune
