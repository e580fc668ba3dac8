#include "library.h"

#include "platform.h"

library_functions library;

static long loaded_in;

const char *load_library(const char *folder) {
    if (loaded_in == platform_process()) return NULL;
    const char *failure = NULL;
    void *handle = platform_open(folder, loaded_in != 0, &failure);
    if (!handle) return failure;
#define LOOK_UP(name)                                                                              \
    library.name = (__typeof__(library.name))platform_function(handle, "reshapeot_" #name);        \
    if (!library.name) return "it lacks reshapeot_" #name;
    LIBRARY_FUNCTIONS(LOOK_UP)
#undef LOOK_UP
    loaded_in = platform_process();
    return NULL;
}
