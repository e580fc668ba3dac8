/* The public functions that never enter Go. */
#include <math.h>

#include "bridge.h"

EXPORTED
const char *reshapeot_version(void) { return RESHAPEOT_VERSION; }

EXPORTED
const char *reshapeot_status_name(reshapeot_status status) {
    static const char *const names[] = {
        [RESHAPEOT_OK] = "ok",
        [RESHAPEOT_INVALID] = "invalid argument",
        [RESHAPEOT_INFEASIBLE] = "infeasible problem",
        [RESHAPEOT_NO_MEMORY] = "not enough memory",
        [RESHAPEOT_CANCELLED] = "cancelled",
        [RESHAPEOT_IO] = "input or output failed",
        [RESHAPEOT_FORMAT] = "unreadable file",
        [RESHAPEOT_BAD_HANDLE] = "bad handle",
        [RESHAPEOT_SHORT_BUFFER] = "output of the wrong size",
        [RESHAPEOT_FORKED] = "called in a forked child",
        [RESHAPEOT_INTERNAL] = "internal error",
    };
    return (size_t)status < sizeof names / sizeof *names ? names[status] : "unknown status";
}

EXPORTED
void reshapeot_call_init(reshapeot_call *call, size_t size) {
    static const reshapeot_call defaults;
    bridge_init(call, size, &defaults, sizeof defaults);
}

EXPORTED
void reshapeot_problem_init(reshapeot_problem *problem, size_t size) {
    static const reshapeot_problem defaults = {
        .reg = NAN, .mass = NAN, .unbalanced_a = NAN, .unbalanced_b = NAN,
        .laplace = NAN, .laplace_alpha = 0.5, .laplace_neighbors = 3, .tol = NAN, .unmatched = NAN,
    };
    bridge_init(problem, size, &defaults, sizeof defaults);
}

EXPORTED
void reshapeot_plan_init(reshapeot_plan *plan, size_t size) {
    static const reshapeot_plan defaults = {.reg = NAN, .cost_scale = NAN};
    bridge_init(plan, size, &defaults, sizeof defaults);
}

EXPORTED
void reshapeot_explain_options_init(reshapeot_explain_options *options, size_t size) {
    static const reshapeot_explain_options defaults = {.p = 2, .q = 2, .beta = NAN};
    bridge_init(options, size, &defaults, sizeof defaults);
}

EXPORTED
void reshapeot_guidance_init(reshapeot_guidance *guidance, size_t size) {
    static const reshapeot_guidance defaults;
    bridge_init(guidance, size, &defaults, sizeof defaults);
}

EXPORTED
void reshapeot_metric_options_init(reshapeot_metric_options *options, size_t size) {
    static const reshapeot_metric_options defaults = {
        .gamma = NAN, .alpha = NAN, .eta = NAN, .degree = NAN, .coef0 = NAN,
    };
    bridge_init(options, size, &defaults, sizeof defaults);
}
