/* All that the library's C half asks of the operating system. unix.c has what Linux and
 * macOS share; linux.c, darwin.c and windows.c have the rest. */
#ifndef RESHAPEOT_PLATFORM_H
#define RESHAPEOT_PLATFORM_H

#include <stdbool.h>
#include <stddef.h>

#ifdef _WIN32
/* Marks the definition of a public function. Elsewhere the linker has a list. */
#define EXPORTED __declspec(dllexport)
#ifdef __clang__
#pragma clang diagnostic ignored "-Wdll-attribute-on-redeclaration"
#endif
typedef int host_signals;
#else
#include <signal.h>
#define EXPORTED
typedef sigset_t host_signals;
#endif

/* Returns NULL once the Go runtime is started, or else what stands in the way. A start
 * that fails kills the process, so it needs a check before it and a caller to report to. */
const char *runtime_start(void);

/* Called by Go, when it has read the environment and changed the limit on open files. */
void runtime_has_started(void);

/* A forked child has none of the runtime's threads, so Go would hang there. */
bool runtime_was_left_behind(void);

bool runtime_has_room_for_threads(int count);

/* Go runs only between these two, and its threads inherit the mask. A handler that
 * lacks SA_ONSTACK, as R's do, would otherwise overrun a goroutine's small stack. */
void signals_hold(host_signals *saved);
void signals_release(const host_signals *saved);

/* Copies what the variable holds now, cut to fit. Go sees only the first environment. */
void environment_read(const char *name, char *out, size_t size);

double monotonic_seconds(void);

#endif
