#include "clients/cli/work/program.h"

#include "clients/cli/document.h"
#include "clients/cli/files.h"
#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"
#include "clients/cli/work/arguments.h"
#include "clients/cli/work/folder.h"
#include "server/support/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    TIME_TO_CLEAN_UP = 2000, // from SIGTERM to SIGKILL
    TIME_TO_LINGER = 1000,   // after its exit, as for a `tee` that still holds the last line
    BLOCK_SIZE = 65536,
};

static const char *hint_for(int error, const char *name) {
    if (error == ENOENT && spawn_check(name) == 0) {
        return " Check the interpreter on its #! line, and that the line does not end in CR LF.";
    }
    return error == ENOEXEC ? " A script needs a first line such as #!/bin/sh."
           : error == E2BIG ? " Read the trial from standard input instead."
                            : "";
}

static int spawn_for_trial(struct program *program, char *const *arguments,
                           const struct buffer *input, const json_t *trial) {
    char *variables[] = {must_format("CMAESD_TRIAL_ID=%" PRIu64, document_count(trial, "id")),
                         must_format("CMAESD_SESSION=%s", program->recipe->session),
                         must_format("CMAESD_START_DIR=%s", program->recipe->start_folder), NULL};
    int error = spawn_process(arguments, input, &(struct surroundings){program->folder, variables},
                              &program->process);
    for (char **variable = variables; *variable; variable++) {
        free(*variable);
    }
    return error;
}

bool program_start(struct program *program, const struct recipe *recipe, json_t *trial,
                   int64_t timeout) {
    *program = (struct program){.recipe = recipe, .timeout = timeout};
    if (recipe_needs_folder(recipe) && !(program->folder = folder_create(recipe, trial))) {
        return false;
    }
    struct buffer input = {0};
    document_emit(&input, NULL, trial);
    buffer_append_byte(&input, '\n');
    must_text(&input);
    char **arguments = arguments_fill(recipe->command, trial);
    int error = spawn_for_trial(program, arguments, &input, trial);
    program->deadline = timeout ? clock_steady() + timeout : INT64_MAX;
    if (error) {
        console_say("Cannot start %s: %s.%s", arguments[0], strerror(error),
                    hint_for(error, arguments[0]));
        program_free(program, false);
    }
    arguments_free(arguments);
    buffer_free(&input);
    return !error;
}

static void close_pipe(int *pipe) {
    if (*pipe >= 0) {
        close(*pipe);
    }
    *pipe = -1;
}

static void transcribe(struct program *program, const char *block, size_t size) {
    struct buffer *kept = &program->transcript;
    if (!program->folder && program->recipe->pattern_count == 0) {
        return;
    }
    if (kept->size > (size_t)2 * PROGRAM_OUTPUT_KEPT) {
        memmove(kept->data, kept->data + kept->size - PROGRAM_OUTPUT_KEPT, PROGRAM_OUTPUT_KEPT);
        kept->size = PROGRAM_OUTPUT_KEPT;
    }
    buffer_append(kept, block, size);
}

// One block at a time, so that a program that never stops writing holds up nothing else.
static bool read_block(struct program *program, int *pipe) {
    if (*pipe < 0) {
        return false;
    }
    char block[BLOCK_SIZE];
    ssize_t size = read(*pipe, block, sizeof block);
    if (size > 0 && pipe == &program->process.output) {
        capture_line(&program->output, block, (size_t)size);
        transcribe(program, block, (size_t)size);
    } else if (size > 0) {
        capture_tail(&program->errors, block, (size_t)size);
    } else if (size == 0 || errno != EAGAIN) {
        close_pipe(pipe);
    }
    return size > 0;
}

// No more than the pipe holds: a writer that has left the group may go on for ever.
static void drain(struct program *program, int *pipe) {
    int left = *pipe < 0 ? 0 : fcntl(*pipe, F_GETPIPE_SZ);
    while (left > 0 && read_block(program, pipe)) {
        left -= BLOCK_SIZE;
    }
    close_pipe(pipe);
}

// It is not reaped yet, so that no stranger can get the id of its group before we signal that.
static void notice_exit(struct program *program) {
    siginfo_t end = {0};
    if (program->has_exited ||
        waitid(P_PID, (id_t)program->process.id, &end, WEXITED | WNOHANG | WNOWAIT) != 0 ||
        end.si_pid == 0) {
        return;
    }
    program->has_exited = true;
    *(end.si_code == CLD_EXITED ? &program->exit_status : &program->signal) = end.si_status;
    if (program->fate == PROGRAM_UNDISTURBED) {
        program->deadline = clock_steady() + TIME_TO_LINGER;
    }
}

// A scheduler that ends a job signals all its processes, and may reach the program before us. That
// says nothing about the point, so such a run lingers to see whether our turn comes.
static bool was_told_to_end(const struct program *program) {
    int number = program->signal ? program->signal : program->exit_status - 128;
    return number == SIGTERM || number == SIGINT || number == SIGHUP;
}

static void terminate(struct program *program, enum program_fate fate) {
    program->fate = fate;
    program->deadline = clock_steady() + TIME_TO_CLEAN_UP;
    kill(-program->process.id, SIGTERM);
}

bool program_advance(struct program *program) {
    notice_exit(program);
    read_block(program, &program->process.output);
    read_block(program, &program->process.errors);
    bool is_due = clock_steady() >= program->deadline;
    bool is_undisturbed = program->fate == PROGRAM_UNDISTURBED;
    if (is_due && is_undisturbed && !program->has_exited) {
        terminate(program, PROGRAM_TIMED_OUT);
        return false;
    }
    bool is_through = program->has_exited && program->process.output < 0 &&
                      program->process.errors < 0 && !(is_undisturbed && was_told_to_end(program));
    if (is_due || is_through) {
        program_kill(program);
    }
    return is_due || is_through;
}

void program_cancel(struct program *program) {
    notice_exit(program);
    if (program->fate == PROGRAM_UNDISTURBED &&
        (!program->has_exited || was_told_to_end(program))) {
        terminate(program, PROGRAM_CANCELLED);
    }
}

void program_kill(struct program *program) {
    kill(-program->process.id, SIGKILL);
    waitpid(program->process.id, NULL, 0);
    drain(program, &program->process.output);
    drain(program, &program->process.errors);
}

void program_free(struct program *program, bool keeps_folder) {
    if (!keeps_folder) {
        folder_remove(program->folder);
    } else if (program->folder && program->transcript.size > 0) {
        char *path = must_format("%s/cmaes-output.txt", program->folder);
        int error = file_create(path, &program->transcript, 0666);
        if (error) {
            console_say("Cannot write %s: %s.", path, strerror(error));
        }
        free(path);
    }
    free(program->folder);
    program->folder = NULL;
    buffer_free(&program->transcript);
}
