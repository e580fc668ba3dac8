/* Mistakes at the boundary give a status and a message, and change nothing. */
#include <stddef.h>

#include "support.h"

#ifdef _WIN32
#include <windows.h>
#define READ_ONLY(size) VirtualAlloc(NULL, size, MEM_COMMIT | MEM_RESERVE, PAGE_READONLY)
#define NO_SUCH_NAME "aaa\": " /* the cause depends on the version */
#else
#define NO_SUCH_NAME "too long"
#include <sys/mman.h>
#define READ_ONLY(size) mmap(NULL, size, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
#endif

#define INVALID(expression, words) GIVES(expression, RESHAPEOT_INVALID, words)
#define BAD_HANDLE(expression, words) GIVES(expression, RESHAPEOT_BAD_HANDLE, words)
#define SHORT(expression, words) GIVES(expression, RESHAPEOT_SHORT_BUFFER, words)

static reshapeot_matrix x, y;
static reshapeot_buffer out;
static reshapeot_problem problem;
static reshapeot_plan plan;
static reshapeot_metric *metric, *new_metric;
static reshapeot_result *solution, *result;
static const reshapeot_vector no_vector;

static void null_pointers(void) {
    reshapeot_guidance guidance = pairs(x, y);
    reshapeot_field field;
    int64_t count;
    result = solution;
    INVALID(reshapeot_solve(NULL, &result, &call), "problem is NULL");
    CHECK(result == NULL);
    INVALID(reshapeot_solve(&problem, NULL, &call), "result is NULL");
    INVALID(reshapeot_solve_many(NULL, 1, &result, &call), "problems is NULL");
    INVALID(reshapeot_solve_many((const reshapeot_problem *[]){&problem}, 1, NULL, &call), "results is NULL");
    INVALID(reshapeot_fit_metric(NULL, NULL, &new_metric, &call), "guidance is NULL");
    INVALID(reshapeot_fit_metric(&guidance, NULL, NULL, &call), "metric is NULL");
    INVALID(reshapeot_plan_dense(NULL, out, &call), "plan is NULL");
    INVALID(reshapeot_barycentric_map(NULL, RESHAPEOT_SOURCE, y, x, out, &call), "plan is NULL");
    INVALID(reshapeot_explain(&plan, x, y, NULL, NULL, &call), "result is NULL");
    INVALID(reshapeot_transport_error(x, y, NULL, &call), "error is NULL");
    INVALID(reshapeot_attribution_cosine((reshapeot_vector){x.data, 2}, (reshapeot_vector){y.data, 2}, NULL, &call), "cosine is NULL");
    INVALID(reshapeot_baselines(x, y, no_vector, no_vector, NULL, &call), "result is NULL");
    INVALID(reshapeot_track_steps((reshapeot_indices){NULL, 3}, no_vector, &result, &call), "ids is NULL");
    INVALID(reshapeot_metric_info(metric, NULL, &call), "result is NULL");
    INVALID(reshapeot_metric_spectrum(metric, NULL, &call), "result is NULL");
    INVALID(reshapeot_metric_cost(metric, (reshapeot_matrix){NULL, 4, 2, 0}, y, out, &call), "x is NULL");
    INVALID(reshapeot_metric_cost(metric, x, y, (reshapeot_buffer){NULL, 4, 4, 0}, &call), "out is NULL");
    INVALID(reshapeot_metric_save(metric, NULL, &call), "path is NULL");
    INVALID(reshapeot_metric_load(NULL, &new_metric, &call), "path is NULL");
    INVALID(reshapeot_metric_to_bytes(metric, NULL, 0, NULL, &call), "length is NULL");
    INVALID(reshapeot_metric_to_bytes(metric, NULL, 9999, &count, &call), "out is NULL");
    INVALID(reshapeot_metric_from_bytes(NULL, 9, &new_metric, &call), "bytes is NULL");
    INVALID(reshapeot_npy_read(NULL, &result, &call), "path is NULL");
    INVALID(reshapeot_npy_write(NULL, x, 2, &call), "path is NULL");
    INVALID(reshapeot_result_fields(solution, NULL, 1, &count, &call), "fields is NULL");
    INVALID(reshapeot_result_fields(solution, &field, 1, NULL, &call), "count is NULL");
    INVALID(reshapeot_result_field(solution, NULL, &field, &call), "name is NULL");
    INVALID(reshapeot_result_field(solution, "u", NULL, &call), "field is NULL");
    INVALID(reshapeot_result_doubles(solution, "u", NULL, 4, &call), "out is NULL");
    guidance.feature_names = (const char *const[]){"a", NULL};
    guidance.feature_name_count = 2;
    INVALID(reshapeot_fit_metric(&guidance, NULL, &new_metric, &call), "feature_names[1] is NULL");

    CHECK(reshapeot_solve(NULL, NULL, NULL) == RESHAPEOT_INVALID);
    CHECK(reshapeot_result_free(NULL) == RESHAPEOT_OK && reshapeot_metric_free(NULL) == RESHAPEOT_OK);
    reshapeot_cancel(NULL);
    reshapeot_problem_init(NULL, sizeof problem);
    OK(reshapeot_solve_many(NULL, 0, NULL, &call));
    CHECK(call.message[0] == 0);
}

