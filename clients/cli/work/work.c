// The worker's start, loop and end. state.h has the design.
#include "clients/cli/commands/commands.h"
#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"
#include "clients/cli/work/state.h"
#include "server/support/clock.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <unistd.h>

enum {
    DEFAULT_LEASE = 60000,
    DEFAULT_PATIENCE = 600000,
    SAME_SIGNAL = 500, // timeout(1) and schedulers send one to us, and one to our group
    SPARE_FILES = 64,
};

static bool check_program(const char *name) {
    // A name with a placeholder can only be tried.
    int error = strchr(name, '{') ? 0 : spawn_check(name);
    bool is_here = error == ENOENT && access(name, F_OK) == 0;
    return !error || COMPLAIN("Cannot start %s: %s.%s", name, strerror(error),
                              is_here ? " A program in this folder needs ./ before its name." : "");
}

static bool allow_files(size_t jobs) {
    rlim_t needed = 2 * jobs + SPARE_FILES;
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur >= needed) {
        return true;
    }
    limit.rlim_cur = needed;
    return setrlimit(RLIMIT_NOFILE, &limit) == 0 ||
           COMPLAIN("%zu jobs need %zu open files, more than ulimit -n allows.", jobs,
                    (size_t)needed);
}

// Returns a descriptor from which the signals are read, or -1.
static int catch_signals(void) {
    sigset_t caught;
    sigemptyset(&caught);
    sigaddset(&caught, SIGINT);
    sigaddset(&caught, SIGTERM);
    sigaddset(&caught, SIGCHLD);
    struct sigaction hangup;
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) {
        sigaddset(&caught, SIGHUP); // but not under nohup
    }
    sigprocmask(SIG_BLOCK, &caught, NULL);
    // Were it inherited as ignored, programs would vanish without an exit status.
    signal(SIGCHLD, SIG_DFL);
    // A log that nobody reads any more is no reason to drop results.
    signal(SIGPIPE, SIG_IGN);
    return signalfd(-1, &caught, SFD_NONBLOCK | SFD_CLOEXEC);
}

static void read_signals(struct work *work, int signals, int64_t *first_at) {
    struct signalfd_siginfo caught;
    while (read(signals, &caught, sizeof caught) > 0) {
        int64_t now = clock_steady();
        if (caught.ssi_signo == SIGCHLD) {
            continue;
        }
        if (*first_at == NEVER) {
            *first_at = now;
            work_leave(work, EXIT_SIGNALLED + caught.ssi_signo);
            console_say("Giving the trials back. Interrupt again to leave at once.");
        } else if (now - *first_at > SAME_SIGNAL) {
            work->leave_at = now;
        }
    }
}

static bool is_over(const struct work *work) {
    bool is_idle = work->ask.phase == REQUEST_IDLE && work_count(work, SLOT_FREE) == work->jobs;
    return (is_idle && (work->stop || work_is_leaving(work))) || clock_steady() >= work->leave_at;
}

static size_t watch(struct curl_waitfd *watched, size_t count, int descriptor) {
    if (descriptor >= 0) {
        watched[count++] = (struct curl_waitfd){.fd = descriptor, .events = CURL_WAIT_POLLIN};
    }
    return count;
}

static void run(struct work *work, int signals) {
    struct curl_waitfd *watched = must(calloc(2 * work->jobs + 1, sizeof *watched));
    int64_t first_signal_at = NEVER;
    for (;;) {
        work->wake_at = work->leave_at;
        read_signals(work, signals, &first_signal_at);
        tells_advance(work);
        asks_advance(work);
        heartbeats_advance(work);
        progress_advance(work);
        if (is_over(work)) {
            break;
        }
        size_t count = watch(watched, 0, signals);
        for (const struct slot *slot = work->slots; slot < work->slots + work->jobs; slot++) {
            if (slot->phase == SLOT_RUNNING) {
                count = watch(watched, count, slot->program.process.output);
                count = watch(watched, count, slot->program.process.errors);
            }
        }
        request_wait(work->client, watched, count, work->wake_at);
    }
    free(watched);
}

static char *choose_label(const char *given) {
    char host[128] = "";
    gethostname(host, sizeof host - 1);
    return given ? must_format("%s", given) : must_format("%s:%d", host, (int)getpid());
}

enum exit_status command_work(struct client *client, const struct options *options) {
    struct work work = {
        .client = client,
        .name = options->words[1],
        .timeout = options_duration(options, OPTION_TIMEOUT, 0),
        .lease = options_duration(options, OPTION_LEASE, DEFAULT_LEASE),
        .patience = options_duration(options, OPTION_RETRY, DEFAULT_PATIENCE),
        .jobs = options->text[OPTION_JOBS] ? (size_t)options->number[OPTION_JOBS] : 1,
        .leave_at = NEVER,
    };
    if (!check_program(options->words[2])) {
        return EXIT_CANNOT_START;
    }
    if (!allow_files(work.jobs)) {
        return EXIT_USAGE;
    }
    int signals = catch_signals();
    if (signals < 0) {
        console_say("Cannot watch for signals: %s.", strerror(errno));
        return EXIT_FAILED;
    }
    if (!recipe_read(&work.recipe, options)) {
        recipe_free(&work.recipe);
        close(signals);
        return EXIT_USAGE;
    }
    work.failed_ids = must(json_array());
    work.label = choose_label(options->text[OPTION_WORKER]);
    work.slots = must(calloc(work.jobs, sizeof *work.slots));
    progress_start(&work);
    run(&work, signals);
    tells_abandon(&work);
    progress_finish(&work, options->text[OPTION_JSON]);
    if (refund_if_fruitless(&work, options)) {
        work.outcome = EXIT_FAILED;
    }

    request_end(&work.spec_request);
    request_end(&work.ask);
    request_end(&work.recall.probe);
    request_end(&work.heartbeat);
    json_decref(work.spec);
    json_decref(work.stop);
    json_decref(work.failed_ids);
    recipe_free(&work.recipe);
    free(work.slots);
    free(work.label);
    free(work.uid);
    close(signals);
    return work.outcome;
}
