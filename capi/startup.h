/* Starts the Go runtime on first use instead of at load. A start that fails kills
 * the process, so it needs a check before it and a caller to report to. And until
 * then the process may fork freely. */
#ifndef RESHAPEOT_STARTUP_H
#define RESHAPEOT_STARTUP_H

#include <stdbool.h>

/* Returns NULL once the runtime is started, or else what stands in the way. */
const char *runtime_start(void);

/* A forked child has none of the runtime's threads, so Go would hang there. */
bool runtime_was_left_behind(void);

bool runtime_has_room_for_threads(int count);

/* Undoes the runtime's raising of the limit on open files. */
void runtime_restore_file_limit(void);

#endif
