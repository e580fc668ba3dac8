package work

import (
	"strings"
	"sync/atomic"
	"testing"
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
