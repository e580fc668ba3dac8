/* Between unix.c and the file of each system. */
#ifndef RESHAPEOT_UNIX_H
#define RESHAPEOT_UNIX_H

#include "platform.h"

/* All signals but faults, which become panics, and SIGURG, by which Go preempts. */
void signals_to_hold(sigset_t *held);

/* NULL, or why the runtime could not start. */
const char *system_obstacle(void);

/* Runs before each call enters Go. */
void system_prepare_call(void);

/* The first thing that a thread started for Go does, with all signals blocked. */
void system_prepare_thread(void);

#endif
