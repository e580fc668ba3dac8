/* What the C and the Go half of one call share. */
#ifndef RESHAPEOT_BRIDGE_H
#define RESHAPEOT_BRIDGE_H

#include <stdbool.h>

#include "platform/platform.h"
#include "reshapeot.h"

typedef struct bridge {
    /* For C alone. */
    reshapeot_call *call;
    host_signals host_mask;
    bool in_go;

    /* From C to Go. */
    int32_t threads, index_base;
    bool has_kernel, cancel;

    /* From Go to C. `job` is nonzero for as long as one runs. */
    uintptr_t job;
    bool wants_gram;
    reshapeot_gram gram;
    char stage[48];
    int64_t iteration;
    double fraction;
    reshapeot_status status;
    char message[RESHAPEOT_MESSAGE_SIZE];
} bridge;

/* Checks the call and tells whether Go may be entered. */
bool bridge_open(bridge *b, reshapeot_call *call);

/* Sees a job through to its end, if one was started, and delivers the message. */
reshapeot_status bridge_close(bridge *b);

/* The body of a public function: calls go_function(bridge, ...). */
#define RETURN_FROM_GO(call, go_function, ...)                                                     \
    bridge b_;                                                                                     \
    if (bridge_open(&b_, call))                                                                    \
        go_function(&b_, __VA_ARGS__);                                                             \
    return bridge_close(&b_)

/* No object lives in the first page, and Go takes such an address for corruption. */
enum { BRIDGE_LOWEST_ADDRESS = 4096 };

/* A larger count is taken for a mistake, before anything is written. */
enum { BRIDGE_MOST_PROBLEMS = 1 << 30 };

/* A caller's pointer as Go can take it, which is without const. */
static inline void *borrow(const void *pointer) {
    return (uintptr_t)pointer < BRIDGE_LOWEST_ADDRESS ? NULL : (void *)pointer;
}

/* Where a handle will go: it stays NULL unless the call succeeds. */
#define CLEAR(handle)                                                                              \
    do {                                                                                           \
        if (handle)                                                                                \
            *(handle) = NULL;                                                                      \
    } while (0)

/* The body of an init function: as much of the defaults as the caller has room for. */
void bridge_init(void *target, size_t size, const void *defaults, size_t known_size);

#endif
