package main

import (
	"math/rand/v2"
	"sync"

	"reshapeot/internal/core/work"
)

// handles maps what C holds as a pointer to what it stands for. An id is never
// used twice, so a stale one cannot reach another object. The random start keeps
// apart the ids of two copies of the library, as in a forked child, and the high
// bit keeps them apart from addresses.
var handles = struct {
	sync.Mutex
	last    uintptr
	objects map[uintptr]any
}{last: 1<<62 | uintptr(rand.Uint64N(1<<57))<<4, objects: map[uintptr]any{}}

func newHandle(object any) uintptr {
	handles.Lock()
	defer handles.Unlock()
	handles.last += 16 // aligned, like a pointer
	handles.objects[handles.last] = object
	return handles.last
}

// lookUp returns the object of the argument called name, or aborts.
func lookUp[T any](name string, id uintptr) T {
	handles.Lock()
	defer handles.Unlock()
	return find[T](name, id)
}

// release forgets a handle. Calls that have looked it up keep the object alive.
func release[T any](name string, id uintptr) {
	handles.Lock()
	defer handles.Unlock()
	find[T](name, id)
	delete(handles.objects, id)
}

func find[T any](name string, id uintptr) T {
	stored, exists := handles.objects[id]
	object, rightKind := stored.(T)
	switch {
	case id == 0:
		work.Abort(work.Errorf(work.BadHandle, "%s is NULL", name))
	case !exists:
		work.Abort(work.Errorf(work.BadHandle, "%s was freed, or is not a handle of this library", name))
	case !rightKind:
		work.Abort(work.Errorf(work.BadHandle, "%s is a handle of another kind", name))
	}
	return object
}
