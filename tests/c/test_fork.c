/* A forked child gets an error at once and exits; the parent carries on. */
#include <pthread.h>
#include <unistd.h>

#include "support.h"

static reshapeot_problem problem;
static reshapeot_result *solution;

static void be_refused(void) {
    alarm(20);
    reshapeot_result *result = solution;
    GIVES(reshapeot_solve(&problem, &result, &call), RESHAPEOT_FORKED, "forked");
    CHECK(result == NULL);
    GIVES(reshapeot_check_memory(1, 1, &call), RESHAPEOT_FORKED, "exec");
    CHECK(reshapeot_result_free(solution) == RESHAPEOT_FORKED);
    CHECK(reshapeot_metric_free((reshapeot_metric *)problem.metric) == RESHAPEOT_FORKED);
    CHECK(strcmp(reshapeot_version(), RESHAPEOT_VERSION) == 0);
}

static void child_and_grandchild_are_refused(void) {
    pid_t child = fork();
    if (child == 0) {
        be_refused();
        pid_t grandchild = fork();
        if (grandchild == 0)
            be_refused();
        else
            await_success(grandchild);
        exit(0);
    }
    await_success(child);
    CHECK(solved_value(&problem) == number(solution, "value"));
}

static void *keep_solving(void *shared_call) {
    reshapeot_result *result;
    while (reshapeot_solve(&problem, &result, shared_call) == RESHAPEOT_OK)
        reshapeot_result_free(result);
    return NULL;
}

/* The forks land at all sorts of moments, garbage collections among them. */
static void forks_while_another_thread_works(void) {
    reshapeot_call busy;
    reshapeot_call_init(&busy, sizeof busy);
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, keep_solving, &busy) == 0);
    for (int round = 0; round < 100; round++) {
        usleep(2000);
        pid_t child = fork();
        if (child == 0) {
            be_refused();
            if (round % 2)
                pthread_exit(NULL); /* which runs the destructors of thread keys */
            exit(0);
        }
        await_success(child);
    }
    reshapeot_cancel(&busy);
    CHECK(pthread_join(thread, NULL) == 0);
    CHECK(strstr(busy.message, "cancelled"));
}

static int fork_inside(const reshapeot_progress *progress, void *child) {
    (void)progress;
    *(pid_t *)child = fork();
    return 1;
}

static void child_of_a_callback_is_refused(void) {
    reshapeot_problem endless = endless_problem();
    reshapeot_result *result;
    pid_t child = -1;
    call.progress = fork_inside;
    call.progress_data = &child;
    reshapeot_status status = reshapeot_solve(&endless, &result, &call);
    if (child == 0)
        exit(status != RESHAPEOT_FORKED);
    CHECK(status == RESHAPEOT_CANCELLED);
    await_success(child);
}

static void child_forked_before_the_first_call_works(void) {
    pid_t child = fork();
    if (child == 0) {
        alarm(20);
        reshapeot_problem two = point_problem((reshapeot_matrix){(const double[]){0, 1}, 2, 1, 0},
                                              (reshapeot_matrix){(const double[]){4, 3}, 2, 1, 0}, NULL);
        NEAR(solved_value(&two), 9, 1e-12);
        exit(0);
    }
    await_success(child);
}

int main(void) {
    RUN(child_forked_before_the_first_call_works);
    reshapeot_metric *metric = fit(random_points(9, 40, 1), random_points(9, 40, 2), RESHAPEOT_KERNEL_LINEAR);
    problem = point_problem(random_points(800, 40, 3), random_points(800, 40, 4), metric);
    OK(reshapeot_solve(&problem, &solution, &call));
    RUN(child_and_grandchild_are_refused);
    RUN(forks_while_another_thread_works);
    RUN(child_of_a_callback_is_refused);
    return 0;
}