static void impossible_sizes(void) {
    static const int64_t shapes[][2] = {{-1, 2}, {4, -2}, {-4, -2}, {INT64_MAX, 2}, {1LL << 32, 1LL << 32}, {INT64_MIN, 0}, {0, INT64_MAX}};
    for (int k = 0; k < COUNT(shapes); k++) {
        reshapeot_matrix bad = {x.data, shapes[k][0], shapes[k][1], 0};
        INVALID(reshapeot_metric_cost(metric, bad, y, out, &call), "x has the impossible shape");
        INVALID(reshapeot_plan_dense(&plan, (reshapeot_buffer){out.data, bad.rows, bad.cols, 0}, &call), "out has the impossible shape");
    }
    static const int64_t lengths[] = {-1, INT64_MIN, INT64_MAX, 1LL << 61};
    for (int k = 0; k < COUNT(lengths); k++) {
        reshapeot_problem bad = problem;
        bad.a = (reshapeot_vector){x.data, lengths[k]};
        INVALID(reshapeot_solve(&bad, &result, &call), "a has the impossible length");
        INVALID(reshapeot_solve_many((const reshapeot_problem *[]){&problem}, lengths[k], &result, &call), "count");
        INVALID(reshapeot_result_doubles(solution, "u", out.data, lengths[k], &call), "impossible length");
        INVALID(reshapeot_metric_from_bytes("PK", lengths[k], &new_metric, &call), "impossible length");
    }
    INVALID(reshapeot_check_memory(-1, 1, &call), "negative");
    GIVES(reshapeot_check_memory(INT64_MAX, INT64_MAX, &call), RESHAPEOT_NO_MEMORY, "TiB");
    /* R gives this address to a vector without elements. */
    INVALID(reshapeot_metric_cost(metric, (reshapeot_matrix){(const double *)1, 0, 2, 0}, y, (reshapeot_buffer){(double *)1, 0, 4, 0}, &call), "empty");
    INVALID(reshapeot_metric_cost(metric, (reshapeot_matrix){(const double *)((uintptr_t)x.data + 1), 1, 2, 0}, y, out, &call), "aligned");
}

static void unknown_choices(void) {
    reshapeot_guidance guidance = pairs(x, y);
    reshapeot_metric_options options;
    reshapeot_metric_options_init(&options, sizeof options);
    options.kernel = 4;
    INVALID(reshapeot_fit_metric(&guidance, &options, &new_metric, &call), "kernel is 4");
    INVALID(reshapeot_metric_cost(metric, x, (reshapeot_matrix){y.data, 4, 2, 2}, out, &call), "y.layout is 2");
    INVALID(reshapeot_barycentric_map(&plan, -1, y, x, out, &call), "side is -1");
    INVALID(reshapeot_npy_write("unwritten.npy", x, 3, &call), "dimensions");
    INVALID(reshapeot_npy_write("unwritten.npy", x, 1, &call), "dimensions");
    INVALID(reshapeot_result_doubles(solution, "price", out.data, 1, &call), "no field \"price\"");
    INVALID(reshapeot_result_doubles(solution, "status", out.data, 16, &call), "reshapeot_result_text");
    reshapeot_problem bad = problem;
    bad.laplace_mode = 2;
    INVALID(reshapeot_solve(&bad, &result, &call), "laplace_mode is 2");
    call.threads = -1;
    INVALID(reshapeot_solve(&problem, &result, &call), "threads is -1");
    call.threads = 0;
    call.index_base = 2;
    INVALID(reshapeot_solve(&problem, &result, &call), "index_base");
    CHECK(strcmp(reshapeot_status_name(-1), reshapeot_status_name(99)) == 0);
}

