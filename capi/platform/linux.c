//go:build linux

#include "unix.h"

#include <malloc.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/resource.h>

#define MIB ((size_t)1 << 20)

static bool can_map(size_t bytes, int protection) {
    void *block = mmap(NULL, bytes, protection, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return block != MAP_FAILED && munmap(block, bytes) == 0;
}

/* A thread takes a stack and, in glibc, the addresses of a malloc arena. As much
 * again is left for the heap. */
bool runtime_has_room_for_threads(int count) {
    return can_map(2 * (size_t)count * (8 + 64) * MIB, PROT_NONE) &&
           can_map(2 * (size_t)count * 8 * MIB + 64 * MIB, PROT_READ | PROT_WRITE);
}

/* Under a cap, which the host may set at any time, malloc arenas that hold a few bytes
 * each would take the addresses that the heap needs. */
void system_prepare_call(void) {
#ifdef M_ARENA_MAX
    static atomic_bool shared;
    struct rlimit addresses;
    if (!shared && getrlimit(RLIMIT_AS, &addresses) == 0 && addresses.rlim_cur != RLIM_INFINITY &&
        !can_map(4096 * MIB, PROT_NONE))
        shared = mallopt(M_ARENA_MAX, 1);
#endif
}

const char *system_obstacle(void) {
    if (!can_map(1434 * MIB, PROT_NONE))
        return "starting libreshapeot needs 1.4 GiB of address space, although it uses little of it; raise ulimit -v";
    if (!can_map(192 * MIB, PROT_READ | PROT_WRITE))
        return "starting libreshapeot needs 192 MiB of writable memory, although it uses little of it; raise ulimit -d";
    return NULL;
}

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

void system_prepare_thread(void) {
    pthread_sigqueue(pthread_self(), SIGURG, (union sigval){.sival_ptr = &go_preemption});
}

/* A priority puts this before Go's own constructor. */
__attribute__((constructor(101))) static void before_go_loads(void) {
    signals_to_hold(&held_signals);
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
