#include "tests/fuzz/service.h"

#include "server/api/api.h"
#include "server/api/spec/spec_stored.h"
#include "server/support/blas.h"

#include <jansson.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// Also what keeps one input from taking minutes.
enum { MEMORY_LIMIT = 2 << 20 };

static struct api api;
static struct store *store;
static char *folder;
static char *database;
static sem_t answered;
static bool is_damaged;

// SQLite calls these. The file is thrown away, and waiting for the disk would be most of the time.
int fsync(int fd) {
    (void)fd;
    return 0;
}

int fdatasync(int fildes) {
    return fsync(fildes);
}

static void stop(void) {
    sessions_close(api.sessions);
    store_close(store);
    char *lock;
    if (asprintf(&lock, "%s.lock", database) >= 0) {
        unlink(lock);
        free(lock);
    }
    unlink(database);
    rmdir(folder);
}

static void start(void) {
    blas_prepare();
    sem_init(&answered, 0, 0);
    const char *parent = getenv("TMPDIR");
    REQUIRE(asprintf(&folder, "%s/cmaesd-fuzz-XXXXXX", parent ? parent : "/tmp") >= 0 &&
                mkdtemp(folder) && asprintf(&database, "%s/fuzz.db", folder) >= 0,
            "no folder for the database");
    struct fault fault;
    store = store_open(database, &fault);
    REQUIRE(store, fault.detail);
    api.sessions = sessions_open(store, spec_read_stored, MEMORY_LIMIT, &fault);
    REQUIRE(api.sessions, fault.detail);
    // No ask waits and no lease runs out, so time plays no part.
    api_end_waits(&api);
    atexit(stop);
}

static void on_answer(struct api_call *call) {
    (void)call;
    sem_post(&answered);
}

static bool is_abandoned(struct api_call *call) {
    (void)call;
    return false;
}

static void await_reply(struct reply *reply) {
    // libFuzzer's alarm interrupts the wait.
    while (sem_wait(&answered) != 0) {
    }
    const char *text = buffer_terminate(&reply->body);
    REQUIRE(text, "no memory");
    if (is_damaged) {
        REQUIRE(reply->status < 500 || strstr(text, "\"damaged\""), text);
        return;
    }
    REQUIRE(reply->status < 500 || strstr(text, "\"memory_limit\""), text);
    if (reply->content_type && strstr(reply->content_type, "json")) {
        json_t *json =
            json_loadb(text, reply->body.size,
                       JSON_ALLOW_NUL | JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES, NULL);
        REQUIRE(json, text);
        json_decref(json);
    }
}

unsigned service_send(const char *method, const char *target, const char *type, const char *key,
                      struct bytes body) {
    char *path;
    REQUIRE(asprintf(&path, "/v1/sessions/s%s%s", strchr("/?", target[0]) ? "" : "/", target) >= 0,
            "no memory");
    char *query = path;
    strsep(&query, "?");
    struct api_call call = {
        .request = {.method = method,
                    .path = path,
                    .query = query ? query : "",
                    .content_type = type,
                    .idempotency_key = key,
                    .grant = grant_everything(),
                    .body = bytes_copy(body)},
        .answer = on_answer,
        .is_abandoned = is_abandoned,
    };
    api_handle(&api, &call);
    api_dispatch(&api);
    await_reply(&call.reply);
    while (call.reply.has_more) {
        api_continue(&call);
        api_dispatch(&api);
        await_reply(&call.reply);
    }
    unsigned status = call.reply.status;
    api_release(&call);
    free(path);
    return status;
}

unsigned service_send_text(const char *method, const char *target, const char *body) {
    return service_send(method, target, NULL, NULL, (struct bytes){body, strlen(body)});
}

void service_begin(const char *spec) {
    if (!store) {
        start();
    }
    service_send_text("DELETE", "", "");
    REQUIRE(service_send_text("PUT", "", spec) == 201, spec);
    REQUIRE(service_send_text("POST", "/ask", "count=3") == 200, spec);
}

const char *service_file_to_damage(void) {
    is_damaged = true;
    return database;
}

void service_check(void) {
    service_send_text("GET", "/trials", "");
    service_send_text("GET", "/trials.csv", "");
    // A dry run recovers the session from the file.
    service_send_text("POST", "/tell", "{\"results\":[],\"dry_run\":true}");
    service_send_text("POST", "/ask", "");
    service_send_text("GET", "/status", "");
    service_send_text("GET", "/front", "");
    service_send_text("GET", "/hypervolume", "");
}
