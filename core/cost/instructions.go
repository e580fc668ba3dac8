package cost

import (
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/work"
)

// UseInstructions takes the value of RESHAPEOT_CPU, before any work has begun.
func UseInstructions(name string) error {
	if !vec.Use(name) {
		return work.Invalidf("RESHAPEOT_CPU was %.40q at the first call; it must be avx512, avx2, neon or plain", name)
	}
	return nil
}
