// Preloaded into the daemon: makes its writes fail, moves its clock, and records what it writes.
// Only SQLite calls these file functions. shim.py is the other half.
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sqlite3.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

// Shared with the test, which changes it while the daemon runs.
static struct {
    _Atomic int64_t write_error;
    _Atomic int64_t sync_error;
    _Atomic int64_t spared; // calls that succeed before those errors begin
    _Atomic int64_t clock_offset;
    _Atomic int64_t exit_at_sync;
} unset, *control = &unset;

static int trace = -1;

#define NEXT(name) (__extension__(__typeof__(&(name))) dlsym(RTLD_NEXT, #name))

__attribute__((constructor)) static void attach(void) {
    const char *control_path = getenv("SHIM_CONTROL");
    const char *trace_path = getenv("SHIM_TRACE");
    int file = control_path ? open(control_path, O_RDWR | O_CLOEXEC) : -1;
    if (file < 0 || !trace_path) {
        abort();
    }
    control = mmap(NULL, sizeof *control, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    trace = open(trace_path, O_WRONLY | O_APPEND | O_CLOEXEC);
    if (control == MAP_FAILED || trace < 0) {
        abort();
    }
}

// A line of text, and then the data.
static void record(const char *action, const char *path, int64_t offset, const void *data,
                   size_t size) {
    char line[PATH_MAX + 64];
    const char *slash = strrchr(path, '/');
    int length = snprintf(line, sizeof line, "%s %lld %zu %s\n", action, (long long)offset, size,
                          slash ? slash + 1 : path);
    struct iovec parts[] = {{line, (size_t)length}, {(void *)data, size}};
    if (writev(trace, parts, 2) != length + (ssize_t)size) {
        abort();
    }
}

static void record_on(int file, const char *action, int64_t offset, const void *data, size_t size) {
    char link[64];
    char path[PATH_MAX] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    if (readlink(link, path, sizeof path - 1) < 0) {
        abort();
    }
    record(action, path, offset, data, size);
}

static bool fails(int64_t error) {
    if (!error || atomic_fetch_sub(&control->spared, 1) > 0) {
        return false;
    }
    errno = (int)error;
    return true;
}

// The C library's headers give the parameters reserved names.
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
ssize_t pwrite64(int file, const void *data, size_t size, off64_t offset) {
    ssize_t written = fails(control->write_error) ? -1 : NEXT(pwrite64)(file, data, size, offset);
    if (written > 0) {
        record_on(file, "write", offset, data, (size_t)written);
    }
    return written;
}

int ftruncate64(int file, off64_t size) {
    record_on(file, "truncate", size, NULL, 0);
    return NEXT(ftruncate64)(file, size);
}

int unlink(const char *path) {
    record("unlink", path, 0, NULL, 0);
    return NEXT(unlink)(path);
}

// The trace says what is safe, so the real disk need not be waited for.
int fdatasync(int file) {
    if (control->exit_at_sync) {
        _exit(EXIT_FAILURE);
    }
    if (fails(control->sync_error)) {
        return -1;
    }
    record_on(file, "sync", 0, NULL, 0);
    return 0;
}

int fsync(int file) {
    return fdatasync(file);
}

// A system call, since a sanitizer may ask for the time before dlsym is safe.
int clock_gettime(clockid_t clock, struct timespec *now) {
    int result = (int)syscall(SYS_clock_gettime, clock, now);
    if (clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE) {
        now->tv_sec += control->clock_offset;
    }
    return result;
}

int gettimeofday(struct timeval *restrict now, void *restrict zone) {
    (void)zone;
    struct timespec exact;
    int result = clock_gettime(CLOCK_REALTIME, &exact);
    *now = (struct timeval){exact.tv_sec, exact.tv_nsec / 1000};
    return result;
}

time_t time(time_t *out) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    if (out) {
        *out = now.tv_sec;
    }
    return now.tv_sec;
}

// SHIM_PRAGMA overrules the daemon's choice of `synchronous`, to show that a test would notice.
int sqlite3_exec(sqlite3 *db, const char *sql, int (*visit)(void *, int, char **, char **),
                 void *context, char **error) {
    const char *pragma = getenv("SHIM_PRAGMA");
    int code = NEXT(sqlite3_exec)(db, sql, visit, context, error);
    return code == SQLITE_OK && pragma && strstr(sql, "synchronous")
               ? NEXT(sqlite3_exec)(db, pragma, NULL, NULL, NULL)
               : code;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