static void muddled_plans(void) {
    reshapeot_plan bad = plan_of(NULL, NULL);
    INVALID(reshapeot_plan_dense(&bad, out, &call), "exactly one");
    bad = plan;
    bad.dense = random_points(4, 4, 1);
    INVALID(reshapeot_plan_dense(&bad, out, &call), "exactly one");

    bad = plan_of(NULL, NULL);
    bad.rows = bad.cols = 4;
    bad.from = bad.to = (reshapeot_indices){(const int64_t[]){4}, 1};
    bad.mass = (reshapeot_vector){x.data, 1};
    INVALID(reshapeot_plan_dense(&bad, out, &call), "4");
    bad.from = bad.to = (reshapeot_indices){(const int64_t[]){0}, 1};
    bad.rows = -4;
    INVALID(reshapeot_plan_dense(&bad, out, &call), "-4");

    reshapeot_problem entropic = problem;
    entropic.reg = 1;
    OK(reshapeot_solve(&entropic, &result, &call));
    bad = plan_of(result, NULL);
    INVALID(reshapeot_plan_dense(&bad, out, &call), "problem");
    entropic.x.rows = 3;
    bad.problem = &entropic;
    INVALID(reshapeot_plan_dense(&bad, out, &call), "3");
    OK(reshapeot_metric_info(metric, &result, &call));
    bad = plan_of(result, NULL);
    BAD_HANDLE(reshapeot_plan_dense(&bad, out, &call), "no plan");
}

static void short_and_overlapping_buffers(void) {
    double room[4] = {7, 7, 7, 7};
    char text[9];
    int64_t length = 0;
    SHORT(reshapeot_result_doubles(solution, "u", room, 3, &call), "needs 4");
    SHORT(reshapeot_result_text(solution, "status", text, sizeof text, &call), "needs 10");
    SHORT(reshapeot_metric_cost(metric, x, y, (reshapeot_buffer){room, 2, 2, 0}, &call), "(4, 4)");
    SHORT(reshapeot_plan_dense(&plan, (reshapeot_buffer){room, 1, 4, 0}, &call), "(4, 4)");
    SHORT(reshapeot_metric_transform(metric, x, RESHAPEOT_SOURCE, (reshapeot_buffer){room, 2, 2, 0}, &call), "(4, 2)");
    SHORT(reshapeot_metric_sigma(metric, (reshapeot_buffer){room, 1, 2, 0}, &call), "(2, 2)");
    SHORT(reshapeot_metric_to_bytes(metric, room, sizeof room, &length, &call), "needs");
    CHECK(length > (int64_t)sizeof room && room[0] == 7 && room[3] == 7);

    INVALID(reshapeot_metric_cost(metric, x, (reshapeot_matrix){out.data + 8, 4, 2, 0}, out, &call), "out overlaps y");
    INVALID(reshapeot_metric_transform(metric, x, RESHAPEOT_SOURCE, (reshapeot_buffer){(double *)x.data, 4, 2, 0}, &call), "out overlaps points");
    reshapeot_matrix neighbour = {out.data + 8, 4, 2, 0};
    OK(reshapeot_metric_transform(metric, neighbour, RESHAPEOT_SOURCE, (reshapeot_buffer){out.data, 4, 2, 0}, &call));
}

static void struct_sizes(void) {
    reshapeot_problem other = problem;
    other.reg = -1; /* past the end of an older struct, so never read */
    other.size = offsetof(reshapeot_problem, reg);
    CHECK(solved_value(&other) == number(solution, "value"));
    reshapeot_problem_init(&other, offsetof(reshapeot_problem, reg));
    CHECK(other.reg == -1 && other.size == offsetof(reshapeot_problem, reg));

    other.size = sizeof other + 8;
    INVALID(reshapeot_solve(&other, &result, &call), "as new as the header");
    other.size = 0;
    INVALID(reshapeot_solve(&other, &result, &call), "init function");
    call.size = 0;
    INVALID(reshapeot_solve(&problem, &result, &call), "reshapeot_call_init");
}

