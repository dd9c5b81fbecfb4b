// The daemon: start, signals and stop.
#include "server/api/spec/spec_stored.h"
#include "server/http/listener.h"
#include "server/http/server.h"
#include "server/options.h"
#include "server/support/blas.h"
#include "server/support/file.h"
#include "server/support/log.h"
#include "server/support/version.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/prctl.h>
#include <unistd.h>

// The next file to be opened would take the number of a closed one, and get the logs.
static void fill_standard_streams(void) {
    int file;
    do {
        file = open("/dev/null", O_RDWR);
    } while (file >= 0 && file <= STDERR_FILENO);
    if (file >= 0) {
        close(file);
    }
}

static struct http_signals signals = {-1, -1};

static void on_signal(int number) {
    int saved = errno;
    eventfd_t one = 1;
    (void)!write(number == SIGHUP ? signals.reload : signals.stop, &one, sizeof one);
    errno = saved;
}

// A handler and not sigwait: OpenBLAS starts a thread before main, with no signal blocked.
static bool watch_signals(struct fault *fault) {
    signals.stop = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
    signals.reload = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGHUP, &action, NULL);
    // Both then come back as errors of the write that caused them.
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    return (signals.stop >= 0 && signals.reload >= 0) || FAIL_NO_MEMORY(fault);
}

enum { ORPHAN_SECONDS = 10 };
static pid_t parent;

// The kernel also sends this when only the thread that started us has ended.
static void on_parent_signal(int number) {
    (void)number;
    if (getppid() != parent) {
        on_signal(SIGTERM);
        alarm(ORPHAN_SECONDS); // nobody is left to kill a daemon that cannot finish
    }
}

// A pipe from the parent would not do: its forked children would keep that open.
static bool watch_parent(pid_t expected, struct fault *fault) {
    parent = expected;
    struct sigaction action = {.sa_handler = on_parent_signal, .sa_flags = SA_RESTART};
    sigaction(SIGUSR1, &action, NULL);
    signal(SIGALRM, SIG_DFL);
    sigset_t none;
    sigemptyset(&none);
    pthread_sigmask(SIG_SETMASK, &none, NULL); // the mask is inherited from the starting thread
    prctl(PR_SET_PDEATHSIG, SIGUSR1);
    return getppid() == parent ||
           FAIL(fault, FAULT_INVALID, "bad_parent",
                "Process %d of --parent has ended, or did not start this daemon itself.", parent);
}

static bool serve(struct listener *listener, const struct http_settings *settings,
                  struct fault *fault) {
    struct http_server *server = http_open(listener->socket, settings, fault);
    listener->socket = -1;
    if (!server) {
        return false;
    }
    printf("cmaesd listening on %s://%s\n", settings->key ? "https" : "http", listener->address);
    fflush(stdout);
    http_serve(server);
    http_close(server);
    return true;
}

static bool open_and_serve(const struct options *options, struct listener *listener,
                           struct http_settings settings, struct fault *fault) {
    struct store *store = store_open(options->db, fault);
    if (!store) {
        return false;
    }
    LOG_INFO("cmaesd %s, database %s, BLAS kernel %s", CMAESD_VERSION, options->db, blas_kernel());
    struct api api = {.sessions =
                          sessions_open(store, spec_read_stored, options->memory_limit, fault)};
    settings.api = &api;
    bool served = api.sessions && serve(listener, &settings, fault);
    sessions_close(api.sessions);
    store_close(store);
    return served;
}

static bool listen_and_serve(const struct options *options, struct http_settings settings,
                             struct fault *fault) {
    struct listener listener;
    if (!listener_open(&listener, options->listen, options->token_file || options->allow_anonymous,
                       fault)) {
        return false;
    }
    settings.gate->is_public = listener.is_public;
    if (listener.is_public && options->token_file && !settings.key) {
        LOG_WARNING("without --tls-cert, tokens cross the network as plain text");
    }
    bool served = open_and_serve(options, &listener, settings, fault);
    if (listener.socket >= 0) {
        close(listener.socket);
    }
    return served;
}

// The other files and the address come first, so that a mistake leaves no new database behind.
static bool run(const struct options *options, struct fault *fault) {
    struct gate gate = {.allowed_hosts = options->allowed_hosts,
                        .uses_tls = options->tls_key,
                        .token_file = options->token_file};
    struct buffer certificate = {0};
    struct buffer key = {0};
    bool ok = watch_signals(fault) && (!options->parent || watch_parent(options->parent, fault)) &&
              gate_open(&gate, fault) &&
              (!options->tls_key || (file_read(options->tls_certificate, &certificate, fault) &&
                                     file_read(options->tls_key, &key, fault) &&
                                     http_check_certificate(certificate.data, key.data, fault))) &&
              listen_and_serve(options,
                               (struct http_settings){NULL, &gate, certificate.data, key.data,
                                                      options->log_requests, signals},
                               fault);
    buffer_free(&certificate);
    file_wipe(&key);
    gate_close(&gate);
    return ok;
}

int main(int argc, char **argv) {
    struct options options;
    int status = options_read(argc, argv, &options);
    if (status != OPTIONS_KEEP_GOING) {
        return status;
    }
    fill_standard_streams();
    blas_prepare();

    struct fault fault;
    if (!run(&options, &fault)) {
        LOG_ERROR("%s", fault.detail);
        return EXIT_FAILURE;
    }
    LOG_INFO("stopped");
    return EXIT_SUCCESS;
}
