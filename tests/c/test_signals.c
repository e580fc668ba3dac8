/* Handlers without SA_ONSTACK, as R has, never run on a goroutine's stack. */
#include <dirent.h>
#include <pthread.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <unistd.h>

#include "support.h"

static reshapeot_call *main_call;
static char *stack_low, *stack_high;
static volatile sig_atomic_t handled, strayed;

static void handle(int number, void (*handler)(int)) {
    struct sigaction action = {.sa_handler = handler};
    CHECK(sigaction(number, &action, NULL) == 0);
}

static struct sigaction action_of(int number) {
    struct sigaction action;
    CHECK(sigaction(number, NULL, &action) == 0);
    return action;
}

static void count(int number) {
    volatile char here = (char)number;
    strayed |= &here < stack_low || &here >= stack_high;
    if (++handled >= 20)
        reshapeot_cancel(main_call);
}

/* This runs before the library is loaded. */
static void prepare_host(void) {
    handle(SIGUSR1, count);
    handle(SIGPIPE, count);
    struct rlimit files;
    CHECK(getrlimit(RLIMIT_NOFILE, &files) == 0);
    files.rlim_cur = 200;
    CHECK(setrlimit(RLIMIT_NOFILE, &files) == 0);
}
__attribute__((section(".preinit_array"), used)) static void (*const early)(void) = prepare_host;

static void host_keeps_its_settings(void) {
    sigset_t before, after;
    sigemptyset(&before);
    sigaddset(&before, SIGUSR2);
    pthread_sigmask(SIG_BLOCK, &before, NULL);
    reshapeot_problem problem = point_problem(random_points(500, 2, 1), random_points(500, 2, 2), NULL);
    solved_value(&problem);
    pthread_sigmask(SIG_UNBLOCK, &before, &after);
    CHECK(sigismember(&after, SIGUSR2) && !sigismember(&after, SIGINT) && !sigismember(&after, SIGALRM));

    CHECK(action_of(SIGUSR1).sa_handler == count && !(action_of(SIGUSR1).sa_flags & SA_ONSTACK));
    CHECK(action_of(SIGPIPE).sa_handler == count && !(action_of(SIGPIPE).sa_flags & SA_ONSTACK));
    struct rlimit files;
    CHECK(getrlimit(RLIMIT_NOFILE, &files) == 0 && files.rlim_cur == 200);
}

static void stream_of_signals_stays_on_the_callers_stack(void) {
    reshapeot_problem endless = endless_problem();
    reshapeot_result *result;
    main_call = &call;
    handle(SIGALRM, count);
    struct itimerval often = {{0, 500}, {0, 500}}, never = {{0, 0}, {0, 0}};
    setitimer(ITIMER_REAL, &often, NULL);
    GIVES(reshapeot_solve(&endless, &result, &call), RESHAPEOT_CANCELLED, "");
    setitimer(ITIMER_REAL, &never, NULL);
    CHECK(handled >= 20 && !strayed);
}

static void every_other_thread_blocks_signals(void) {
    static const int asynchronous[] = {SIGHUP, SIGINT, SIGQUIT, SIGUSR1, SIGUSR2, SIGPIPE, SIGALRM, SIGTERM, SIGWINCH};
    DIR *tasks = opendir("/proc/self/task");
    int others = 0;
    for (struct dirent *task; (task = readdir(tasks));) {
        if (atoi(task->d_name) == 0 || atoi(task->d_name) == getpid())
            continue;
        char path[300];
        snprintf(path, sizeof path, "/proc/self/task/%s/status", task->d_name);
        unsigned long long blocked = status_number(path, "SigBlk:", 16);
        for (int k = 0; k < COUNT(asynchronous); k++)
            CHECK(blocked >> (asynchronous[k] - 1) & 1);
        others++;
    }
    CHECK(others >= 2);
}

static void use_much_stack(int number) {
    volatile char filler[16000];
    for (size_t k = 0; k < sizeof filler; k++)
        filler[k] = (char)number;
    if (++handled >= 100)
        reshapeot_cancel(main_call);
}

/* Go lets no thread block these two, so they have to move to the signal stack. */
static void profiler_and_children_do_no_harm(void) {
    reshapeot_problem endless = endless_problem();
    reshapeot_result *result;
    handled = 0;
    handle(SIGPROF, use_much_stack);
    handle(SIGCHLD, use_much_stack);
    struct itimerval often = {{0, 1000}, {0, 1000}}, never = {{0, 0}, {0, 0}};
    setitimer(ITIMER_PROF, &often, NULL);
    GIVES(reshapeot_solve(&endless, &result, &call), RESHAPEOT_CANCELLED, "");
    setitimer(ITIMER_PROF, &never, NULL);
    CHECK(action_of(SIGCHLD).sa_flags & action_of(SIGPROF).sa_flags & SA_ONSTACK);
}

int main(void) {
    pthread_attr_t attributes;
    void *low;
    size_t size;
    CHECK(pthread_getattr_np(pthread_self(), &attributes) == 0 && pthread_attr_getstack(&attributes, &low, &size) == 0);
    stack_low = low;
    stack_high = stack_low + size;
    RUN(host_keeps_its_settings);
    RUN(stream_of_signals_stays_on_the_callers_stack);
    RUN(every_other_thread_blocks_signals);
    RUN(profiler_and_children_do_no_harm);
    return 0;
}
