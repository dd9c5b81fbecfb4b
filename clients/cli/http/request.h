// A request that repeats itself, with the same key and body, until it is answered or its patience
// runs out. None of this blocks but request_wait. Times are in milliseconds, by clock_steady.
#pragma once

#include "clients/cli/exit_status.h"
#include "clients/cli/http/client.h"
#include "core/base/buffer.h"

#include <jansson.h>
#include <stdint.h>

#define NEVER INT64_MAX

enum { REQUEST_KEY_SIZE = 33 };

enum request_phase { REQUEST_IDLE, REQUEST_SENT, REQUEST_PAUSED, REQUEST_DONE };

// A zeroed struct is idle. It must not move between request_start and request_end.
struct request {
    // Set by the caller.
    const char *method;
    char key[REQUEST_KEY_SIZE]; // the Idempotency-Key, or empty
    bool only_reads;            // though it is a POST, so it needs no key
    bool gets_file;             // so a good reply is not JSON
    bool sends_sheet;           // so the body is not; the daemon knows a workbook by its bytes
    struct buffer body;         // JSON, or empty
    int64_t wait;               // how long the daemon may hold it
    int64_t timeout;            // of one attempt, on top of that; 0 is the default
    int64_t longest_pause;      // between attempts; 0 is the default
    int64_t patience;           // how long attempts may go on failing; may change at any time

    // How the last attempt went.
    enum request_phase phase;
    enum exit_status outcome;
    long status;         // 0 without a whole reply
    json_t *reply;       // an object; or NULL after a failure or a 204
    char trouble[1024];  // for a person, after a failure
    unsigned failures;   // attempts that were worth repeating
    bool may_have_acted; // one of those may have reached the daemon
    int64_t sent_at;
    struct buffer received;

    // Private.
    struct client *client;
    CURL *transfer;
    struct curl_slist *headers;
    int64_t failing_since;
    int64_t resume_at;
    char curl_error[CURL_ERROR_SIZE];
};

void request_draw_key(struct request *request);
// `route` follows the client's base.
void request_start(struct request *request, struct client *client, const char *route);
// Repeats a paused request if that is due. Returns when it will be, or NEVER.
int64_t request_resume(struct request *request);
// Repeats a sent or paused request now.
void request_repeat(struct request *request);
// Drops the request in whatever phase, and leaves it zeroed.
void request_end(struct request *request);
// Moves all sent requests on. Waits until one is, a descriptor is ready, or the time has come.
void request_wait(struct client *client, struct curl_waitfd *descriptors, size_t count,
                  int64_t until);
