package work

import (
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

func kindOf(err error) Kind {
	if err == nil {
		return 0
	}
	return AsError(err).Kind
}

func TestAPanicInAWorkerBecomesAnError(t *testing.T) {
	var empty []int
	err := Run(func() error {
		NewControl(4).For(100, func(_, task int) { empty[task]++ })
		return nil
	})
	if kindOf(err) != Internal || !strings.Contains(err.Error(), "index out of range") {
		t.Fatal(err)
	}
}

func TestCancellingReachesSubControls(t *testing.T) {
	ctl := NewControl(3)
	var ran atomic.Int64
	err := Run(func() error {
		ctl.Sub(2).For(1000, func(int, int) {
			ran.Add(1)
			ctl.Cancel()
		})
		return nil
	})
	if kindOf(err) != Cancelled || ran.Load() > 2 {
		t.Fatalf("%v after %d tasks", err, ran.Load())
	}
}

func TestMessagesCountFromTheHostsBase(t *testing.T) {
	if got := AsError(Invalidf("a[%d] of %d", Index(0), 5)).Message(1); got != "a[1] of 5" {
		t.Fatal(got)
	}
}

func TestAnImpossibleSizeIsRefused(t *testing.T) {
	err := Run(func() error {
		Scratch(1<<31, 1<<31, "the thing", "ask for less")
		return nil
	})
	if kindOf(err) != NoMemory || !strings.Contains(err.Error(), "TiB") || !strings.Contains(err.Error(), "ask for less") {
		t.Fatal(err)
	}
}

func TestNestedLoopsShareTheThreads(t *testing.T) {
	const threads = 3
	ctl := NewControl(threads)
	var running, most, done atomic.Int64
	ctl.For(5, func(_, outer int) {
		ctl.For(10*outer, func(int, int) {
			if now := running.Add(1); now > most.Load() {
				most.Store(now)
			}
			time.Sleep(time.Millisecond)
			running.Add(-1)
			done.Add(1)
		})
	})
	if most.Load() > threads || done.Load() != 100 {
		t.Fatalf("%d tasks ran, up to %d at once", done.Load(), most.Load())
	}
}

// Both threads are taken when the inner loop starts, and it cannot end on one.
func TestAnInnerLoopTakesOnAThreadThatComesFree(t *testing.T) {
	ctl, started := NewControl(2), make(chan bool)
	var helped atomic.Bool
	ctl.Together(
		func() {
			ctl.For(10_000, func(worker, task int) {
				if task == 0 {
					close(started)
				}
				if worker > 0 {
					helped.Store(true)
				}
				if !helped.Load() {
					time.Sleep(time.Millisecond)
				}
			})
		},
		func() { <-started },
	)
	if !helped.Load() {
		t.Fatal("the loop stayed on one thread")
	}
}

func TestALargeHeapLeavesLessRoomForGarbage(t *testing.T) {
	if small, usual, large := garbagePercent(1<<20), garbagePercent(1<<28), garbagePercent(1<<32); small <= usual || usual <= large {
		t.Fatal(small, usual, large)
	}
}
