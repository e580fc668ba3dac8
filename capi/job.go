package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"math"
	"runtime"
	"runtime/cgo"
	"time"
	"unicode/utf8"
	"unsafe"

	"reshapeot/internal/core/work"
)

// The longest that the caller's thread stays in Go, deaf to signals.
const slice = 25 * time.Millisecond

var errCancelled = work.Errorf(work.Cancelled, "the call was cancelled")

// job is one long call. Its body runs on a goroutine of its own and uses ctl and
// the converters; all else belongs to the caller's thread.
type job struct {
	ctl       *work.Control
	indexBase int
	borrower
	// Handles are made only when the call is known to succeed, so none leaks.
	gifts []gift

	done    chan error
	stopped error
	grams   chan *gramRequest
	pending *gramRequest
	pins    runtime.Pinner
}

type gift struct {
	place  *uintptr
	object any
}

type gramRequest struct {
	left, right, out []float64
	features         int
	answer           chan error
}

// answer runs a short body on the caller's thread.
func answer(b *C.bridge, body func()) {
	report(b, work.Run(func() error { body(); return nil }))
}

// newJob gives nil, and reports why, if no job may start.
func newJob(b *C.bridge) *job {
	threads, err := threadLimit(int(b.threads))
	if b.cancel {
		err = errCancelled
	}
	if err = cmp.Or(err, cpuError, work.CheckHeap()); err != nil {
		report(b, err)
		return nil
	}
	return &job{ctl: work.NewControl(threads), indexBase: int(b.index_base)}
}

// startJob starts a body that bridge_close then waits for.
func startJob(b *C.bridge, body func(j *job) error) {
	if j := newJob(b); j != nil {
		j.start(b, body)
	}
}

// runHere is start for a body that is over sooner than another thread would wake.
func (j *job) runHere(b *C.bridge, body func(j *job) error) {
	j.ctl = j.ctl.Sub(1)
	report(b, work.Run(func() error {
		if err := body(j); err != nil {
			return err
		}
		return j.handOver()
	}))
}

func (j *job) start(b *C.bridge, body func(j *job) error) {
	threads := j.ctl.Threads()
	claimCores(threads)
	j.done = make(chan error, 1)
	if b.has_kernel {
		j.grams = make(chan *gramRequest)
		j.ctl.Gram = j.askForGram
	}
	b.job = C.uintptr_t(cgo.NewHandle(j))
	go func() {
		err := work.Run(func() error { return body(j) })
		claimCores(-threads)
		j.done <- err
	}()
}

// goAwaitJob returns when the job ends, needs a Gram block, or a slice is over.
//
//export goAwaitJob
func goAwaitJob(b *C.bridge) {
	j := cgo.Handle(b.job).Value().(*job)
	if b.cancel {
		j.stop(errCancelled)
	}
	j.answerGram(b, j.stopped)

	timer := time.NewTimer(slice)
	defer timer.Stop()
	select {
	case err := <-j.done:
		cgo.Handle(b.job).Delete()
		b.job = 0
		if err = cmp.Or(j.stopped, err); err == nil {
			err = work.Run(j.handOver)
		}
		report(b, err)
		return
	case j.pending = <-j.grams:
		j.showGram(b)
	case <-timer.C:
		dropSpareCores()
	}
	if j.stopped == nil {
		j.stop(work.CheckHeap())
	}
	if progress := j.ctl.Progress(); progress != nil {
		copyText(b.stage[:], progress.Stage)
		b.iteration, b.fraction = C.int64_t(progress.Iteration), C.double(progress.Fraction)
	}
}

// stop ends the job, unless reason is nil.
func (j *job) stop(reason error) {
	if reason != nil {
		j.stopped = reason
		j.ctl.Cancel()
	}
}

// give returns a function that has a handle stored in the argument called name.
func give[Handle any](j *job, name string, place *Handle) func(object any) {
	need(name, place)
	return func(object any) {
		j.gifts = append(j.gifts, gift{(*uintptr)(unsafe.Pointer(place)), object})
	}
}

func (j *job) handOver() error {
	for _, gift := range j.gifts {
		*gift.place = newHandle(gift.object)
	}
	return nil
}

func (j *job) askForGram(left, right []float64, features int, out []float64) error {
	if len(out) == 0 {
		return nil
	}
	// So that a callback which skips an entry is found out.
	for k := range out {
		out[k] = math.NaN()
	}
	request := &gramRequest{left, right, out, features, make(chan error, 1)}
	j.grams <- request
	return <-request.answer
}

func (j *job) showGram(b *C.bridge) {
	pinned := func(values []float64) *C.double {
		j.pins.Pin(unsafe.SliceData(values))
		return (*C.double)(unsafe.SliceData(values))
	}
	points := func(values []float64) C.reshapeot_matrix {
		features := j.pending.features
		return C.reshapeot_matrix{data: pinned(values), rows: C.int64_t(len(values) / max(features, 1)), cols: C.int64_t(features)}
	}
	b.gram = C.reshapeot_gram{left: points(j.pending.left), right: points(j.pending.right), out: pinned(j.pending.out)}
	b.wants_gram = true
}

func (j *job) answerGram(b *C.bridge, err error) {
	if j.pending != nil {
		b.gram, b.wants_gram = C.reshapeot_gram{}, false
		j.pins.Unpin()
		j.pending.answer <- err
		j.pending = nil
	}
}

func report(b *C.bridge, err error) {
	if err != nil {
		failure := work.AsError(err)
		b.status = C.reshapeot_status(failure.Kind)
		copyText(b.message[:], failure.Message(int(b.index_base)))
	}
}

// copyText stores as many whole characters as fit, and a terminating zero.
func copyText(into []C.char, text string) {
	length := min(len(text), len(into)-1)
	for length > 0 && length < len(text) && !utf8.RuneStart(text[length]) {
		length--
	}
	for k := range length {
		into[k] = C.char(text[k])
	}
	into[length] = 0
}
