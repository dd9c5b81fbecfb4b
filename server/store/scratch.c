#include "server/store/scratch.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void ignore_outcome(void *context, const struct fault *failure) {
    (void)context;
    (void)failure;
}

static bool open_store(struct scratch *scratch, struct fault *fault) {
    const char *parent = getenv("TMPDIR");
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/cmaesd-import-XXXXXX", parent && parent[0] ? parent : "/tmp");
    if (!mkdtemp(path)) {
        return FAIL(fault, FAULT_UNAVAILABLE, "storage_error",
                    "An import needs a temporary folder (%s). Set the daemon's TMPDIR.",
                    strerror(errno));
    }
    if (!(scratch->folder = strdup(path))) {
        rmdir(path);
        return FAIL_NO_MEMORY(fault);
    }
    snprintf(path, sizeof path, "%s/scratch.db", scratch->folder);
    struct fault cause;
    scratch->store = store_open(path, &cause);
    return scratch->store || FAIL(fault, FAULT_UNAVAILABLE, "storage_error", "%s", cause.detail);
}

bool scratch_open(struct scratch *scratch, const struct buffer *statements, struct fault *fault) {
    if (!open_store(scratch, fault)) {
        return false;
    }
    scratch->batch.done = ignore_outcome;
    buffer_append(&scratch->batch.statements, statements->data, statements->size);
    if (scratch->batch.statements.failed) {
        buffer_free(&scratch->batch.statements);
        return FAIL_NO_MEMORY(fault);
    }
    store_submit(scratch->store, &scratch->stream, &scratch->batch);
    store_commit_soon(scratch->store);
    return store_wait(scratch->store, &scratch->stream, fault);
}

void scratch_close(struct scratch *scratch) {
    if (scratch->store) {
        store_close(scratch->store);
    }
    DIR *folder = scratch->folder ? opendir(scratch->folder) : NULL;
    if (folder) {
        for (struct dirent *file; (file = readdir(folder));) {
            char path[PATH_MAX];
            snprintf(path, sizeof path, "%s/%s", scratch->folder, file->d_name);
            unlink(path);
        }
        closedir(folder);
        rmdir(scratch->folder);
    }
    free(scratch->folder);
}
