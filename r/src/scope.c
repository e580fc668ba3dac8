#include "scope.h"

#include <R_ext/Utils.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

#include "platform.h"

SEXP element(SEXP list, const char *name) {
    if (TYPEOF(list) != VECSXP) return R_NilValue;
    SEXP names = Rf_getAttrib(list, R_NamesSymbol);
    for (R_xlen_t k = 0; k < Rf_xlength(names); k++) {
        if (strcmp(CHAR(STRING_ELT(names, k)), name) == 0) return VECTOR_ELT(list, k);
    }
    return R_NilValue;
}

const char *file_name(SEXP path) {
    SEXP text = Rf_asChar(path);
    return platform_paths_are_utf8 ? Rf_translateCharUTF8(text) : Rf_translateChar(text);
}

static void raise_error(reshapeot_status status, const char *message) {
    SEXP package = PROTECT(R_FindNamespace(PROTECT(Rf_mkString("reshapeot"))));
    SEXP code = PROTECT(Rf_ScalarInteger(status)), text = PROTECT(Rf_mkString(message));
    Rf_eval(PROTECT(Rf_lang3(Rf_install("stop_with_status"), code, text)), package);
    UNPROTECT(5);
}

void finish_call(scope *s, reshapeot_status status) {
    if (s->jumping) R_ContinueUnwind(s->jump);
    if (status != RESHAPEOT_OK) raise_error(status, s->call.message);
}

handles *new_handles(scope *s, R_xlen_t result_count) {
    handles *added = calloc(1, sizeof *added + (size_t)result_count * sizeof added->results[0]);
    if (!added) {
        raise_error(RESHAPEOT_NO_MEMORY, "no memory is left");
        return NULL;
    }
    added->next = s->owned;
    added->result_count = result_count;
    return s->owned = added;
}

static void free_handles(void *data) {
    scope *s = data;
    while (s->owned) {
        handles *first = s->owned;
        if (first->metric) library.metric_free(first->metric);
        if (first->course) library.course_free(first->course);
        for (R_xlen_t k = 0; k < first->result_count; k++) library.result_free(first->results[k]);
        s->owned = first->next;
        free(first);
    }
}

typedef struct {
    scope *s;
    const void *request;
} callback;

static void stop_jump(void *target, Rboolean jumping) {
    if (jumping) longjmp(*(jmp_buf *)target, 1);
}

/* Runs R code for the library. A jump out of it is parked until the library has
 * returned, and cancels the call. */
static int call_back(SEXP (*body)(void *), scope *s, const void *request) {
    jmp_buf target;
    callback data = {s, request};
    if (setjmp(target)) {
        s->jumping = true;
    } else {
        R_UnwindProtect(body, &data, stop_jump, &target, s->jump);
    }
    return s->jumping;
}

static SEXP report_progress(void *data) {
    const callback *c = data;
    const reshapeot_progress *progress = c->request;
    R_CheckUserInterrupt();
    if (Rf_isNull(c->s->progress)) return R_NilValue;
    SEXP stage = PROTECT(Rf_mkString(progress->stage));
    SEXP iteration = PROTECT(Rf_ScalarReal((double)progress->iteration));
    SEXP fraction = PROTECT(Rf_ScalarReal(ISNAN(progress->fraction) ? NA_REAL : progress->fraction));
    Rf_eval(PROTECT(Rf_lang4(c->s->progress, stage, iteration, fraction)), R_GlobalEnv);
    UNPROTECT(4);
    return R_NilValue;
}

static SEXP from_row_major(reshapeot_matrix points) {
    SEXP copy = Rf_allocMatrix(REALSXP, (int)points.rows, (int)points.cols);
    double *out = REAL(copy);
    for (int64_t i = 0; i < points.rows; i++) {
        for (int64_t j = 0; j < points.cols; j++) {
            out[i + j * points.rows] = points.data[i * points.cols + j];
        }
    }
    return copy;
}

/* The R function, made by checked_kernel(), returns the transposed block. */
static SEXP fill_gram(void *data) {
    const callback *c = data;
    const reshapeot_gram *block = c->request;
    SEXP left = PROTECT(from_row_major(block->left)), right = PROTECT(from_row_major(block->right));
    SEXP values = Rf_eval(PROTECT(Rf_lang3(c->s->kernel, left, right)), R_GlobalEnv);
    R_xlen_t count = block->left.rows * block->right.rows;
    if (TYPEOF(values) != REALSXP || XLENGTH(values) != count) Rf_error("malformed Gram block");
    memcpy(block->out, REAL_RO(PROTECT(values)), (size_t)count * sizeof(double));
    UNPROTECT(4);
    return R_NilValue;
}

static int on_progress(const reshapeot_progress *progress, void *s) {
    return call_back(report_progress, s, progress);
}

static int on_kernel(const reshapeot_gram *block, void *s) { return call_back(fill_gram, s, block); }

typedef struct {
    operation body;
    scope *s;
    SEXP args;
} invocation;

static SEXP invoke(void *data) {
    const invocation *i = data;
    return i->body(i->s, i->args);
}

SEXP run_operation(operation body, SEXP args, SEXP settings) {
    const char *failure = load_library(file_name(element(settings, "library")));
    if (failure) Rf_error("cannot load the ReshapeOT library in this process: %s", failure);

    scope s = {.progress = element(settings, "progress"), .kernel = element(settings, "kernel")};
    s.jump = PROTECT(R_MakeUnwindCont());
    library.call_init(&s.call, sizeof s.call);
    s.call.threads = Rf_asInteger(element(settings, "threads"));
    s.call.index_base = 1;
    s.call.progress = on_progress;
    s.call.progress_data = s.call.kernel_data = &s;
    if (!Rf_isNull(s.kernel)) s.call.kernel = on_kernel;

    invocation data = {body, &s, args};
    SEXP value = R_ExecWithCleanup(invoke, &data, free_handles, &s);
    UNPROTECT(1);
    return value;
}
