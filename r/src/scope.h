/* One operation: its settings, its callbacks into R, and the handles it owns.
 * R may jump out of an operation anywhere but inside CALL; the scope still frees
 * the handles. So no handle outlives an operation, and none meets a fork, a
 * finaliser or saveRDS. */
#ifndef RESHAPEOT_R_SCOPE_H
#define RESHAPEOT_R_SCOPE_H

#define R_NO_REMAP
#include <Rinternals.h>
#include <stdbool.h>

#include "library.h"

/* A place for the library to store handles in. */
typedef struct handles {
    struct handles *next;
    SEXP metric_bytes; /* what `metric` was loaded from, if anything */
    reshapeot_metric *metric;
    reshapeot_course *course;
    R_xlen_t result_count;
    reshapeot_result *results[];
} handles;

typedef struct {
    reshapeot_call call;
    SEXP progress, kernel; /* R functions, or NULL */
    SEXP jump;             /* where a callback was going when it was stopped */
    bool jumping;
    handles *owned;
} scope;

/* `args` is a named list. */
typedef SEXP (*operation)(scope *s, SEXP args);

/* `settings` is list(library, threads, progress, kernel). */
SEXP run_operation(operation body, SEXP args, SEXP settings);

handles *new_handles(scope *s, R_xlen_t result_count);

/* Calls reshapeot_<function>. A failure becomes an R error, and an error or
 * interrupt in a callback goes on its way. */
#define CALL(s, function, ...) finish_call(s, library.function(__VA_ARGS__, &(s)->call))
void finish_call(scope *s, reshapeot_status status);

/* The element of that name, or NULL. */
SEXP element(SEXP list, const char *name);

/* A path in the encoding that the library takes. */
const char *file_name(SEXP path);

#endif
