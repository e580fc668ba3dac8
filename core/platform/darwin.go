//go:build darwin

package platform

import (
	"math"

	"golang.org/x/sys/unix"
)

// Available takes the kernel's own percentage of free memory, which counts what it can compress
// or drop. macOS does not enforce limits on addresses.
func Available() (memory, addresses float64) {
	total, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return math.Inf(1), math.Inf(1)
	}
	if percent, err := unix.SysctlUint32("kern.memorystatus_level"); err == nil && percent > 0 {
		return float64(total) * float64(percent) / 100, math.Inf(1)
	}
	return float64(total), math.Inf(1)
}

// AdviseLargePages does nothing: macOS chooses the size of pages by itself.
func AdviseLargePages([]byte) {}
