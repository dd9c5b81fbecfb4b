// The daemon: options, start and stop.
#include "server/api/spec/spec_read.h"
#include "server/http/listener.h"
#include "server/http/server.h"
#include "server/support/log.h"
#include "server/support/version.h"

#include <cblas.h>
#include <errno.h>
#include <fcntl.h>
#include <getopt.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum { EXIT_USAGE = 2, KEEP_GOING = -1 };

static const char help[] =
    "Usage: cmaesd [--listen HOST:PORT] [--db FILE]\n"
    "\n"
    "Serves black-box optimisation sessions (CMA-ES) as JSON over HTTP.\n"
    "\n"
    "  --listen HOST:PORT  a loopback address; port 0 picks a free one (127.0.0.1:8420)\n"
    "  --db FILE           the SQLite file, created if it is missing (./cmaesd.db)\n"
    "  --help              show this text\n"
    "  --version           show the version\n"
    "\n"
    "Logs go to standard error. SIGTERM and SIGINT finish the requests under way.\n";

struct options {
    const char *listen;
    const char *db;
};

// Returns KEEP_GOING or the exit status.
static int read_options(int argc, char **argv, struct options *options) {
    static const struct option known[] = {
        {"listen", required_argument, NULL, 'l'},
        {"db", required_argument, NULL, 'd'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},
        {0},
    };
    for (int option; (option = getopt_long(argc, argv, "hV", known, NULL)) != -1;) {
        switch (option) {
        case 'l':
            options->listen = optarg;
            break;
        case 'd':
            options->db = optarg;
            break;
        case 'h':
            fputs(help, stdout);
            return EXIT_SUCCESS;
        case 'V':
            puts("cmaesd " CMAESD_VERSION);
            return EXIT_SUCCESS;
        default:
            fputs("Try cmaesd --help.\n", stderr);
            return EXIT_USAGE;
        }
    }
    if (optind < argc) {
        fprintf(stderr, "cmaesd: unexpected argument '%s'\nTry cmaesd --help.\n", argv[optind]);
        return EXIT_USAGE;
    }
    return KEEP_GOING;
}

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

static int stop_signal = -1;

static void on_stop_signal(int number) {
    (void)number;
    int saved = errno;
    eventfd_t one = 1;
    (void)!write(stop_signal, &one, sizeof one);
    errno = saved;
}

// A handler and not sigwait: OpenBLAS starts a thread before main, with no signal blocked.
static bool watch_signals(struct fault *fault) {
    stop_signal = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
    struct sigaction stop = {.sa_handler = on_stop_signal, .sa_flags = SA_RESTART};
    sigaction(SIGTERM, &stop, NULL);
    sigaction(SIGINT, &stop, NULL);
    // Both then come back as errors of the write that caused them.
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    return stop_signal >= 0 || FAIL_NO_MEMORY(fault);
}

static bool serve(struct api *api, const char *address, struct fault *fault) {
    struct listener listener;
    if (!listener_open(&listener, address, fault)) {
        return false;
    }
    struct http_server *server = http_open(listener.socket, api, fault);
    if (!server) {
        return false;
    }
    printf("cmaesd listening on %s\n", listener.url);
    fflush(stdout);
    http_serve(server, stop_signal);
    http_close(server);
    return true;
}

int main(int argc, char **argv) {
    struct options options = {.listen = "127.0.0.1:8420", .db = "./cmaesd.db"};
    int status = read_options(argc, argv, &options);
    if (status != KEEP_GOING) {
        return status;
    }
    fill_standard_streams();
    // Its own threads slow concurrent callers a hundredfold, and their number changes the bits.
    openblas_set_num_threads(1);

    struct fault fault;
    struct store *store = watch_signals(&fault) ? store_open(options.db, &fault) : NULL;
    if (store) {
        LOG_INFO("cmaesd %s, database %s, BLAS kernel %s", CMAESD_VERSION, options.db,
                 openblas_get_corename());
    }
    struct api api = {.registry = store ? registry_open(store, spec_read_stored, &fault) : NULL};
    bool served = api.registry && serve(&api, options.listen, &fault);
    registry_close(api.registry);
    store_close(store);
    if (!served) {
        LOG_ERROR("%s", fault.detail);
        return EXIT_FAILURE;
    }
    LOG_INFO("stopped");
    return EXIT_SUCCESS;
}
