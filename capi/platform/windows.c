//go:build windows

#include "platform.h"

#include <windows.h>

/* The runtime starts by itself, on a thread that runs once the library has loaded. */
const char *runtime_start(void) { return NULL; }

/* A malformed GOMEMLIMIT would abort the process, and the library sets its own limit. */
static wchar_t memory_limit[256];

__attribute__((constructor)) static void hide_memory_limit(void) {
    GetEnvironmentVariableW(L"GOMEMLIMIT", memory_limit, sizeof memory_limit / sizeof *memory_limit);
    SetEnvironmentVariableW(L"GOMEMLIMIT", NULL);
    /* The runtime's threads would run on in freed code. */
    HMODULE self;
    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN, memory_limit, &self);
}

void runtime_has_started(void) {
    if (memory_limit[0])
        SetEnvironmentVariableW(L"GOMEMLIMIT", memory_limit);
}

/* Windows has no fork, no limit on addresses, and no signals that interrupt a thread. */
bool runtime_was_left_behind(void) { return false; }

bool runtime_has_room_for_threads(int count) { return count >= 0; }

void signals_hold(host_signals *saved) { (void)saved; }
void signals_release(const host_signals *saved) { (void)saved; }

/* Not getenv: the host may use another C library, with its own copy of the environment. */
void environment_read(const char *name, char *out, size_t size) {
    DWORD length = GetEnvironmentVariableA(name, out, (DWORD)size);
    out[length < size ? length : 0] = 0;
}

double monotonic_seconds(void) {
    LARGE_INTEGER count, frequency;
    QueryPerformanceCounter(&count);
    QueryPerformanceFrequency(&frequency);
    return (double)count.QuadPart / (double)frequency.QuadPart;
}
