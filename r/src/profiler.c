/* Go's threads never block SIGPROF of their own accord, and Rprof's handler puts
 * itself back without SA_ONSTACK at every tick. The next tick would then overrun a
 * goroutine's stack. So a handler of ours stands in front of it. */
#define _GNU_SOURCE
#include "profiler.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>

static pthread_t r_thread;
static void (*r_handler)(int);
static struct sigaction guard;

static void on_tick(int number, siginfo_t *info, void *context) {
    (void)info;
    int saved = errno;
    if (pthread_equal(pthread_self(), r_thread)) {
        r_handler(number);
        sigaction(number, &guard, NULL);
    } else {
        /* This thread resumes with the signal blocked, so it cannot meet R's handler
         * in the moment between the two calls above. */
        sigaddset(&((ucontext_t *)context)->uc_sigmask, number);
        pthread_kill(r_thread, number);
    }
    errno = saved;
}

void guard_profiler(void) {
    struct sigaction current;
    if (sigaction(SIGPROF, NULL, &current) != 0 || current.sa_flags & SA_SIGINFO ||
        current.sa_handler == SIG_DFL || current.sa_handler == SIG_IGN) {
        return;
    }
    r_thread = pthread_self();
    r_handler = current.sa_handler;
    guard.sa_sigaction = on_tick;
    guard.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESTART;
    sigaction(SIGPROF, &guard, NULL);
}
