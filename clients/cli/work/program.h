// One run of the user's program, from its start until nothing of its process group is left.
#pragma once

#include "clients/cli/work/capture.h"
#include "clients/cli/work/recipe.h"
#include "clients/cli/work/spawn.h"

#include <jansson.h>
#include <stdint.h>

enum program_fate { PROGRAM_UNDISTURBED, PROGRAM_TIMED_OUT, PROGRAM_CANCELLED };

enum { PROGRAM_OUTPUT_KEPT = 32 << 20 }; // at least so much of its end

struct program {
    const struct recipe *recipe;
    char *folder;           // or NULL if it runs in ours
    struct process process; // a pipe is -1 once it is closed
    enum program_fate fate;
    int64_t timeout;  // milliseconds, or 0
    int64_t deadline; // when program_advance next has something to do, or INT64_MAX
    bool has_exited;
    int exit_status;
    int signal; // that killed it, or 0
    struct last_line output;
    struct buffer transcript; // of the output, only for patterns or a folder
    struct tail errors;
};

// Says why it cannot, and returns false.
bool program_start(struct program *program, const struct recipe *recipe, json_t *trial,
                   int64_t timeout);
// Reads output and keeps deadlines, without blocking. Returns true when the run is over.
bool program_advance(struct program *program);
// Asks it to end, and has program_advance insist. One that is through keeps its result.
void program_cancel(struct program *program);
// Ends the run now.
void program_kill(struct program *program);
// After the run. A folder that is kept gains the program's output.
void program_free(struct program *program, bool keeps_folder);
