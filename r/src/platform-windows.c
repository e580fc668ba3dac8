#include "platform.h"

#ifdef _WIN32
#include <stdio.h>
#include <windows.h>

const bool platform_paths_are_utf8 = true;

void *platform_open(const char *folder, bool again, const char **failure) {
    (void)again; /* Windows has no fork */
    static wchar_t path[32768];
    static char message[64];
    HMODULE handle = NULL;
    if (MultiByteToWideChar(CP_UTF8, 0, folder, -1, path, 32000))
        handle = LoadLibraryW(wcscat(path, L"\\libreshapeot.dll"));
    snprintf(message, sizeof message, "Windows error %lu", GetLastError());
    *failure = message;
    return handle;
}

any_function platform_function(void *library, const char *name) {
    return (any_function)GetProcAddress(library, name);
}

long platform_process(void) { return (long)GetCurrentProcessId(); }
#endif
