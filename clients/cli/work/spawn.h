// Starting a process. These return 0 or an errno.
#pragma once

#include "core/base/buffer.h"

#include <sys/types.h>

struct process {
    pid_t id;   // also that of its process group
    int output; // pipes that never block
    int errors;
};

struct surroundings {
    const char *folder;     // to run in, or NULL for ours
    char *const *variables; // NAME=VALUE to add to the environment, up to a NULL
};

// Whether there is such a program, as a path or on PATH, and we may run it.
int spawn_check(const char *name);
// A relative program is found from our folder. The caller reaps the process and closes its pipes.
int spawn_process(char *const *arguments, const struct buffer *input,
                  const struct surroundings *surroundings, struct process *process);
