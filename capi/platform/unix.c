//go:build unix

/* Starts the Go runtime on first use instead of at load. Until then the process may fork freely. */
#undef pthread_create
#include "unix.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

static void *(*runtime_main)(void *);
static void *runtime_argument;

/* The process that runs the runtime, or is starting it. */
static _Atomic pid_t owner;
static atomic_bool started;
/* The process id alone can repeat, in a descendant or in another namespace. */
static bool forked;
static struct rlimit file_limit;

static void note_fork(void) { forked = owner != 0; }

static void *do_nothing(void *argument) { return argument; }

typedef struct {
    void *(*body)(void *);
    void *argument;
} go_thread;

static void *run_go_thread(void *data) {
    go_thread start = *(go_thread *)data;
    free(data);
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, NULL);
    system_prepare_thread();
    return start.body(start.argument);
}

static int create_go_thread(pthread_t *thread, const pthread_attr_t *attributes, go_thread start) {
    go_thread *data = malloc(sizeof *data);
    if (!data)
        return EAGAIN;
    *data = start;
    int failure = pthread_create(thread, attributes, run_go_thread, data);
    if (failure)
        free(data);
    return failure;
}

/* The build renames the runtime's calls of pthread_create to this. The first comes from
 * Go's constructor, and gets a stand-in thread to detach. */
int create_runtime_thread(pthread_t *thread, const pthread_attr_t *attributes, void *(*body)(void *), void *argument) {
    if (runtime_main)
        return create_go_thread(thread, attributes, (go_thread){body, argument});
    runtime_main = body;
    runtime_argument = argument;
    pthread_atfork(NULL, NULL, note_fork);
    return pthread_create(thread, attributes, do_nothing, NULL);
}

bool runtime_was_left_behind(void) {
    pid_t process = owner;
    return forked || (process != 0 && process != getpid());
}

/* Go reads the environment that the process began with, and aborts on a malformed
 * GOMEMLIMIT. The library sets its own limit, so Go is shown none while it starts. */
static char **first_environment, **limit_entry, *host_limit, no_limit[] = "GOMEMLIMIT=off";

__attribute__((constructor)) static void note_environment(int count, char **arguments) {
    first_environment = arguments ? arguments + count + 1 : NULL;
}

static void hide_memory_limit(void) {
    for (char **entry = first_environment; entry && *entry && !limit_entry; entry++) {
        if (strncmp(*entry, no_limit, strlen("GOMEMLIMIT=")) == 0) {
            limit_entry = entry;
            host_limit = *entry;
            *entry = no_limit;
        }
    }
}

static void restore_memory_limit(void) {
    if (limit_entry && *limit_entry == no_limit)
        *limit_entry = host_limit;
    limit_entry = NULL;
}

static const char *try_to_start(void) {
    const char *obstacle = system_obstacle();
    if (obstacle)
        return obstacle;
    hide_memory_limit();
    getrlimit(RLIMIT_NOFILE, &file_limit);
    pthread_t thread;
    if (create_go_thread(&thread, NULL, (go_thread){runtime_main, runtime_argument}) != 0)
        return "starting libreshapeot needs a few threads, and the system refused the first; raise ulimit -u";
    pthread_detach(thread);
    return NULL;
}

/* No mutex, which a fork could leave locked. */
const char *runtime_start(void) {
    system_prepare_call();
    while (!started) {
        pid_t nobody = 0;
        if (!atomic_compare_exchange_strong(&owner, &nobody, getpid())) {
            sched_yield();
            continue;
        }
        const char *obstacle = try_to_start();
        if (obstacle) {
            restore_memory_limit();
            owner = 0;
            return obstacle;
        }
        started = true;
    }
    return NULL;
}

void runtime_has_started(void) {
    restore_memory_limit();
    if (owner)
        setrlimit(RLIMIT_NOFILE, &file_limit);
}

void signals_to_hold(sigset_t *held) {
    static const int needed_by_go[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS, SIGABRT, SIGURG};
    sigfillset(held);
    for (size_t k = 0; k < sizeof needed_by_go / sizeof *needed_by_go; k++)
        sigdelset(held, needed_by_go[k]);
}

/* Go unblocks SIGCHLD and SIGPROF on a host's thread during its first call, so their
 * handlers have to use the signal stack. Hosts install them at any time. */
static void move_to_signal_stack(int number) {
    struct sigaction action;
    if (sigaction(number, NULL, &action) == 0 && !(action.sa_flags & SA_ONSTACK) &&
        action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN) {
        action.sa_flags |= SA_ONSTACK;
        sigaction(number, &action, NULL);
    }
}

void signals_hold(host_signals *saved) {
    sigset_t held;
    signals_to_hold(&held);
    move_to_signal_stack(SIGCHLD);
    move_to_signal_stack(SIGPROF);
    pthread_sigmask(SIG_SETMASK, &held, saved);
}

void signals_release(const host_signals *saved) { pthread_sigmask(SIG_SETMASK, saved, NULL); }

void environment_read(const char *name, char *out, size_t size) {
    const char *value = getenv(name);
    *out = 0;
    if (value)
        strncat(out, value, size - 1);
}

double monotonic_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
