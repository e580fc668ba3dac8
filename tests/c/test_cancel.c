/* Progress, and the three ways to stop a call. */
#include <pthread.h>
#include <unistd.h>

#include "support.h"

static reshapeot_problem endless, small;
static reshapeot_result *result;
static double small_value;

typedef struct {
    pthread_t thread;
    int calls, stop_at;
} watcher;

static int watch(const reshapeot_progress *progress, void *data) {
    watcher *w = data;
    CHECK(pthread_equal(w->thread, pthread_self()));
    CHECK(progress->stage[0] && progress->iteration >= 0);
    CHECK(isnan(progress->fraction) || (progress->fraction >= 0 && progress->fraction <= 1));
    return ++w->calls >= w->stop_at;
}

static void progress_callback_stops_every_kind_of_work(void) {
    reshapeot_problem entropic = endless;
    entropic.reg = 0.001;
    reshapeot_buffer mapped = new_buffer(endless.x.rows, endless.x.cols);
    reshapeot_result *results[2];
    call.progress = watch;
    for (int kind = 0; kind < 4; kind++) {
        watcher w = {pthread_self(), 0, 3};
        call.progress_data = &w;
        if (kind < 2) {
            GIVES(reshapeot_solve(kind ? &entropic : &endless, &result, &call), RESHAPEOT_CANCELLED, "cancelled");
            CHECK(result == NULL);
        } else if (kind == 2) {
            GIVES(reshapeot_solve_many((const reshapeot_problem *[]){&small, &endless}, 2, results, &call), RESHAPEOT_CANCELLED, "");
            CHECK(results[0] == NULL && results[1] == NULL);
        } else {
            GIVES(reshapeot_extend_map(endless.x, endless.x, endless.x, mapped, &call), RESHAPEOT_CANCELLED, "");
        }
        CHECK(w.calls == 3);
    }
}

static double cancelled_at;

static void *cancel_soon(void *target) {
    usleep(60000);
    cancelled_at = seconds_now();
    reshapeot_cancel(target);
    return NULL;
}

static void another_thread_cancels_twenty_times(void) {
    for (int round = 0; round < 20; round++) {
        pthread_t thread;
        CHECK(pthread_create(&thread, NULL, cancel_soon, &call) == 0);
        GIVES(reshapeot_solve(&endless, &result, &call), RESHAPEOT_CANCELLED, "");
        CHECK(pthread_join(thread, NULL) == 0);
        CHECK(seconds_now() - cancelled_at < 5);
        GIVES(reshapeot_solve(&small, &result, &call), RESHAPEOT_CANCELLED, "");
        call.cancelled = 0;
        CHECK(solved_value(&small) == small_value);
    }
}

static int solve_inside(const reshapeot_progress *progress, void *data) {
    (void)progress;
    reshapeot_result *inner;
    CHECK(reshapeot_solve(&small, &inner, NULL) == RESHAPEOT_OK);
    CHECK(reshapeot_result_doubles(inner, "value", data, 1, NULL) == RESHAPEOT_OK);
    return 1;
}

static void callback_may_call_the_library(void) {
    double value = 0;
    call.progress = solve_inside;
    call.progress_data = &value;
    GIVES(reshapeot_solve(&endless, &result, &call), RESHAPEOT_CANCELLED, "");
    CHECK(value == small_value);
}

static int failing_kernel(const reshapeot_gram *block, void *data) {
    watcher *w = data;
    CHECK(pthread_equal(w->thread, pthread_self()));
    return ++w->calls >= w->stop_at || gaussian_kernel(block, NULL);
}

static int idle_kernel(const reshapeot_gram *block, void *data) {
    (void)block, (void)data;
    return 0;
}

static void kernel_callback_stops_a_batch(void) {
    call.kernel = gaussian_kernel;
    reshapeot_problem own = point_problem(small.x, small.y, fit(small.x, small.y, RESHAPEOT_KERNEL_CUSTOM));
    reshapeot_result *results[4];
    call.kernel = failing_kernel;
    for (int stop_at = 1; stop_at < 12; stop_at++) {
        watcher w = {pthread_self(), 0, stop_at};
        call.kernel_data = &w;
        GIVES(reshapeot_solve_many((const reshapeot_problem *[]){&own, &own, &own, &own}, 4, results, &call), RESHAPEOT_CANCELLED, "");
        CHECK(w.calls == stop_at);
    }
    call.kernel = idle_kernel;
    GIVES(reshapeot_solve(&own, &result, &call), RESHAPEOT_INVALID, "NaN");
}

int main(void) {
    reshapeot_call_init(&call, sizeof call);
    endless = endless_problem();
    small = point_problem(random_points(30, 2, 1), random_points(30, 2, 2), NULL);
    small_value = solved_value(&small);
    RUN(progress_callback_stops_every_kind_of_work);
    RUN(another_thread_cancels_twenty_times);
    RUN(callback_may_call_the_library);
    RUN(kernel_callback_stops_a_batch);
    return 0;
}
