package main

// #include <stdlib.h>
// #include "startup.h"
// static const char *threads_variable(void) { return getenv("RESHAPEOT_NUM_THREADS"); }
import "C"

import (
	"runtime"
	"strconv"
	"strings"
	"sync"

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

func init() {
	C.runtime_restore_file_limit()
	cores.allowed = runtime.GOMAXPROCS(0)
	provideCores(1)
}

// threadLimit resolves a call's setting. The variable is read through C, since Go
// sees only the environment that the process started with.
func threadLimit(threads int) (int, error) {
	if threads == 0 {
		if text := strings.TrimSpace(C.GoString(C.threads_variable())); text != "" {
			var err error
			if threads, err = strconv.Atoi(text); err != nil || threads < 0 {
				return 0, work.Invalidf("RESHAPEOT_NUM_THREADS is %.40q; it must be a whole number, or 0 for all cores", text)
			}
		}
	}
	if threads == 0 {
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
	for needed > cores.mostProvided && !C.runtime_has_room_for_threads(C.int(needed-cores.mostProvided)) {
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
