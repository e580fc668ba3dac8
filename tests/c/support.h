/* What the C tests share. A failed check ends the program. */
#ifndef SUPPORT_H
#define SUPPORT_H

#include <math.h>
#include <reshapeot.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FAIL(...)                                                                                  \
    (fprintf(stderr, "%s:%d: ", __FILE__, __LINE__), fprintf(stderr, __VA_ARGS__), fputc('\n', stderr), exit(1))
#define CHECK(condition) ((condition) ? (void)0 : FAIL("not true: %s", #condition))
#define NEAR(got, want, tolerance)                                                                 \
    do {                                                                                           \
        double got_ = (got), want_ = (want);                                                       \
        if (!(fabs(got_ - want_) <= (tolerance)))                                                  \
            FAIL("%s is %.17g, not %.17g", #got, got_, want_);                                     \
    } while (0)

/* These two read the message of `call`, which each thread has to itself. */
#define GIVES(expression, wanted, words)                                                           \
    do {                                                                                           \
        reshapeot_status status_ = (expression);                                                   \
        if (status_ != (wanted) || !strstr(call.message, words))                                   \
            FAIL("%s gave \"%s\": %s", #expression, reshapeot_status_name(status_), call.message); \
    } while (0)
#define OK(expression) GIVES(expression, RESHAPEOT_OK, "")

#define COUNT(array) ((int64_t)(sizeof(array) / sizeof *(array)))

extern __thread reshapeot_call call;
extern const reshapeot_matrix not_given;

/* Runs a test with a fresh `call`. */
#define RUN(test) (reshapeot_call_init(&call, sizeof call), test(), printf("ok %s\n", #test), fflush(stdout))

reshapeot_buffer new_buffer(int64_t rows, int64_t cols);
reshapeot_matrix view(reshapeot_buffer buffer);
/* Uniform in the unit cube, and the same for the same seed. */
reshapeot_matrix random_points(int64_t rows, int64_t cols, uint64_t seed);
void free_matrix(reshapeot_matrix matrix);

reshapeot_guidance pairs(reshapeot_matrix source, reshapeot_matrix target);
reshapeot_metric *fit(reshapeot_matrix source, reshapeot_matrix target, int32_t kernel);
reshapeot_problem point_problem(reshapeot_matrix x, reshapeot_matrix y, const reshapeot_metric *metric);
reshapeot_plan plan_of(const reshapeot_result *result, const reshapeot_problem *problem);
/* One that takes minutes in little memory, for tests that stop it. */
reshapeot_problem endless_problem(void);

double number(const reshapeot_result *result, const char *name);
reshapeot_buffer numbers(const reshapeot_result *result, const char *name);
double solved_value(const reshapeot_problem *problem);

/* exp(-|x - y|^2), as a user's kernel. */
int gaussian_kernel(const reshapeot_gram *block, void *data);

double seconds_now(void);
/* A number from a file like /proc/self/status, in the given base. */
unsigned long long status_number(const char *path, const char *key, int base);
/* Waits for a child and fails unless it exited with 0. */
void await_success(int child);

#endif
