package transport

import (
	"testing"

	"reshapeot/internal/core/validation"
)

func TestADoubtRaisesTheStatedErrorButNotItsLowerEnd(t *testing.T) {
	pairs := assessment{unseen: 1}
	for k, length := range []float64{0.1, 0.3, 0.2, 0.15, 0.25} {
		pairs.guided = append(pairs.guided, validation.Error{Pair: k, Weight: 1, Length: length})
	}
	_, lowerAlone, upperAlone := pairs.expected(0)
	stated, lower, upper := pairs.expected(0.5)
	if stated.Mean < 0.499 || lower != lowerAlone || upper <= upperAlone {
		t.Errorf("stated %g in [%g, %g]; the pairs alone give [%g, %g]", stated.Mean, lower, upper, lowerAlone, upperAlone)
	}
}
