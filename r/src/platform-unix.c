#include "platform.h"

#ifndef _WIN32
#include <dlfcn.h>
#include <unistd.h>

const bool platform_paths_are_utf8 = false;

any_function platform_function(void *library, const char *name) {
    any_function function;
    *(void **)&function = dlsym(library, name);
    return function;
}

long platform_process(void) { return getpid(); }
#endif
