/* Memory stays flat, and what does not fit is refused by a living process. */
#include <sys/resource.h>
#include <unistd.h>

#include "support.h"

static long long kibibytes(const char *key) { return (long long)status_number("/proc/self/status", key, 10); }

static void hundred_thousand_rounds_leave_memory_flat(void) {
    reshapeot_matrix x = random_points(6, 2, 1), y = random_points(6, 2, 2);
    long long settled = 0;
    for (int round = 0; round < 100000; round++) {
        reshapeot_metric *metric = fit(x, y, round % 2 ? RESHAPEOT_KERNEL_RBF : RESHAPEOT_KERNEL_LINEAR);
        reshapeot_problem problem = point_problem(x, y, metric);
        CHECK(solved_value(&problem) > 0);
        CHECK(reshapeot_metric_free(metric) == RESHAPEOT_OK);
        if (round == 20000)
            settled = kibibytes("VmRSS:");
    }
    /* A leak of one small handle a round would be several times this. */
    CHECK(kibibytes("VmRSS:") - settled < 8 << 10);
}

/* 2 GiB of zeros that take no room on the disk. */
static void write_hollow_file(const char *path) {
    FILE *file = fopen(path, "wb");
    fwrite("\x93NUMPY\1\0\x76\0", 1, 10, file);
    fprintf(file, "%-117s\n", "{'descr': '<f8', 'fortran_order': False, 'shape': (268435456,), }");
    CHECK(fclose(file) == 0 && truncate(path, 128 + (1LL << 31)) == 0);
}

static void cap_at(int resource, const char *usage, long long spare_mebibytes) {
    struct rlimit cap = {(rlim_t)(kibibytes(usage) + (spare_mebibytes << 10)) << 10, RLIM_INFINITY};
    CHECK(setrlimit(resource, &cap) == 0);
}

static void lift_cap(int resource) { CHECK(setrlimit(resource, &(struct rlimit){RLIM_INFINITY, RLIM_INFINITY}) == 0); }

/* No single piece here is large enough to be checked on its own. */
static void small_results_pile_up_to_a_refusal(void) {
    reshapeot_matrix wide = random_points(1, 100000, 1);
    reshapeot_vector uniform = {NULL, 0};
    static reshapeot_result *results[1000];
    int kept = 0;
    cap_at(RLIMIT_AS, "VmSize:", 300);
    while (reshapeot_baselines(wide, wide, uniform, uniform, &results[kept], &call) == RESHAPEOT_OK)
        CHECK(++kept < COUNT(results));
    CHECK(kept > 20 && strstr(call.message, "memory"));
    while (kept > 0)
        CHECK(reshapeot_result_free(results[--kept]) == RESHAPEOT_OK);
    OK(reshapeot_baselines(wide, wide, uniform, uniform, results, &call));
    lift_cap(RLIMIT_AS);
}

static void refusals_under(int resource, const char *usage) {
    reshapeot_matrix many = random_points(20000, 2, 1), few = random_points(300, 2, 2);
    reshapeot_result *result;
    call.threads = 2;
    call.kernel = gaussian_kernel;
    reshapeot_problem own = point_problem(many, many, fit(few, random_points(300, 2, 3), RESHAPEOT_KERNEL_CUSTOM));
    reshapeot_problem small = point_problem(few, random_points(300, 2, 4), NULL);
    double value = solved_value(&small);
    write_hollow_file("hollow.npy");

    cap_at(resource, usage, 400);
    GIVES(reshapeot_check_memory(20000, 20000, &call), RESHAPEOT_NO_MEMORY, "needs 3.0 GiB");
    GIVES(reshapeot_solve(&own, &result, &call), RESHAPEOT_NO_MEMORY, "use a built-in kernel");
    GIVES(reshapeot_npy_read("hollow.npy", &result, &call), RESHAPEOT_NO_MEMORY, "needs 2.0 GiB");

    reshapeot_guidance guidance = pairs(many, random_points(20000, 2, 5));
    reshapeot_metric_options options;
    reshapeot_metric_options_init(&options, sizeof options);
    options.kernel = RESHAPEOT_KERNEL_RBF;
    options.max_rank = 20000;
    reshapeot_metric *metric;
    GIVES(reshapeot_fit_metric(&guidance, &options, &metric, &call), RESHAPEOT_NO_MEMORY, "GiB");

    CHECK(solved_value(&small) == value);
    lift_cap(resource);
    CHECK(unlink("hollow.npy") == 0);
}

static void refusals_under_a_cap_on_addresses(void) { refusals_under(RLIMIT_AS, "VmSize:"); }
static void refusals_under_a_cap_on_data(void) { refusals_under(RLIMIT_DATA, "VmData:"); }

/* Whatever the cap that a process starts under, it gets an answer or a refusal. */
static void first_call_under_any_cap(void) {
    reshapeot_problem problem = point_problem(random_points(300, 2, 1), random_points(300, 2, 2), NULL);
    for (int on_data = 0; on_data < 2; on_data++)
        for (rlim_t step = 1; step <= 24; step++) {
            pid_t child = fork();
            if (child == 0) {
                struct rlimit cap = {step * (on_data ? 20 : 100) << 20, RLIM_INFINITY};
                CHECK(setrlimit(on_data ? RLIMIT_DATA : RLIMIT_AS, &cap) == 0);
                reshapeot_result *result;
                reshapeot_status status = reshapeot_solve(&problem, &result, &call);
                CHECK(status == RESHAPEOT_OK ? step > 1 : status == RESHAPEOT_NO_MEMORY && strstr(call.message, "ulimit") && step < 24);
                exit(0);
            }
            await_success(child);
        }
}

int main(void) {
    RUN(first_call_under_any_cap);
    RUN(hundred_thousand_rounds_leave_memory_flat);
    RUN(refusals_under_a_cap_on_addresses);
    RUN(refusals_under_a_cap_on_data);
    RUN(small_results_pile_up_to_a_refusal);
    return 0;
}