static void stale_and_foreign_handles(void) {
    reshapeot_metric *freed = fit(x, y, RESHAPEOT_KERNEL_LINEAR);
    CHECK(reshapeot_metric_free(freed) == RESHAPEOT_OK);
    CHECK(fit(x, y, RESHAPEOT_KERNEL_LINEAR) != freed);
    CHECK(reshapeot_metric_free(freed) == RESHAPEOT_BAD_HANDLE);
    BAD_HANDLE(reshapeot_metric_cost(freed, x, y, out, &call), "freed");
    reshapeot_problem stale = point_problem(x, y, freed);
    BAD_HANDLE(reshapeot_solve(&stale, &result, &call), "freed");

    BAD_HANDLE(reshapeot_metric_info(NULL, &result, &call), "metric is NULL");
    BAD_HANDLE(reshapeot_metric_info((reshapeot_metric *)1, &result, &call), "not a handle");
    BAD_HANDLE(reshapeot_metric_info((reshapeot_metric *)solution, &result, &call), "another kind");
    BAD_HANDLE(reshapeot_result_doubles((reshapeot_result *)metric, "u", out.data, 4, &call), "another kind");
    CHECK(reshapeot_result_free((reshapeot_result *)metric) == RESHAPEOT_BAD_HANDLE);
    OK(reshapeot_metric_cost(metric, x, y, out, &call));
}

static void messages_name_the_place(void) {
    reshapeot_problem bad = point_problem(not_given, not_given, NULL);
    bad.cost = (reshapeot_matrix){(const double[]){0, NAN, 0, 0}, 2, 2, RESHAPEOT_COL_MAJOR};
    INVALID(reshapeot_solve(&bad, &result, &call), "[1, 0]");
    call.index_base = 1;
    INVALID(reshapeot_solve(&bad, &result, &call), "[2, 1]");
    char message[RESHAPEOT_MESSAGE_SIZE];
    reshapeot_result *results[2];
    OK(reshapeot_solve_many((const reshapeot_problem *[]){&bad, NULL}, 2, results, &call));
    OK(reshapeot_result_text(results[0], "error_message", message, sizeof message, &call));
    CHECK(strstr(message, "[2, 1]"));
    OK(reshapeot_result_text(results[1], "error_message", message, sizeof message, &call));
    CHECK(strstr(message, "NULL"));

    bad.cost.data = (const double[]){0, INFINITY, 0, INFINITY};
    GIVES(reshapeot_solve(&bad, &result, &call), RESHAPEOT_INFEASIBLE, "");
    GIVES(reshapeot_metric_load("absent.npz", &new_metric, &call), RESHAPEOT_IO, "absent.npz");
    GIVES(reshapeot_metric_from_bytes("no archive", 10, &new_metric, &call), RESHAPEOT_FORMAT, "not a .npz");
    static char long_path[3000];
    memset(long_path, 'a', sizeof long_path - 1);
    GIVES(reshapeot_npy_read(long_path, &result, &call), RESHAPEOT_IO, NO_SUCH_NAME);
}

/* A fault is a panic in Go, on whichever goroutine meets it. */
static void unwritable_output(void) {
    reshapeot_matrix many = random_points(1000, 2, 1);
    reshapeot_buffer locked = {READ_ONLY(8000000), 1000, 1000, 0};
    GIVES(reshapeot_metric_cost(metric, many, many, locked, &call), RESHAPEOT_INTERNAL, "address");
    CHECK(solved_value(&problem) == number(solution, "value"));
}

int main(void) {
    reshapeot_call_init(&call, sizeof call);
    x = random_points(4, 2, 1);
    y = random_points(4, 2, 2);
    out = new_buffer(4, 4);
    metric = fit(x, y, RESHAPEOT_KERNEL_LINEAR);
    problem = point_problem(x, y, metric);
    OK(reshapeot_solve(&problem, &solution, &call));
    plan = plan_of(solution, NULL);

    RUN(null_pointers);
    RUN(impossible_sizes);
    RUN(unknown_choices);
    RUN(muddled_plans);
    RUN(short_and_overlapping_buffers);
    RUN(struct_sizes);
    RUN(stale_and_foreign_handles);
    RUN(messages_name_the_place);
    RUN(unwritable_output);
    return 0;
}
