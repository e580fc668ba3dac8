/* Keeps the host's signal handlers and the Go runtime apart. */
#ifndef RESHAPEOT_SIGNALS_H
#define RESHAPEOT_SIGNALS_H

#include <signal.h>

/* Go runs only between these two, and its threads inherit the mask. A handler that
 * lacks SA_ONSTACK, as R's do, would otherwise overrun a goroutine's small stack. */
void signals_hold(sigset_t *saved);
void signals_release(const sigset_t *saved);

/* The first thing that a thread started for Go does. */
void signals_shield_go_thread(void);

#endif
