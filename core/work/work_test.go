package work

import (
	"math"
	"strings"
	"sync/atomic"
	"testing"
	"testing/fstest"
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

func TestCgroupLimits(t *testing.T) {
	for want, files := range map[float64]map[string]string{
		math.Inf(1): {"proc/self/cgroup": "0::/a\n", "sys/fs/cgroup/a/memory.max": "max\n"},
		450: {
			"proc/self/cgroup":               "0::/a/b\n",
			"sys/fs/cgroup/a/b/memory.max":   "5000\n",
			"sys/fs/cgroup/a/memory.max":     "1000\n",
			"sys/fs/cgroup/a/memory.current": "700\n",
			"sys/fs/cgroup/a/memory.stat":    "anon 550\ninactive_file 100\nactive_file 50\n",
		},
		// In a container, the group's own folder is the root of the mount.
		300: {
			"proc/self/cgroup":                           "5:cpu:/x\n4:memory:/outside\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "900\n",
			"sys/fs/cgroup/memory/memory.usage_in_bytes": "600\n",
		},
	} {
		root := fstest.MapFS{}
		for name, text := range files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := cgroupBytes(root); got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}
