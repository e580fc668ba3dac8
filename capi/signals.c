#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "signals.h"

#include <pthread.h>
#include <stdbool.h>

static sigset_t held_signals, mask_at_load;
static struct sigaction actions_at_load[NSIG];

/* Go unblocks SIGCHLD and SIGPROF as it sets up each of its threads, whatever the
 * mask says. A SIGURG left pending arrives at that very moment, and the mask that
 * its handler returns to has them blocked again. */
static struct sigaction go_preemption;

static void on_preemption(int number, siginfo_t *info, void *context) {
    if (info->si_code == SI_QUEUE && info->si_value.sival_ptr == &go_preemption) {
        sigaddset(&((ucontext_t *)context)->uc_sigmask, SIGCHLD);
        sigaddset(&((ucontext_t *)context)->uc_sigmask, SIGPROF);
    }
    go_preemption.sa_sigaction(number, info, context);
}

void signals_shield_go_thread(void) {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, NULL);
    pthread_sigqueue(pthread_self(), SIGURG, (union sigval){.sival_ptr = &go_preemption});
}

/* The same happens to a host's thread during its first call, so these handlers have
 * to use the signal stack. Hosts install them at any time. */
static void move_to_signal_stack(int number) {
    struct sigaction action;
    if (sigaction(number, NULL, &action) == 0 && !(action.sa_flags & SA_ONSTACK) &&
        action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN) {
        action.sa_flags |= SA_ONSTACK;
        sigaction(number, &action, NULL);
    }
}

void signals_hold(sigset_t *saved) {
    move_to_signal_stack(SIGCHLD);
    move_to_signal_stack(SIGPROF);
    pthread_sigmask(SIG_SETMASK, &held_signals, saved);
}

void signals_release(const sigset_t *saved) { pthread_sigmask(SIG_SETMASK, saved, NULL); }

/* A priority puts this before Go's own constructor. */
__attribute__((constructor(101))) static void before_go_loads(void) {
    /* Faults become panics, and SIGURG is how Go preempts a goroutine. */
    static const int needed_by_go[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS, SIGABRT, SIGURG};
    sigfillset(&held_signals);
    for (size_t k = 0; k < sizeof needed_by_go / sizeof *needed_by_go; k++)
        sigdelset(&held_signals, needed_by_go[k]);

    for (int number = 1; number < NSIG; number++)
        sigaction(number, NULL, &actions_at_load[number]);
    pthread_sigmask(SIG_SETMASK, &held_signals, &mask_at_load);
}

/* Without a priority this follows Go's constructor, whose object is linked first.
 * That one has taken over SIGPIPE and put SA_ONSTACK on the host's handlers. R's
 * run R code and longjmp, which neither arrangement survives, so both are undone. */
__attribute__((constructor)) static void after_go_loads(void) {
    for (int number = 1; number < NSIG; number++) {
        bool changed = number == SIGPIPE || (actions_at_load[number].sa_handler != SIG_DFL &&
                                             actions_at_load[number].sa_handler != SIG_IGN);
        if (changed && sigismember(&held_signals, number) == 1 && number != SIGCHLD && number != SIGPROF)
            sigaction(number, &actions_at_load[number], NULL);
    }
    if (sigaction(SIGURG, NULL, &go_preemption) == 0 && go_preemption.sa_flags & SA_SIGINFO) {
        struct sigaction wrapped = go_preemption;
        wrapped.sa_sigaction = on_preemption;
        sigaction(SIGURG, &wrapped, NULL);
    }
    signals_release(&mask_at_load);
}
