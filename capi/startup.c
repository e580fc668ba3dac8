#include "startup.h"

#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "signals.h"

#define MIB ((size_t)1 << 20)

static void *(*runtime_main)(void *);
static void *runtime_argument;

/* The process that runs the runtime, or is starting it. */
static _Atomic pid_t owner;
static atomic_bool started;
/* The process id alone can repeat, in a descendant or in another namespace. */
static bool forked;
static struct rlimit file_limit;

/* The linker sends this library's calls of pthread_create to the wrapper. The first
 * comes from Go's constructor, and gets a stand-in thread to detach. (Weak, because
 * cgo makes a trial link without the flag.) */
int __real_pthread_create(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *) __attribute__((weak));

static void note_fork(void) { forked = owner != 0; }

static void *do_nothing(void *argument) { return argument; }

typedef struct {
    void *(*body)(void *);
    void *argument;
} go_thread;

static void *run_go_thread(void *data) {
    go_thread start = *(go_thread *)data;
    free(data);
    signals_shield_go_thread();
    return start.body(start.argument);
}

static int create_go_thread(pthread_t *thread, const pthread_attr_t *attributes, go_thread start) {
    go_thread *data = malloc(sizeof *data);
    if (!data)
        return EAGAIN;
    *data = start;
    int failure = __real_pthread_create(thread, attributes, run_go_thread, data);
    if (failure)
        free(data);
    return failure;
}

int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*body)(void *), void *argument) {
    if (runtime_main)
        return create_go_thread(thread, attributes, (go_thread){body, argument});
    runtime_main = body;
    runtime_argument = argument;
    pthread_atfork(NULL, NULL, note_fork);
    return __real_pthread_create(thread, attributes, do_nothing, NULL);
}

bool runtime_was_left_behind(void) {
    pid_t process = owner;
    return forked || (process != 0 && process != getpid());
}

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

/* Or else arenas that hold a few bytes each take the addresses that the heap needs. */
static void share_malloc_arenas_under_a_cap(void) {
#ifdef M_ARENA_MAX
    static atomic_bool shared;
    struct rlimit addresses;
    if (!shared && getrlimit(RLIMIT_AS, &addresses) == 0 && addresses.rlim_cur != RLIM_INFINITY &&
        !can_map(4096 * MIB, PROT_NONE))
        shared = mallopt(M_ARENA_MAX, 1);
#endif
}

static const char *create_runtime_thread(void) {
    if (!can_map(1434 * MIB, PROT_NONE))
        return "starting libreshapeot needs 1.4 GiB of address space, although it uses little of it; raise ulimit -v";
    if (!can_map(192 * MIB, PROT_READ | PROT_WRITE))
        return "starting libreshapeot needs 192 MiB of writable memory, although it uses little of it; raise ulimit -d";
    getrlimit(RLIMIT_NOFILE, &file_limit);
    pthread_t thread;
    if (create_go_thread(&thread, NULL, (go_thread){runtime_main, runtime_argument}) != 0)
        return "starting libreshapeot needs a few threads, and the system refused the first; raise ulimit -u";
    pthread_detach(thread);
    return NULL;
}

/* No mutex, which a fork could leave locked. */
const char *runtime_start(void) {
    share_malloc_arenas_under_a_cap(); /* which the host may set at any time */
    while (!started) {
        pid_t nobody = 0;
        if (!atomic_compare_exchange_strong(&owner, &nobody, getpid())) {
            sched_yield();
            continue;
        }
        const char *obstacle = create_runtime_thread();
        if (obstacle) {
            owner = 0;
            return obstacle;
        }
        started = true;
    }
    return NULL;
}

void runtime_restore_file_limit(void) { setrlimit(RLIMIT_NOFILE, &file_limit); }
