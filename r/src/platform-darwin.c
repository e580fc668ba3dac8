#include "platform.h"

#ifdef __APPLE__
#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>

void *platform_open(const char *folder, bool again, const char **failure) {
    if (again) {
        *failure = "on macOS it cannot be used in a fork after a first call; use a PSOCK cluster";
        return NULL;
    }
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/libreshapeot.dylib", folder);
    void *handle = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!handle) *failure = dlerror();
    return handle;
}
#endif
