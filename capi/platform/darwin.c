//go:build darwin

#include "unix.h"

/* macOS enforces no limit on addresses, so there is nothing to check. */
const char *system_obstacle(void) { return NULL; }

bool runtime_has_room_for_threads(int count) { return count >= 0; }

/* It cannot queue a signal for one thread either, so SIGCHLD and SIGPROF may reach Go's. */
void system_prepare_call(void) {}
void system_prepare_thread(void) {}
