package work

import (
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// Progress is the latest report of a computation.
type Progress struct {
	Stage     string
	Iteration int64
	Fraction  float64 // NaN when unknown
}

// GramFunc fills out, row-major, with a user's kernel between the rows of left
// and right, which are row-major with the given number of features.
type GramFunc func(left, right []float64, features int, out []float64) error

// Control steers one call. Its methods are safe from any goroutine.
type Control struct {
	// Gram is the user's kernel, if the call came with one.
	Gram GramFunc

	threads   int
	cancelled *atomic.Bool
	progress  atomic.Pointer[Progress]
}

// NewControl allows up to threads cores, or all of them for 0.
func NewControl(threads int) *Control {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	return &Control{threads: threads, cancelled: new(atomic.Bool)}
}

// Sub controls a part of the work: it is cancelled with c, has its own thread
// limit, and keeps its progress reports to itself.
func (c *Control) Sub(threads int) *Control {
	return &Control{Gram: c.Gram, threads: max(1, min(threads, c.threads)), cancelled: c.cancelled}
}

// Threads is the most goroutines that For runs at once.
func (c *Control) Threads() int { return c.threads }

// Cancel makes the computation unwind at its next Poll.
func (c *Control) Cancel() { c.cancelled.Store(true) }

// Poll unwinds to Run if the call was cancelled. It costs one atomic load.
func (c *Control) Poll() {
	if c.cancelled.Load() {
		Abort(Errorf(Cancelled, "the call was cancelled"))
	}
}

// Report publishes progress and polls.
func (c *Control) Report(stage string, iteration int64, fraction float64) {
	c.progress.Store(&Progress{stage, iteration, fraction})
	c.Poll()
}

// Progress is the latest report, or nil.
func (c *Control) Progress() *Progress { return c.progress.Load() }

// Abort unwinds to the nearest Run, which returns err.
func Abort(err error) { panic(AsError(err)) }

// Run calls body and returns its error, that of an Abort, or an Internal one for
// any other panic or memory fault.
func Run(body func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case *Error:
			err = cause
		default:
			err = Errorf(Internal, "internal error: %v\n%s", cause, debug.Stack())
		}
	}()
	return body()
}

// For calls body for each task in [0, tasks) and polls between tasks. No two
// bodies with the same worker number, which is below Threads, run at once. Tasks
// are handed out as workers come free, so results must not depend on who ran what.
// If a body fails, For waits for the others and then aborts with its error.
func (c *Control) For(tasks int, body func(worker, task int)) {
	workers := min(c.threads, tasks)
	if workers <= 1 {
		for task := range tasks {
			c.Poll()
			body(0, task)
		}
		return
	}
	var (
		next    atomic.Int64
		failure atomic.Pointer[Error]
		running sync.RWMutex
	)
	drain := func(worker int) {
		running.RLock()
		defer running.RUnlock()
		err := Run(func() error {
			for task := int(next.Add(1) - 1); task < tasks && failure.Load() == nil; task = int(next.Add(1) - 1) {
				c.Poll()
				body(worker, task)
			}
			return nil
		})
		if err != nil {
			failure.CompareAndSwap(nil, AsError(err))
		}
	}
	for worker := 1; worker < workers; worker++ {
		go drain(worker)
	}
	drain(0)
	// This waits only for the workers that have begun. Waking a thread can take longer
	// than the work did, and a latecomer finds nothing to do.
	running.Lock()
	defer running.Unlock()
	if err := failure.Load(); err != nil {
		Abort(err)
	}
}

// Spans is For over [0, length) cut into pieces of at most size.
func (c *Control) Spans(length, size int, body func(worker, lo, hi int)) {
	c.For((length+size-1)/size, func(worker, task int) {
		body(worker, task*size, min(length, (task+1)*size))
	})
}
