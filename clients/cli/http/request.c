#include "clients/cli/http/request.h"

#include "clients/cli/http/verdict.h"
#include "clients/cli/memory.h"
#include "server/support/clock.h"
#include "server/support/entropy.h"

#include <inttypes.h>
#include <sys/param.h>

enum {
    DEFAULT_TIMEOUT = 60000,
    FIRST_PAUSE = 50,
    DEFAULT_LONGEST_PAUSE = 5000,
    LONGEST_SLEEP = 60000,
    SURELY_HELD = 1000,
    LARGEST_REPLY = 256 << 20, // several times the most that the daemon's limits allow
};

void request_draw_key(struct request *request) {
    snprintf(request->key, sizeof request->key, "%016" PRIx64 "%016" PRIx64, entropy_draw(),
             entropy_draw());
}

static size_t receive(char *data, size_t size, size_t count, void *argument) {
    struct buffer *received = argument;
    buffer_append(received, data, size * count);
    return received->failed || received->size > LARGEST_REPLY ? 0 : size * count;
}

static void add_header(struct request *request, const char *line) {
    request->headers = must(curl_slist_append(request->headers, line));
}

static void send_attempt(struct request *request) {
    request->phase = REQUEST_SENT;
    request->sent_at = clock_steady();
    request->received.size = 0;
    request->curl_error[0] = '\0';
    must(curl_multi_add_handle(request->client->transfers, request->transfer) ? NULL : request);
}

void request_start(struct request *request, struct client *client, const char *route) {
    CURL *transfer = client_new_transfer(client, route);
    request->client = client;
    request->transfer = transfer;
    if (request->key[0]) {
        char *line = must_format("Idempotency-Key: %s", request->key);
        add_header(request, line);
        free(line);
    }
    if (request->body.size > 0) {
        add_header(request, request->sends_sheet ? "Content-Type: text/csv"
                                                 : "Content-Type: application/json");
        add_header(request, "Expect:");
        curl_easy_setopt(transfer, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)request->body.size);
        curl_easy_setopt(transfer, CURLOPT_POSTFIELDS, must_text(&request->body));
    }
    int64_t timeout = request->wait + (request->timeout ? request->timeout : DEFAULT_TIMEOUT);
    curl_easy_setopt(transfer, CURLOPT_TIMEOUT_MS, (long)timeout);
    curl_easy_setopt(transfer, CURLOPT_CUSTOMREQUEST, request->method);
    curl_easy_setopt(transfer, CURLOPT_HTTPHEADER, request->headers);
    curl_easy_setopt(transfer, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(transfer, CURLOPT_WRITEDATA, &request->received);
    curl_easy_setopt(transfer, CURLOPT_ERRORBUFFER, request->curl_error);
    curl_easy_setopt(transfer, CURLOPT_PRIVATE, request);
    send_attempt(request);
}

int64_t request_resume(struct request *request) {
    if (request->phase == REQUEST_PAUSED && clock_steady() >= request->resume_at) {
        send_attempt(request);
    }
    return request->phase == REQUEST_PAUSED ? request->resume_at : NEVER;
}

void request_repeat(struct request *request) {
    if (request->phase == REQUEST_SENT) {
        curl_multi_remove_handle(request->client->transfers, request->transfer);
    }
    send_attempt(request);
}

void request_end(struct request *request) {
    if (request->phase == REQUEST_SENT) {
        curl_multi_remove_handle(request->client->transfers, request->transfer);
    }
    curl_easy_cleanup(request->transfer);
    curl_slist_free_all(request->headers);
    json_decref(request->reply);
    buffer_free(&request->body);
    buffer_free(&request->received);
    *request = (struct request){0};
}

// Jittered, so that a cluster does not come back to a restarted daemon all at once.
static int64_t draw_pause(const struct request *request) {
    curl_off_t advised = 0;
    curl_easy_getinfo(request->transfer, CURLINFO_RETRY_AFTER, &advised);
    int64_t longest = request->longest_pause ? request->longest_pause : DEFAULT_LONGEST_PAUSE;
    int64_t doubled = (int64_t)FIRST_PAUSE << MIN(request->failures, 16);
    int64_t pause = MIN(longest, MAX(doubled, 2000 * MIN(advised, longest)));
    return pause - (int64_t)(entropy_draw() % (uint64_t)(pause / 2 + 1));
}

static void end_attempt(struct request *request, CURLcode result) {
    curl_multi_remove_handle(request->client->transfers, request->transfer);
    verdict_reach(request, result);
    request->phase = REQUEST_DONE;
    if (request->outcome != EXIT_UNAVAILABLE) {
        return;
    }
    int64_t now = clock_steady();
    // A long poll that was cut off shows that the daemon was back since the last failure.
    bool was_held = request->wait > 0 && now - request->sent_at >= SURELY_HELD &&
                    (result == CURLE_GOT_NOTHING || result == CURLE_RECV_ERROR);
    if (request->failures == 0 || was_held) {
        request->failing_since = now;
    }
    int64_t left = request->patience - (now - request->failing_since);
    if (left > 0) {
        int64_t pause = draw_pause(request);
        request->phase = REQUEST_PAUSED;
        request->resume_at = now + MIN(pause, left);
    }
    request->failures++;
    request->may_have_acted |=
        result != CURLE_COULDNT_CONNECT && result != CURLE_COULDNT_RESOLVE_HOST;
}

// Returns whether any attempt has ended.
static bool perform(CURLM *transfers) {
    int count;
    bool has_ended = false;
    curl_multi_perform(transfers, &count);
    for (CURLMsg *message; (message = curl_multi_info_read(transfers, &count)); has_ended = true) {
        void *request;
        curl_easy_getinfo(message->easy_handle, CURLINFO_PRIVATE, &request);
        end_attempt(request, message->data.result);
    }
    return has_ended;
}

void request_wait(struct client *client, struct curl_waitfd *descriptors, size_t count,
                  int64_t until) {
    if (!perform(client->transfers)) {
        int64_t now = clock_steady();
        int sleep = until > now ? (int)MIN(until - now, LONGEST_SLEEP) : 0;
        curl_multi_poll(client->transfers, descriptors, (unsigned)count, sleep, NULL);
        perform(client->transfers);
    }
}
