package main

// #include "bridge.h"
import "C"

import "reshapeot/internal/core/course"

const usualKeep = 0.99

// ask is read with a query.
func ask(b *C.bridge, handle C.uintptr_t, given *C.reshapeot_query, result **C.reshapeot_result, body func(j *job, c *course.Course, q *C.reshapeot_query) *record) {
	read(b, handle, result, func(j *job, c *course.Course) *record {
		return body(j, c, sized("query", given, func(q *C.reshapeot_query, size C.size_t) { C.reshapeot_query_init(q, size) }))
	})
}

func spanOf(q *C.reshapeot_query) course.Span {
	return course.Span{Start: int(q.start), End: int(q.end)}
}

//export goCoursePush
func goCoursePush(b *C.bridge, handle C.uintptr_t, query *C.reshapeot_query, result **C.reshapeot_result) {
	ask(b, handle, query, result, func(j *job, c *course.Course, q *C.reshapeot_query) *record {
		return new(record).matrix("values", orAbort(c.Push(j.ctl, j.matrix("values", &q.values), spanOf(q))))
	})
}

//export goCoursePull
func goCoursePull(b *C.bridge, handle C.uintptr_t, query *C.reshapeot_query, result **C.reshapeot_result) {
	ask(b, handle, query, result, func(j *job, c *course.Course, q *C.reshapeot_query) *record {
		return new(record).matrix("values", orAbort(c.Pull(j.ctl, j.matrix("values", &q.values), spanOf(q))))
	})
}

//export goCourseFates
func goCourseFates(b *C.bridge, handle C.uintptr_t, query *C.reshapeot_query, result **C.reshapeot_result) {
	ask(b, handle, query, result, func(j *job, c *course.Course, q *C.reshapeot_query) *record {
		return new(record).matrix("values", orAbort(c.Fates(j.ctl, narrowed(j.indices("labels", &q.labels)), spanOf(q))))
	})
}

//export goCourseTransitions
func goCourseTransitions(b *C.bridge, handle C.uintptr_t, query *C.reshapeot_query, result **C.reshapeot_result) {
	ask(b, handle, query, result, func(j *job, c *course.Course, q *C.reshapeot_query) *record {
		t := orAbort(c.Transitions(j.ctl, narrowed(j.indices("labels", &q.labels)), spanOf(q)))
		return new(record).matrix("joint", t.Joint).matrix("forward", t.Forward).matrix("backward", t.Backward)
	})
}

//export goCourseInterpolate
func goCourseInterpolate(b *C.bridge, handle C.uintptr_t, query *C.reshapeot_query, result **C.reshapeot_result) {
	ask(b, handle, query, result, func(j *job, c *course.Course, q *C.reshapeot_query) *record {
		drawn := orAbort(c.Interpolate(j.ctl, float64(q.time), int(q.count), uint64(q.seed)))
		return new(record).matrix("points", drawn.Points).indices("from", drawn.From).indices("to", drawn.To)
	})
}

//export goCourseAttributions
func goCourseAttributions(b *C.bridge, handle C.uintptr_t, query *C.reshapeot_query, result **C.reshapeot_result) {
	ask(b, handle, query, result, func(j *job, c *course.Course, q *C.reshapeot_query) *record {
		return new(record).matrix("values", orAbort(c.Attributions(j.ctl, j.vector("group", &q.group), j.matrix("loadings", &q.loadings))))
	})
}

//export goCourseCoupling
func goCourseCoupling(b *C.bridge, handle C.uintptr_t, query *C.reshapeot_query, result **C.reshapeot_result) {
	ask(b, handle, query, result, func(j *job, c *course.Course, q *C.reshapeot_query) *record {
		pruned := orAbort(c.Coupling(j.ctl, int(q.step), orDefault(q.keep, usualKeep), int(q.most)))
		return new(record).entries(pruned.Sparse).number("kept", pruned.Kept).number("sampled", pruned.Sampled)
	})
}

//export goCourseSureTracks
func goCourseSureTracks(b *C.bridge, handle C.uintptr_t, query *C.reshapeot_query, result **C.reshapeot_result) {
	ask(b, handle, query, result, func(_ *job, c *course.Course, q *C.reshapeot_query) *record {
		return tracksRecord(c, float64(q.min_probability))
	})
}
