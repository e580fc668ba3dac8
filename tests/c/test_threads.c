/* Many callers at once, and the limit on cores. */
#include <pthread.h>
#include <time.h>

#include "support.h"

#ifdef _WIN32
#define setenv(name, value, overwrite) _putenv_s(name, value)
#define unsetenv(name) _putenv_s(name, "")
#endif

enum { THREADS = 16, ROUNDS = 8 };

static reshapeot_matrix source, target;
static reshapeot_problem problems[ROUNDS];
static double values[ROUNDS];

static void *solve_all(void *argument) {
    reshapeot_call_init(&call, sizeof call);
    call.threads = (int32_t)(intptr_t)argument % 3;
    for (int k = 0; k < ROUNDS; k++) {
        CHECK(solved_value(&problems[k]) == values[k]);
        reshapeot_problem own = problems[k];
        own.metric = fit(source, target, RESHAPEOT_KERNEL_RBF);
        CHECK(solved_value(&own) == values[k]);
        CHECK(reshapeot_metric_free((reshapeot_metric *)own.metric) == RESHAPEOT_OK);
    }
    return NULL;
}

static void threads_share_one_metric(void) {
    reshapeot_metric *metric = fit(source, target, RESHAPEOT_KERNEL_RBF);
    for (int k = 0; k < ROUNDS; k++) {
        problems[k] = point_problem(random_points(150 + k, 3, 10 + (uint64_t)k), random_points(150, 3, 20), metric);
        problems[k].reg = k % 2 ? 0.05 : 0;
        values[k] = solved_value(&problems[k]);
    }
    pthread_t threads[THREADS];
    for (intptr_t t = 0; t < THREADS; t++)
        CHECK(pthread_create(&threads[t], NULL, solve_all, (void *)t) == 0);
    for (int t = 0; t < THREADS; t++)
        CHECK(pthread_join(threads[t], NULL) == 0);
}

static int free_then_evaluate(const reshapeot_gram *block, void *metric) {
    reshapeot_metric_free(metric);
    return gaussian_kernel(block, NULL);
}

static void metric_freed_during_a_call_serves_it_to_the_end(void) {
    call.kernel = gaussian_kernel;
    reshapeot_problem problem = problems[0];
    problem.metric = call.kernel_data = fit(source, target, RESHAPEOT_KERNEL_CUSTOM);
    call.kernel = free_then_evaluate;
    NEAR(solved_value(&problem), values[0], 1e-10);
    CHECK(reshapeot_metric_free(call.kernel_data) == RESHAPEOT_BAD_HANDLE);
}

static void plan_is_the_same_for_any_thread_count(void) {
    enum { N = 1200 };
    reshapeot_problem problem = point_problem(random_points(N, 3, 5), random_points(N - 1, 3, 6), problems[0].metric);
    for (int entropic = 0; entropic < 2; entropic++) {
        reshapeot_buffer plans[2] = {new_buffer(N, N - 1), new_buffer(N, N - 1)};
        problem.reg = 0.05 * entropic;
        for (call.threads = 0; call.threads < 2; call.threads++) {
            reshapeot_result *result;
            OK(reshapeot_solve(&problem, &result, &call));
            reshapeot_plan plan = plan_of(result, &problem);
            OK(reshapeot_plan_dense(&plan, plans[call.threads], &call));
        }
        CHECK(memcmp(plans[0].data, plans[1].data, sizeof(double) * N * (N - 1)) == 0);
    }
}

static int stop_after_ten(const reshapeot_progress *progress, void *calls) {
    (void)progress;
    return ++*(int *)calls >= 10;
}

/* Not clock(), which on Windows is the wall's. */
static double processor_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* A busy machine can only lower this. */
static double cores_in_use(void) {
    reshapeot_problem endless = endless_problem();
    reshapeot_result *result;
    int calls = 0;
    call.progress = stop_after_ten;
    call.progress_data = &calls;
    double start = seconds_now();
    double used = processor_seconds();
    GIVES(reshapeot_solve(&endless, &result, &call), RESHAPEOT_CANCELLED, "");
    return (processor_seconds() - used) / (seconds_now() - start);
}

static void setting_and_variable_bound_the_cores(void) {
    reshapeot_result *result;
    setenv("RESHAPEOT_NUM_THREADS", "many", 1);
    GIVES(reshapeot_solve(&problems[0], &result, &call), RESHAPEOT_INVALID, "RESHAPEOT_NUM_THREADS is \"many\"");
    call.threads = 1;
    CHECK(cores_in_use() < 1.3);
    call.threads = 0;
    setenv("RESHAPEOT_NUM_THREADS", "1", 1);
    CHECK(cores_in_use() < 1.3);
}

int main(void) {
    unsetenv("RESHAPEOT_NUM_THREADS");
    source = random_points(10, 3, 1);
    target = random_points(10, 3, 2);
    RUN(threads_share_one_metric);
    RUN(metric_freed_during_a_call_serves_it_to_the_end);
    RUN(plan_is_the_same_for_any_thread_count);
    RUN(setting_and_variable_bound_the_cores);
    return 0;
}
