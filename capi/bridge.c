#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "_cgo_export.h"

/* Just under two of Go's slices, so that every second one reports. */
static const double progress_interval = 0.048;

__attribute__((format(printf, 3, 4))) static bool fail(bridge *b, reshapeot_status status,
                                                       const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(b->message, sizeof b->message, format, arguments);
    va_end(arguments);
    b->status = status;
    return false;
}

static bool is_cancelled(const reshapeot_call *call) {
    return call && __atomic_load_n(&call->cancelled, __ATOMIC_RELAXED);
}

EXPORTED
void reshapeot_cancel(reshapeot_call *call) {
    if (call)
        __atomic_store_n(&call->cancelled, 1, __ATOMIC_RELAXED);
}

static bool enter_go(bridge *b) {
    if (runtime_was_left_behind())
        return fail(b, RESHAPEOT_FORKED,
                    "this process was forked after libreshapeot was first used, and the library's threads "
                    "did not come along; fork before the first call, or call exec in the child");
    signals_hold(&b->host_mask);
    b->in_go = true;
    const char *obstacle = runtime_start();
    return !obstacle || fail(b, RESHAPEOT_NO_MEMORY, "%s", obstacle);
}

static void leave_go(bridge *b) {
    if (b->in_go)
        signals_release(&b->host_mask);
    b->in_go = false;
}

static bool read_call(bridge *b, reshapeot_call *call) {
    /* A call that was never prepared can still hold a message; a shorter one cannot. */
    if (call->size == 0 || call->size >= sizeof *call)
        b->call = call;
    if (call->size != sizeof *call)
        return fail(b, RESHAPEOT_INVALID,
                    "call.size is %.0f but this library knows %d; prepare it with reshapeot_call_init, "
                    "and use a library as new as the header", (double)call->size, (int)sizeof *call);
    if (call->threads < 0)
        return fail(b, RESHAPEOT_INVALID, "threads is %d; it must be positive, or 0 for the default", call->threads);
    if (call->index_base != 0 && call->index_base != 1)
        return fail(b, RESHAPEOT_INVALID, "call.index_base is %d; it must be 0 or 1", call->index_base);
    b->threads = call->threads;
    b->index_base = call->index_base;
    b->has_kernel = call->kernel != NULL;
    b->cancel = is_cancelled(call);
    return true;
}

bool bridge_open(bridge *b, reshapeot_call *call) {
    *b = (bridge){.fraction = NAN, .stage = "working"};
    return (!call || read_call(b, call)) && enter_go(b);
}

/* Runs the callbacks that are due, and tells whether the call is to go on. */
static bool serve_callbacks(const bridge *b, double *last_report) {
    const reshapeot_call *call = b->call;
    if (is_cancelled(call))
        return false;
    if (b->wants_gram && (!call->kernel || call->kernel(&b->gram, call->kernel_data)))
        return false;
    if (call->progress && !is_cancelled(call) && monotonic_seconds() - *last_report >= progress_interval) {
        reshapeot_progress progress = {b->stage, b->iteration, b->fraction};
        if (call->progress(&progress, call->progress_data))
            return false;
        *last_report = monotonic_seconds();
    }
    return !is_cancelled(call);
}

reshapeot_status bridge_close(bridge *b) {
    double last_report = b->job ? monotonic_seconds() : 0;
    while (b->job) {
        goAwaitJob(b);
        if (!b->job)
            break;
        leave_go(b);
        if (b->call && !b->cancel)
            b->cancel = !serve_callbacks(b, &last_report);
        if (!enter_go(b)) /* a callback forked, and this is the child */
            break;
    }
    leave_go(b);
    if (b->call)
        strcpy(b->call->message, b->message);
    return b->status;
}

void bridge_init(void *target, size_t size, const void *defaults, size_t known_size) {
    if (!target || size < sizeof size)
        return;
    memcpy(target, defaults, size < known_size ? size : known_size);
    memcpy(target, &size, sizeof size);
}
