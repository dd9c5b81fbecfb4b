// The event loop. It is ours and not libmicrohttpd's, whose epoll loop (0.9.75) goes back to sleep
// without answering when exactly 128 sockets are ready. MHD_run never sleeps, so it cannot stall.
#include "server/http/stall.h"
#include "server/http/state.h"
#include "server/support/clock.h"
#include "server/support/log.h"

#include <gnutls/gnutls.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    IDLE_TIMEOUT_SECONDS = 120,
    MOST_CONNECTIONS = 16384,
    RESERVED_DESCRIPTORS = 320, // for the database's connections and for lingering sockets
    STOP_GRACE_MS = 5000,       // for slow clients; work under way is always finished
    LONGEST_SLEEP_MS = 500,
    STALLED_SLEEP_MS = 20,
};

static unsigned connection_limit(void) {
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) != 0) {
        return FD_SETSIZE / 2;
    }
    rlim_t wanted = MOST_CONNECTIONS + RESERVED_DESCRIPTORS;
    if (files.rlim_cur < wanted) {
        struct rlimit raised = {files.rlim_max < wanted ? files.rlim_max : wanted, files.rlim_max};
        files = setrlimit(RLIMIT_NOFILE, &raised) == 0 ? raised : files;
    }
    rlim_t usable = files.rlim_cur < wanted ? files.rlim_cur : wanted;
    return (unsigned)(usable / 2 > RESERVED_DESCRIPTORS ? usable - RESERVED_DESCRIPTORS
                                                        : usable / 2);
}

static void count_connection(void *traffic, struct MHD_Connection *connection, void **state,
                             enum MHD_ConnectionNotificationCode change) {
    (void)state;
    if (change == MHD_CONNECTION_NOTIFY_STARTED) {
        stall_watch(connection);
    }
    ((struct traffic *)traffic)->connections +=
        change == MHD_CONNECTION_NOTIFY_STARTED ? 1 : UINT64_MAX;
}

static gnutls_datum_t datum_of(const char *text) {
    return (gnutls_datum_t){(unsigned char *)text, (unsigned)strlen(text)};
}

bool http_check_certificate(const char *certificate, const char *key, struct fault *fault) {
    gnutls_certificate_credentials_t credentials;
    if (gnutls_certificate_allocate_credentials(&credentials) < 0) {
        return FAIL_NO_MEMORY(fault);
    }
    gnutls_datum_t chain = datum_of(certificate);
    gnutls_datum_t secret = datum_of(key);
    int code =
        gnutls_certificate_set_x509_key_mem(credentials, &chain, &secret, GNUTLS_X509_FMT_PEM);
    gnutls_certificate_free_credentials(credentials);
    return code >= 0 ||
           FAIL(fault, FAULT_INVALID, "bad_certificate",
                "Cannot use the certificate and the key. Check that they are PEM files "
                "that belong together, and that the key has no password. GnuTLS says: %s",
                gnutls_strerror(code));
}

struct http_server *http_open(int socket, const struct http_settings *settings,
                              struct fault *fault) {
    struct http_server *server = malloc(sizeof *server);
    if (server) {
        *server = (struct http_server){
            .settings = *settings,
            .wake_signal = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC),
            .mutex = PTHREAD_MUTEX_INITIALIZER,
        };
    }
    if (server && server->wake_signal >= 0) {
        struct MHD_OptionItem tls[] = {
            {settings->key ? MHD_OPTION_HTTPS_MEM_CERT : MHD_OPTION_END, 0,
             (void *)settings->certificate},
            {MHD_OPTION_HTTPS_MEM_KEY, 0, (void *)settings->key},
            {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
            {MHD_OPTION_END, 0, NULL},
        };
        unsigned flags =
            MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME | (settings->key ? MHD_USE_TLS : 0);
        // clang-format off
        server->daemon = MHD_start_daemon(
            flags, 0, NULL, NULL, exchange_advance, server,
            MHD_OPTION_LISTEN_SOCKET, socket,
            MHD_OPTION_URI_LOG_CALLBACK, exchange_begin, server,
            MHD_OPTION_NOTIFY_COMPLETED, exchange_end, server,
            MHD_OPTION_ARRAY, tls,
            MHD_OPTION_NOTIFY_CONNECTION, count_connection, &settings->api->traffic,
            MHD_OPTION_CONNECTION_LIMIT, connection_limit(),
            MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_TIMEOUT_SECONDS,
            MHD_OPTION_END);
        // clang-format on
    }
    if (!server || !server->daemon) {
        close(socket);
        http_close(server);
        fault_describe(fault, FAULT_EXHAUSTED, "no_server", "Cannot start the HTTP server.");
        return NULL;
    }
    return server;
}

static int sleep_time(const struct http_server *server) {
    MHD_UNSIGNED_LONG_LONG timeout;
    bool has_timeout = MHD_get_timeout(server->daemon, &timeout) == MHD_YES;
    if (has_timeout && timeout < LONGEST_SLEEP_MS) {
        return timeout == 0 && stall_is_likely() ? STALLED_SLEEP_MS : (int)timeout;
    }
    return has_timeout || server->stopping || server->linger.count ? LONGEST_SLEEP_MS : -1;
}

// Returns whether the stop signal is up.
static bool take_turn(struct http_server *server, struct http_signals signals) {
    enum { SOCKETS, ANSWERS, STOP, RELOAD, FIXED };
    struct pollfd watched[FIXED + LINGER_MAX_SOCKETS] = {
        [SOCKETS] = {MHD_get_daemon_info(server->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd,
                     POLLIN, 0},
        [ANSWERS] = {server->wake_signal, POLLIN, 0},
        [STOP] = {signals.stop, POLLIN, 0},
        [RELOAD] = {signals.reload, POLLIN, 0},
    };
    linger_watch(&server->linger, watched + FIXED);
    if (poll(watched, FIXED + server->linger.count, sleep_time(server)) > 0) {
        stall_note_progress();
    }
    if (watched[ANSWERS].revents) {
        exchange_resume_answered(server);
    }
    if (watched[RELOAD].revents) {
        eventfd_t ignored;
        eventfd_read(signals.reload, &ignored);
        gate_reload(server->settings.gate);
    }
    MHD_run(server->daemon);
    linger_drain(&server->linger, clock_steady());
    return watched[STOP].revents != 0;
}

void http_serve(struct http_server *server, struct http_signals signals) {
    while (!take_turn(server, signals)) {
    }
    LOG_INFO("stopping; requests under way: %zu", server->exchanges);
    server->stopping = true;
    api_end_waits(server->settings.api);
    close(MHD_quiesce_daemon(server->daemon));
    // libmicrohttpd aborts if it is stopped with a connection suspended.
    int64_t deadline = clock_steady() + STOP_GRACE_MS;
    while (server->suspended > 0 || (server->exchanges > 0 && clock_steady() < deadline)) {
        if (server->suspended > 0) {
            deadline = clock_steady() + STOP_GRACE_MS;
        }
        take_turn(server, (struct http_signals){-1, -1});
    }
}

void http_close(struct http_server *server) {
    if (!server) {
        return;
    }
    if (server->daemon) {
        MHD_stop_daemon(server->daemon);
    }
    linger_drain(&server->linger, INT64_MAX);
    if (server->wake_signal >= 0) {
        close(server->wake_signal);
    }
    free(server);
}
