// Command capi is the shared library: it implements include/reshapeot.h by
// checking, converting and calling the core. It holds no mathematics.
//
// The folder has three parts:
//
//	entry*.c, bridge.c   the C half: every public function, and the way into Go and out
//	*.go                 the Go half: conversions, jobs, handles and records
//	platform/            what differs between systems: starting, forks, signals, linking
//
// Every public function is C, so that it can refuse a forked child and block
// signals before Go is entered. Long work runs
// as a job on a goroutine (job.go), while the caller's thread waits for it in
// slices (bridge.c). Between slices no Go frame is on that thread's stack, and
// only then do the host's callbacks and signal handlers run. Only work that is sure
// to be brief runs on the caller's thread.
//
// To add a function: declare it in the header, list it in tests/c/symbols.txt,
// wrap it with EXPORTED and RETURN_FROM_GO, and export a Go function that calls startJob.
//
// The converters report a bad argument through work.Abort. Structs stay in C
// memory and are passed by address: the runtime dies if it finds a stray value,
// such as the (double *)1 of an empty R vector, in a pointer on a Go stack.
package main

// #cgo CPPFLAGS: -I${SRCDIR}/../include -D_GNU_SOURCE
// #cgo CFLAGS: -std=gnu11
import "C"

func main() {}
