// SQLite and libmicrohttpd with nothing on top: the limits of this machine.
//   bare commit FILE SECONDS  prints how many durable single-row commits a second it makes
//   bare serve [FILE]         prints its port, and gives every request the same short reply, after
//                             one such commit if it has a file; until its standard input ends
#include "server/support/clock.h"

#include <arpa/inet.h>
#include <microhttpd.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Until its first checkpoint the WAL grows, which makes a sync slower than it is from then on.
enum { WARM_UP_COMMITS = 1200 };

static sqlite3 *db;
static sqlite3_stmt *insert;

static void check(int code) {
    if (code != SQLITE_OK) {
        fprintf(stderr, "bare: %s\n", sqlite3_errmsg(db));
        exit(EXIT_FAILURE);
    }
}

static void commit_row(void) {
    sqlite3_step(insert);
    check(sqlite3_reset(insert));
}

static void open_file(const char *path) {
    check(sqlite3_open(path, &db));
    check(sqlite3_exec(db,
                       "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                       "CREATE TABLE IF NOT EXISTS rows (value REAL)",
                       NULL, NULL, NULL));
    check(sqlite3_prepare_v2(db, "INSERT INTO rows VALUES (0.5)", -1, &insert, NULL));
    for (int i = 0; i < WARM_UP_COMMITS; i++) {
        commit_row();
    }
}

static void print_commit_rate(double seconds) {
    size_t commits = 0;
    double elapsed = 0;
    for (int64_t start = clock_steady_microseconds(); elapsed < seconds; commits++) {
        commit_row();
        elapsed = (double)(clock_steady_microseconds() - start) / 1e6;
    }
    printf("%.0f\n", (double)commits / elapsed);
}

static enum MHD_Result answer(void *response, struct MHD_Connection *connection, const char *url,
                              const char *method, const char *version, const char *upload,
                              size_t *upload_size, void **state) {
    (void)url;
    (void)method;
    (void)version;
    (void)upload;
    // A reply to the first call would close the connection.
    if (!*state || *upload_size > 0) {
        *state = response;
        *upload_size = 0;
        return MHD_YES;
    }
    if (insert) {
        commit_row();
    }
    return MHD_queue_response(connection, MHD_HTTP_OK, response);
}

static void serve(void) {
    static char body[] = "{\"trials\": [{\"id\": 1}]}\n";
    struct MHD_Response *response =
        MHD_create_response_from_buffer(sizeof body - 1, body, MHD_RESPMEM_PERSISTENT);
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    struct MHD_Daemon *daemon =
        MHD_start_daemon(MHD_USE_EPOLL_INTERNAL_THREAD, 0, NULL, NULL, answer, response,
                         MHD_OPTION_SOCK_ADDR, &address, MHD_OPTION_END);
    if (!daemon) {
        exit(EXIT_FAILURE);
    }
    printf("%d\n", MHD_get_daemon_info(daemon, MHD_DAEMON_INFO_BIND_PORT)->port);
    fflush(stdout);
    while (getchar() != EOF) {
    }
    MHD_stop_daemon(daemon);
    MHD_destroy_response(response);
}

int main(int argc, char **argv) {
    if (argc > 2) {
        open_file(argv[2]);
    }
    if (argc == 4 && strcmp(argv[1], "commit") == 0) {
        print_commit_rate(strtod(argv[3], NULL));
    } else if (argc > 1 && strcmp(argv[1], "serve") == 0) {
        serve();
    } else {
        return EXIT_FAILURE;
    }
    sqlite3_finalize(insert);
    return sqlite3_close(db);
}
