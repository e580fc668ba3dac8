//go:build linux

package platform

import (
	"io/fs"
	"math"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// Available is the least of what the machine and the cgroups allow, and what the resource limits do.
func Available() (memory, addresses float64) {
	root := os.DirFS("/")
	addresses = math.Inf(1)
	for resource, key := range map[int]string{unix.RLIMIT_AS: "VmSize:", unix.RLIMIT_DATA: "VmData:"} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) == nil && limit.Cur != unix.RLIM_INFINITY {
			addresses = min(addresses, float64(limit.Cur)-1024*readNumber(root, "proc/self/status", key, 0))
		}
	}
	return min(machineBytes(root), cgroupBytes(root)), addresses
}

// AdviseLargePages is for a block that begins on a page and is about to be written.
func AdviseLargePages(block []byte) { _ = unix.Madvise(block, unix.MADV_HUGEPAGE) }

func machineBytes(root fs.FS) float64 {
	const addressSpaceKiB = 1 << 37
	return 1024 * readNumber(root, "proc/meminfo", "MemAvailable:", addressSpaceKiB)
}

// cgroupBytes checks the process's cgroup and its ancestors, in both versions of
// the interface. Cached files and reclaimable slab count as free, since the kernel drops them first.
func cgroupBytes(root fs.FS) float64 {
	available := math.Inf(1)
	memberships, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(memberships)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 {
			continue
		}
		mount, limit, usage, prefix := "sys/fs/cgroup", "memory.max", "memory.current", ""
		if slices.Contains(strings.Split(fields[1], ","), "memory") {
			mount, limit, usage, prefix = "sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"
		} else if fields[1] != "" {
			continue
		}
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			read := func(file, key string, otherwise float64) float64 {
				return readNumber(root, path.Join(mount, group, file), key, otherwise)
			}
			// Beyond memory.high the process crawls. Version 1 shows the limits of hidden ancestors in its statistics.
			unlimited := math.Inf(1)
			most := min(read(limit, "", unlimited), read("memory.high", "", unlimited), read("memory.stat", "hierarchical_memory_limit ", unlimited))
			if most < 1<<60 {
				room := most - read(usage, "", 0)
				for _, cache := range []string{"inactive_file ", "active_file ", "slab_reclaimable "} {
					room += read("memory.stat", prefix+cache, 0)
				}
				available = min(available, room)
			}
			if group == "/" {
				break
			}
		}
	}
	return available
}

// readNumber finds the number that follows key at the start of a line.
func readNumber(root fs.FS, file, key string, otherwise float64) float64 {
	text, _ := fs.ReadFile(root, file)
	for line := range strings.Lines(string(text)) {
		if rest, ok := strings.CutPrefix(line, key); ok {
			word, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			if number, err := strconv.ParseFloat(word, 64); err == nil {
				return number
			}
		}
	}
	return otherwise
}
