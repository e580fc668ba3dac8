// Package platform holds the library's C code for each operating system; see platform.h.
package platform

// #cgo CPPFLAGS: -D_GNU_SOURCE
// #cgo CFLAGS: -std=gnu11
// #include <stdlib.h>
// #include "platform.h"
import "C"

import (
	"strings"
	"unsafe"
)

func init() { C.runtime_has_started() }

// Getenv is the present value of a variable, without surrounding space.
func Getenv(name string) string {
	var value [64]C.char
	ended := name + "\x00"
	C.environment_read((*C.char)(unsafe.Pointer(unsafe.StringData(ended))), &value[0], C.size_t(len(value)))
	return strings.TrimSpace(C.GoString(&value[0]))
}

// HasRoomForThreads tells whether so many more would get their stacks.
func HasRoomForThreads(count int) bool { return bool(C.runtime_has_room_for_threads(C.int(count))) }
