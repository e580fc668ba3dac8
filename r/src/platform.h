/* All that the package asks of the operating system, with a file for each. */
#ifndef RESHAPEOT_R_PLATFORM_H
#define RESHAPEOT_R_PLATFORM_H

#include <stdbool.h>

typedef void (*any_function)(void);

/* Loads the library from a folder; `again` in a child whose parent has used it. On a
 * failure it returns NULL, and says why. */
void *platform_open(const char *folder, bool again, const char **failure);

any_function platform_function(void *library, const char *name);

long platform_process(void);

/* Whether file names go to the library in UTF-8, and not in the locale's encoding. */
extern const bool platform_paths_are_utf8;

#endif
