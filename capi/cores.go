package main

import (
	"runtime"
	"strconv"
	"strings"
	"sync"

	"reshapeot/internal/capi/platform"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/work"
)

// cores makes GOMAXPROCS follow the threads that running jobs may use, so that
// their limit binds the garbage collector too. One more processor serves the
// callers, whose short calls would otherwise queue behind the workers.
var cores struct {
	sync.Mutex
	allowed, claimed, provided int
	// The runtime never ends a thread, so it has those for this many cores.
	mostProvided int
}

// cpuError fails every job, so that a misspelt setting is not passed over.
var cpuError error

func init() {
	cpuError = cost.UseInstructions(platform.Getenv("RESHAPEOT_CPU"))
	cores.allowed = runtime.GOMAXPROCS(0)
	provideCores(1)
}

// threadLimit resolves a call's setting.
func threadLimit(threads int) (int, error) {
	if threads == 0 {
		var err error
		if text := platform.Getenv("RESHAPEOT_NUM_THREADS"); text == "" {
			// joblib and Dask set this in their workers. It may be a list, and is not ours to refuse.
			if outermost, _, _ := strings.Cut(platform.Getenv("OMP_NUM_THREADS"), ","); outermost != "" {
				threads, _ = strconv.Atoi(outermost)
			}
		} else if threads, err = strconv.Atoi(text); err != nil || threads < 0 {
			return 0, work.Invalidf("RESHAPEOT_NUM_THREADS is %.40q; it must be a whole number, or 0 for all cores", text)
		}
	}
	if threads <= 0 {
		return cores.allowed, nil
	}
	return min(threads, cores.allowed), nil
}

// claimCores adds to the threads in use, or takes away. Under a memory cap it may
// provide fewer, since the runtime dies if it cannot make a thread.
func claimCores(threads int) {
	cores.Lock()
	defer cores.Unlock()
	cores.claimed += threads
	needed := min(cores.claimed, cores.allowed)
	for needed > cores.mostProvided && !platform.HasRoomForThreads(needed-cores.mostProvided) {
		needed = (needed + cores.mostProvided) / 2
	}
	if needed > cores.provided {
		provideCores(needed)
	}
}

// dropSpareCores stops the world if there are any, so only long jobs call it.
func dropSpareCores() {
	cores.Lock()
	defer cores.Unlock()
	if needed := max(cores.claimed, 1); needed < cores.provided {
		provideCores(needed)
	}
}

func provideCores(count int) {
	cores.provided, cores.mostProvided = count, max(count, cores.mostProvided)
	runtime.GOMAXPROCS(count + 1)
}
