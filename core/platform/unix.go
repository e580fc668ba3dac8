//go:build unix

package platform

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// MapZeros takes its pages from the system.
func MapZeros(size int) (block []byte, release func(), err error) {
	if block, err = unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON); err != nil {
		return nil, nil, err
	}
	AdviseLargePages(block)
	return block, func() { _ = unix.Munmap(block) }, nil
}

// OpenToRead does not wait for the writer of a named pipe.
func OpenToRead(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_RDONLY|unix.O_NONBLOCK, 0)
}

// CheckWritable is for a file that is about to be replaced, which its permissions would not prevent.
func CheckWritable(path string) error { return unix.Access(path, unix.W_OK) }

// Cause is the system's part of an error, without the path; or nil.
func Cause(err error) error {
	if errno := unix.Errno(0); errors.As(err, &errno) {
		return errno
	}
	return nil
}
