package work

import (
	"fmt"
	"runtime/debug"
	"unsafe"

	"reshapeot/internal/core/platform"
)

const (
	// Smaller requests are not worth asking the system about.
	checkedBytes = 8 << 20
	// Left free for the host and for the Go heap, which grows 64 MiB at a time.
	reserveBytes = 96 << 20
)

// CheckMemory refuses a need that the process cannot meet. Running out of Go heap
// would kill the host, so anything that grows faster than its input asks first.
// Bytes is a float so that products of sizes cannot overflow.
func CheckMemory(bytes float64, what, wayRound string) error {
	if bytes < checkedBytes || bytes+reserveBytes <= availableBytes() {
		return nil
	}
	debug.FreeOSMemory()
	if available := availableBytes() - reserveBytes; bytes > available {
		return Errorf(NoMemory, "%s needs %s but only %s is available; %s",
			what, formatBytes(bytes), formatBytes(max(available, 0)), wayRound)
	}
	return nil
}

// NeedMemory aborts where CheckMemory would fail.
func NeedMemory(bytes float64, what, wayRound string) {
	if err := CheckMemory(bytes, what, wayRound); err != nil {
		Abort(err)
	}
}

// Scratch returns rows × cols zeros, or aborts. Large blocks come from the system, where
// failure is an error and release gives the memory back at once.
func Scratch(rows, cols int, what, wayRound string) (data []float64, release func()) {
	bytes := 8 * float64(rows) * float64(cols)
	if bytes < checkedBytes {
		return make([]float64, rows*cols), func() {}
	}
	NeedMemory(bytes, what, wayRound)
	mapped, release, err := platform.MapZeros(8 * rows * cols)
	if err != nil {
		Abort(Errorf(NoMemory, "%s needs %s, which the system refused (%v); %s", what, formatBytes(bytes), err, wayRound))
	}
	return unsafe.Slice((*float64)(unsafe.Pointer(&mapped[0])), rows*cols), release
}

func availableBytes() float64 {
	memory, addresses := platform.Available()
	return min(memory, addresses)
}

func formatBytes(bytes float64) string {
	value := bytes / (1 << 20)
	for _, unit := range []string{"MiB", "GiB"} {
		if value < 1024 {
			return fmt.Sprintf("%.1f %s", value, unit)
		}
		value /= 1024
	}
	return fmt.Sprintf("%.4g TiB", value)
}
