//go:build windows

package platform

import (
	"errors"
	"io/fs"
	"math"
	"os"
	"unsafe"

	"golang.org/x/sys/windows"
)

var globalMemoryStatus = windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx")

// memoryStatus is MEMORYSTATUSEX.
type memoryStatus struct {
	length, _          uint32
	_, availPhys       uint64
	_, availPageFile   uint64
	_, availVirtual, _ uint64
}

// Available counts physical memory, as far as the process may still commit it.
func Available() (memory, addresses float64) {
	status := memoryStatus{length: uint32(unsafe.Sizeof(memoryStatus{}))}
	if ok, _, _ := globalMemoryStatus.Call(uintptr(unsafe.Pointer(&status))); ok == 0 {
		return math.Inf(1), math.Inf(1)
	}
	return float64(min(status.availPhys, status.availPageFile)), float64(status.availVirtual)
}

// AdviseLargePages does nothing: they take a privilege here.
func AdviseLargePages([]byte) {}

// MapZeros takes its pages from the system.
func MapZeros(size int) (block []byte, release func(), err error) {
	address, err := windows.VirtualAlloc(0, uintptr(size), windows.MEM_RESERVE|windows.MEM_COMMIT, windows.PAGE_READWRITE)
	if err != nil {
		return nil, nil, err
	}
	start := *(**byte)(unsafe.Pointer(&address))
	return unsafe.Slice(start, size), func() { _ = windows.VirtualFree(address, 0, windows.MEM_RELEASE) }, nil
}

// OpenToRead is os.Open.
func OpenToRead(path string) (*os.File, error) { return os.Open(path) }

// CheckWritable is for a file that is about to be replaced.
func CheckWritable(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err == nil {
		err = file.Close()
	}
	return err
}

// Cause is the system's part of an error, without the path; or nil. The common ones are put
// in C's words, by which the bindings know them.
func Cause(err error) error {
	var errno windows.Errno
	switch {
	case !errors.As(err, &errno):
		return nil
	case errors.Is(errno, fs.ErrNotExist):
		return errors.New("no such file or directory")
	case errors.Is(errno, fs.ErrPermission):
		return errors.New("permission denied")
	case errno == windows.ERROR_DISK_FULL:
		return errors.New("no space left on device")
	}
	return errno
}
