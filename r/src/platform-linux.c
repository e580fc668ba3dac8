#define _GNU_SOURCE
#include "platform.h"

#ifdef __linux__
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <unistd.h>

static void *open_loaded(const char *path) { return dlopen(path, RTLD_LAZY | RTLD_NOLOAD); }

/* Returns a memory file with the same bytes as `path`, or -1. */
static int copy_to_memory(const char *path) {
    int original = open(path, O_RDONLY | O_CLOEXEC);
    if (original < 0) return -1;
    int copy = memfd_create("libreshapeot", MFD_CLOEXEC);
    ssize_t sent = -1;
    if (copy >= 0) {
        do {
            sent = sendfile(copy, original, NULL, 1 << 30);
        } while (sent > 0 || (sent < 0 && errno == EINTR));
    }
    int cause = errno;
    close(original);
    if (copy >= 0 && sent < 0) close(copy);
    errno = cause;
    return sent < 0 ? -1 : copy;
}

static void *open_file(const char *path, const char **failure) {
    void *handle = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!handle) *failure = dlerror();
    return handle;
}

/* A Go runtime inherited through fork has no threads, so a child starts its own. */
static void *open_private_copy(const char *path, const char **failure) {
    int copy = copy_to_memory(path);
    if (copy < 0) {
        *failure = strerror(errno);
        return NULL;
    }
    /* The loader knows libraries by name, and an ancestor may have used this
     * descriptor number. More slashes give the same file a new name. */
    char slashes[256] = "", name[300];
    size_t count = 0;
    do {
        slashes[count++] = '/';
        snprintf(name, sizeof name, "/proc/self/fd%s%d", slashes, copy);
    } while (open_loaded(name) && count + 1 < sizeof slashes);
    void *handle = open_file(name, failure);
    close(copy);
    return handle;
}

void *platform_open(const char *folder, bool again, const char **failure) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/libreshapeot.so", folder);
    return again || open_loaded(path) ? open_private_copy(path, failure) : open_file(path, failure);
}
#endif
