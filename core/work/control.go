package work

import (
	"runtime"
	"runtime/debug"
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
	// spare counts the threads of the whole call that have nothing to do.
	spare    *atomic.Int64
	progress atomic.Pointer[Progress]
}

// NewControl allows up to threads cores, or all of them for 0.
func NewControl(threads int) *Control {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	c := &Control{threads: threads, cancelled: new(atomic.Bool), spare: new(atomic.Int64)}
	c.spare.Store(int64(threads - 1))
	return c
}

// Sub controls a part of the work: it is cancelled with c, has its own thread
// limit, and keeps its progress reports to itself.
func (c *Control) Sub(threads int) *Control {
	return &Control{Gram: c.Gram, threads: max(1, min(threads, c.threads)), cancelled: c.cancelled, spare: c.spare}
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
