package work

import (
	"sync"
	"sync/atomic"
)

// For calls body for each task in [0, tasks) and polls between tasks. No two
// bodies with the same worker number, which is below Threads, run at once. Tasks
// are handed out as workers come free, so results must not depend on who ran what.
// If a body fails, For waits for the others and then aborts with its error.
//
// Loops may be nested. They share the call's threads: each takes on those that come free.
func (c *Control) For(tasks int, body func(worker, task int)) {
	workers := min(c.threads, tasks)
	if workers <= 1 {
		for task := range tasks {
			c.Poll()
			body(0, task)
		}
		return
	}
	l := &loop{Control: c, tasks: tasks, body: body, workers: workers, recruited: 1}
	l.drain(0)
	// This waits only for the workers that have begun. Waking a thread can take longer
	// than the work did, and a latecomer finds nothing to do.
	if !l.running.TryLock() {
		c.spare.Add(1)
		l.running.Lock()
		c.spare.Add(-1)
	}
	l.running.Unlock()
	if err := l.failure.Load(); err != nil {
		Abort(err)
	}
}

// loop is the state of a For. Only its worker 0 recruits others.
type loop struct {
	*Control
	body                      func(worker, task int)
	tasks, workers, recruited int
	next                      atomic.Int64
	failure                   atomic.Pointer[Error]
	running                   sync.RWMutex
}

func (l *loop) drain(worker int) {
	l.running.RLock()
	defer l.running.RUnlock()
	err := Run(func() error {
		for task := int(l.next.Add(1) - 1); task < l.tasks && l.failure.Load() == nil; task = int(l.next.Add(1) - 1) {
			l.Poll()
			if worker == 0 && task+1 < l.tasks {
				l.recruit()
			}
			l.body(worker, task)
		}
		return nil
	})
	if err != nil {
		l.failure.CompareAndSwap(nil, AsError(err))
	}
}

func (l *loop) recruit() {
	for l.recruited < l.workers {
		spare := l.spare.Load()
		if spare <= 0 || !l.spare.CompareAndSwap(spare, spare-1) {
			return
		}
		go func(worker int) {
			defer l.spare.Add(1)
			l.drain(worker)
		}(l.recruited)
		l.recruited++
	}
}

// Spans is For over [0, length) cut into pieces of at most size.
func (c *Control) Spans(length, size int, body func(worker, lo, hi int)) {
	c.For((length+size-1)/size, func(worker, task int) {
		body(worker, task*size, min(length, (task+1)*size))
	})
}

// Together is For over jobs that do not wait for each other.
func (c *Control) Together(jobs ...func()) {
	c.For(len(jobs), func(_, k int) { jobs[k]() })
}
