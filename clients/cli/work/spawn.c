// Not posix_spawn, which cannot tie a program's life to ours; and not execvp, which hands a file
// that is no program to a shell, and so turns one error into a failure of every trial.
#include "clients/cli/work/spawn.h"

#include "clients/cli/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

// The child's ends come first, in the order of its standard streams.
enum { INPUT, OUTPUT, ERRORS, REPORT, OUR_OUTPUT, OUR_ERRORS, OUR_REPORT, END_COUNT };

static int check_file(const char *path) {
    struct stat file;
    if (stat(path, &file) != 0 || access(path, X_OK) != 0) {
        return errno;
    }
    return S_ISDIR(file.st_mode) ? EISDIR : 0;
}

static int find_program(const char *name, char path[PATH_MAX]) {
    if (!*name || strchr(name, '/')) {
        return snprintf(path, PATH_MAX, "%s", name) < PATH_MAX ? check_file(path) : ENAMETOOLONG;
    }
    int error = ENOENT;
    const char *folders = getenv("PATH");
    char *copy = must(strdup(folders ? folders : "/bin:/usr/bin"));
    for (char *rest = copy; rest && error;) {
        const char *folder = strsep(&rest, ":");
        int size = snprintf(path, PATH_MAX, "%s/%s", *folder ? folder : ".", name);
        int found = size < PATH_MAX ? check_file(path) : ENAMETOOLONG;
        error = found == 0 || found == EACCES ? found : error;
    }
    free(copy);
    return error;
}

int spawn_check(const char *name) {
    char path[PATH_MAX];
    return find_program(name, path);
}

// A file in memory and not a pipe: nobody waits on input that is large or is never read.
static bool open_input(const struct buffer *input, int *descriptor) {
    *descriptor = memfd_create("trial", MFD_CLOEXEC);
    for (size_t done = 0; *descriptor >= 0 && done < input->size;) {
        ssize_t size = pwrite(*descriptor, input->data + done, input->size - done, (off_t)done);
        if (size < 0) {
            return false;
        }
        done += (size_t)size;
    }
    return *descriptor >= 0;
}

static bool open_pipe(int *ours, int *theirs, int our_flags) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return false;
    }
    *ours = ends[0];
    *theirs = ends[1];
    return fcntl(*ours, F_SETFL, our_flags) == 0;
}

static _Noreturn void become_program(const char *path, char *const *arguments, const int *ends,
                                     pid_t parent, const struct surroundings *surroundings) {
    // A session of its own: one signal reaches all that it starts, and Ctrl-C reaches only us.
    bool ok = setsid() >= 0 && prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent;
    for (int stream = INPUT; ok && stream <= ERRORS; stream++) {
        ok = dup2(ends[stream], stream) >= 0;
    }
    for (char *const *variable = surroundings->variables; ok && *variable; variable++) {
        ok = putenv(*variable) == 0;
    }
    if (ok && surroundings->folder) {
        char *ours = path[0] == '/' ? NULL : getcwd(NULL, 0);
        path = ours ? must_format("%s/%s", ours, path) : path;
        free(ours);
        ok = chdir(surroundings->folder) == 0;
    }
    if (ok) {
        sigset_t none;
        sigemptyset(&none);
        sigprocmask(SIG_SETMASK, &none, NULL);
        signal(SIGPIPE, SIG_DFL);
        // libcurl leaves its sockets open across an exec.
        close_range(ERRORS + 1, ~0U, CLOSE_RANGE_CLOEXEC);
        execv(path, arguments);
    }
    int error = errno;
    _exit(write(ends[REPORT], &error, sizeof error) < 0 ? 126 : 127);
}

static void close_ends(int *ends, int from, int to) {
    for (int i = from; i <= to; i++) {
        if (ends[i] >= 0) {
            close(ends[i]);
        }
    }
}

int spawn_process(char *const *arguments, const struct buffer *input,
                  const struct surroundings *surroundings, struct process *process) {
    char path[PATH_MAX];
    int error = find_program(arguments[0], path);
    if (error) {
        return error;
    }
    int ends[END_COUNT] = {-1, -1, -1, -1, -1, -1, -1};
    pid_t parent = getpid();
    bool is_ready = open_input(input, &ends[INPUT]) &&
                    open_pipe(&ends[OUR_OUTPUT], &ends[OUTPUT], O_NONBLOCK) &&
                    open_pipe(&ends[OUR_ERRORS], &ends[ERRORS], O_NONBLOCK) &&
                    open_pipe(&ends[OUR_REPORT], &ends[REPORT], 0);
    pid_t child = is_ready ? fork() : -1;
    if (child == 0) {
        become_program(path, arguments, ends, parent, surroundings);
    }
    error = child < 0 ? errno : 0;
    close_ends(ends, INPUT, REPORT);
    // An exec that succeeds closes the report without a word.
    if (child > 0 && read(ends[OUR_REPORT], &error, sizeof error) > 0) {
        waitpid(child, NULL, 0);
    }
    close_ends(ends, error ? OUR_OUTPUT : OUR_REPORT, OUR_REPORT);
    if (!error) {
        *process = (struct process){child, ends[OUR_OUTPUT], ends[OUR_ERRORS]};
    }
    return error;
}
