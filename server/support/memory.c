#include "server/support/memory.h"

#include "server/support/file.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static void lower_to(uint64_t *least, uint64_t limit) {
    *least = limit > 0 && limit < *least ? limit : *least;
}

// A limit of "max" reads as 0, which is none.
static uint64_t number_in(const char *path) {
    struct buffer text = {0};
    struct fault ignored;
    uint64_t number = file_read(path, &text, &ignored) ? strtoull(text.data, NULL, 10) : 0;
    buffer_free(&text);
    return number;
}

// A limit may be set on any group above ours.
static void lower_to_groups(uint64_t *least) {
    struct buffer groups = {0};
    struct fault ignored;
    char *group =
        file_read("/proc/self/cgroup", &groups, &ignored) ? strstr(groups.data, "0::/") : NULL;
    if (group) {
        group += strlen("0::");
        group[strcspn(group, "\n")] = '\0';
    }
    for (char *end = group ? strchr(group, '\0') : NULL; end; end = strrchr(group, '/')) {
        char path[PATH_MAX];
        *end = '\0';
        snprintf(path, sizeof path, "/sys/fs/cgroup%s/memory.max", group);
        lower_to(least, number_in(path));
    }
    buffer_free(&groups);
    lower_to(least, number_in("/sys/fs/cgroup/memory/memory.limit_in_bytes"));
}

uint64_t memory_available(void) {
    uint64_t least = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0) {
        lower_to(&least, limit.rlim_cur);
    }
    lower_to_groups(&least);
    return least;
}
