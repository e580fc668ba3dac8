#ifndef RESHAPEOT_R_PROFILER_H
#define RESHAPEOT_R_PROFILER_H

/* Makes a running Rprof safe for Go's threads. Call it on R's thread before the library. */
void guard_profiler(void);

#endif
