/* Preloaded into dicegrid, it spoils one of the calls that change the output folder.
 *
 * FAULT_AT is the call's number, from 1. FAULT says how: `fail` once, `fail on` from there on, or `kill`.
 * Each call is logged in FAULT_LOG. With the FAULT `unsupported`, every sync and lock fails as on some network shares. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int is_spoilt(const char *call, const char *path) {
    static int calls;
    FILE *log = fopen(getenv("FAULT_LOG"), "a");
    fprintf(log, "%s %s\n", call, path);
    fclose(log);
    int past = ++calls - atoi(getenv("FAULT_AT"));
    if (past == 0 && !strcmp(getenv("FAULT"), "kill")) raise(SIGKILL);
    errno = EIO;
    return past == 0 || (past > 0 && !strcmp(getenv("FAULT"), "fail on") && !strcmp(call, "rename"));
}

int rename(const char *from, const char *to) {
    int (*real)(const char *, const char *) = dlsym(RTLD_NEXT, "rename");
    return is_spoilt("rename", to) ? -1 : real(from, to);
}

static int is_unsupported(void) {
    errno = EOPNOTSUPP;
    return !strcmp(getenv("FAULT"), "unsupported");
}

int flock(int file, int operation) {
    int (*real)(int, int) = dlsym(RTLD_NEXT, "flock");
    return is_unsupported() ? -1 : real(file, operation);
}

int fsync(int file) {
    if (is_unsupported()) return -1;
    int (*real)(int) = dlsym(RTLD_NEXT, "fsync");
    char link[64], path[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    if (readlink(link, path, sizeof path - 1) < 0) abort();
    return is_spoilt("fsync", path) ? -1 : real(file);
}
