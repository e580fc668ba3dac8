package work

import (
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"time"

	"reshapeot/internal/core/platform"
)

// A heap this small is not what exhausts a process.
const harmlessHeapBytes = 32 << 20

// lastHeapCheck is the latest that passed. It spares most calls asking the system.
var lastHeapCheck struct {
	sync.Mutex
	time, glance time.Time
	held         float64
	percent      int
}

// CheckHeap is the net under CheckMemory, for a heap that grows in pieces too small
// to be checked. Call it every few tens of milliseconds of work. It makes the
// collector keep garbage within what is available, and fails when what is alive
// comes close to that.
func CheckHeap() error {
	lastHeapCheck.Lock()
	defer lastHeapCheck.Unlock()
	// Calls that follow each other this closely have not allocated much in between.
	now := time.Now()
	if now.Sub(lastHeapCheck.glance) < time.Millisecond {
		return nil
	}
	held, _ := heapBytes()
	if held < lastHeapCheck.held+checkedBytes && now.Sub(lastHeapCheck.time) < time.Second {
		lastHeapCheck.glance = now
		return nil
	}
	paceCollector()
	held, room := heapRoom()
	if room < reserveBytes && held > harmlessHeapBytes {
		debug.FreeOSMemory()
		// Below the reserve, so that what CheckMemory granted is not taken back.
		if held, room = heapRoom(); room < reserveBytes*3/4 && held > harmlessHeapBytes {
			return Errorf(NoMemory, "the library holds %s and needs more memory, but only %s is left; free results and metrics, or use fewer points or problems at once",
				formatBytes(held), formatBytes(max(room, 0)))
		}
	}
	debug.SetMemoryLimit(int64(max(held+room-reserveBytes, harmlessHeapBytes)))
	lastHeapCheck.time, lastHeapCheck.held = time.Now(), held
	return nil
}

func paceCollector() {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	if percent := garbagePercent(live[0].Value.Uint64()); percent != lastHeapCheck.percent {
		lastHeapCheck.percent = percent
		debug.SetGCPercent(percent)
	}
}

// garbagePercent is by how much a heap may outgrow what is alive.
func garbagePercent(liveBytes uint64) int {
	switch {
	case liveBytes < checkedBytes:
		return 500 // at Go's 4 MiB, collecting takes a quarter of the time of a small solve
	case liveBytes < 1<<30:
		return 100
	}
	return 20 // so much is long lists of numbers, which cost a collection nothing
}

// heapRoom is by how much the heap can grow in small pieces. Pages that it gave back
// still count against the resource limits, but it can use them again.
func heapRoom() (held, room float64) {
	memory, addresses := platform.Available()
	held, givenBack := heapBytes()
	return held, min(memory, addresses+givenBack)
}

func heapBytes() (held, givenBack float64) {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	givenBack = float64(samples[1].Value.Uint64())
	return float64(samples[0].Value.Uint64()) - givenBack, givenBack
}
