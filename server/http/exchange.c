// Receiving a request, and handing it to the API.
#include "server/http/exchange.h"
#include "server/support/clock.h"
#include "server/support/log.h"

#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>

// libmicrohttpd cannot reply in the middle of an upload. One of unknown length that passes the
// limit is read to its end and refused, unless it passes this too.
#define MOST_DISCARDED (4 * (size_t)API_MAX_BODY)

enum {
    // Bodies above this size share a budget, so that many large uploads cannot exhaust the memory,
    // and no ordinary request is refused on their account.
    SMALL_BODY = 64 << 10,
    MOST_LARGE_BODY_BYTES = 256 << 20,
    // libmicrohttpd's timeout starts over at every byte, so a trickle is dropped here.
    UPLOAD_GRACE_SECONDS = 120,
    SLOWEST_BYTES_PER_SECOND = 1000,
};

// The target is kept as it was sent: libmicrohttpd's own decoding turns %2F into a separator and
// cuts the path at %00.
void *exchange_begin(void *server, const char *target, struct MHD_Connection *connection) {
    size_t size = strlen(target) + 1;
    struct exchange *exchange = malloc(sizeof *exchange + size);
    if (exchange) {
        *exchange = (struct exchange){
            .server = server, .connection = connection, .started = clock_steady_microseconds()};
        exchange->socket =
            MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
        memcpy(exchange->target, target, size);
        exchange->server->exchanges++;
    }
    return exchange;
}

// The query and the headers are left out, because a token may be in them.
static void log_request(const struct exchange *exchange, int64_t microseconds) {
    const struct request *request = &exchange->call.request;
    const struct sockaddr *peer =
        MHD_get_connection_info(exchange->connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)
            ->client_addr;
    char address[NI_MAXHOST] = "-";
    socklen_t size =
        peer->sa_family == AF_INET ? sizeof(struct sockaddr_in) : sizeof(struct sockaddr_in6);
    getnameinfo(peer, size, address, sizeof address, NULL, 0, NI_NUMERICHOST);
    log_line("request", "%s %.20s %.300s %u %.1f ms", address, request->method, request->path,
             exchange->call.reply.status, (double)microseconds / 1000);
}

static void account(const struct exchange *exchange) {
    const struct http_settings *settings = &exchange->server->settings;
    int64_t microseconds = clock_steady_microseconds() - exchange->started;
    traffic_count(&settings->api->traffic, exchange->call.reply.status, microseconds);
    if (settings->logs_requests) {
        log_request(exchange, microseconds);
    }
}

void exchange_end(void *server, struct MHD_Connection *connection, void **state,
                  enum MHD_RequestTerminationCode reason) {
    (void)server;
    (void)connection;
    (void)reason;
    struct exchange *exchange = *state;
    if (!exchange) {
        return;
    }
    if (exchange->body_unread) {
        linger_add(&exchange->server->linger, exchange->socket);
    }
    if (exchange->stage == STAGE_ANSWERED) {
        account(exchange);
    }
    exchange->server->large_body_bytes -= exchange->budgeted;
    exchange->server->exchanges--;
    api_release(&exchange->call);
    free(exchange);
    *state = NULL;
}

static enum MHD_Result refuse(struct exchange *exchange, const struct fault *fault) {
    reply_problem(&exchange->call.reply, fault);
    exchange->stage = STAGE_ANSWERED;
    return exchange_send_reply(exchange);
}

static const char *header(const struct exchange *exchange, const char *name) {
    return MHD_lookup_connection_value(exchange->connection, MHD_HEADER_KIND, name);
}

static bool check_size(unsigned long long size, struct fault *fault) {
    return size <= API_MAX_BODY ||
           FAIL(fault, FAULT_TOO_LARGE, "body_too_large",
                "The body is larger than the limit of 16 MiB. Send it in several requests.");
}

static bool refuse_as_busy(struct fault *fault) {
    return FAIL(fault, FAULT_UNAVAILABLE, "busy",
                "Too many large requests are under way. Try again.");
}

static bool fits_budget(const struct exchange *exchange, size_t size) {
    return size <= SMALL_BODY ||
           exchange->server->large_body_bytes - exchange->budgeted + size <= MOST_LARGE_BODY_BYTES;
}

// Only bytes that have arrived count, or a few clients could take it all by announcing bodies.
static void charge_budget(struct exchange *exchange) {
    size_t size = exchange->call.request.body.size;
    exchange->server->large_body_bytes -= exchange->budgeted;
    exchange->budgeted = size > SMALL_BODY ? size : 0;
    exchange->server->large_body_bytes += exchange->budgeted;
}

static enum MHD_Result on_headers(struct exchange *exchange, const char *method) {
    struct request *request = &exchange->call.request;
    char *question_mark = strchr(exchange->target, '?');
    if (question_mark) {
        *question_mark = '\0';
    }
    request->method = method;
    request->path = exchange->target;
    request->query = question_mark ? question_mark + 1 : "";
    request->content_type = header(exchange, "Content-Type");
    request->idempotency_key = header(exchange, "Idempotency-Key");
    exchange->stage = STAGE_BODY;

    const char *length = header(exchange, "Content-Length");
    unsigned long long size = length ? strtoull(length, NULL, 10) : 0;
    const struct gate *gate = exchange->server->settings.gate;
    request->grant = gate_grant(gate, header(exchange, "Authorization"));
    struct fault fault;
    if ((!exchange->server->stopping ||
         FAIL(&fault, FAULT_UNAVAILABLE, "shutting_down", "The server is stopping. Try again.")) &&
        gate_check_origin(gate, header(exchange, "Host"), header(exchange, "Origin"), &fault) &&
        api_admit(request, &fault) && check_size(size, &fault) &&
        (fits_budget(exchange, size) || refuse_as_busy(&fault))) {
        return MHD_YES;
    }
    exchange->body_unread = length || header(exchange, "Transfer-Encoding");
    return refuse(exchange, &fault);
}

static enum MHD_Result on_upload(struct exchange *exchange, const char *data, size_t size) {
    struct buffer *body = &exchange->call.request.body;
    exchange->received += size;
    exchange->over_budget |= !fits_budget(exchange, exchange->received);
    if (exchange->received <= API_MAX_BODY && !exchange->over_budget) {
        buffer_append(body, data, size);
    } else {
        buffer_free(body);
    }
    charge_budget(exchange);
    int64_t seconds = (clock_steady_microseconds() - exchange->started) / 1000000;
    bool trickles =
        seconds > UPLOAD_GRACE_SECONDS + (int64_t)exchange->received / SLOWEST_BYTES_PER_SECOND;
    return exchange->received <= MOST_DISCARDED && !trickles ? MHD_YES : MHD_NO;
}

// On any thread.
static void on_answer(struct api_call *call) {
    struct exchange *exchange = (struct exchange *)call;
    struct http_server *server = exchange->server;
    pthread_mutex_lock(&server->mutex);
    exchange->next_answered = server->answered;
    server->answered = exchange;
    if (server->is_asleep) {
        server->is_asleep = false;
        eventfd_write(server->wake_signal, 1);
    }
    pthread_mutex_unlock(&server->mutex);
}

// libmicrohttpd does not watch a suspended connection.
static bool is_abandoned(struct api_call *call) {
    struct pollfd watched = {.fd = ((struct exchange *)call)->socket, .events = POLLRDHUP};
    return poll(&watched, 1, 0) > 0;
}

bool exchange_prepare_to_sleep(struct http_server *server) {
    pthread_mutex_lock(&server->mutex);
    bool sleeps = server->is_asleep = !server->answered;
    pthread_mutex_unlock(&server->mutex);
    return sleeps;
}

void exchange_resume_answered(struct http_server *server) {
    pthread_mutex_lock(&server->mutex);
    struct exchange *exchange = server->answered;
    server->answered = NULL;
    server->is_asleep = false;
    pthread_mutex_unlock(&server->mutex);
    for (; exchange; exchange = exchange->next_answered) {
        server->suspended--;
        MHD_resume_connection(exchange->connection);
    }
}

static enum MHD_Result on_complete(struct exchange *exchange) {
    struct fault fault;
    if (!check_size(exchange->received, &fault) ||
        (exchange->over_budget && !refuse_as_busy(&fault)) ||
        !(buffer_terminate(&exchange->call.request.body) || FAIL_NO_MEMORY(&fault))) {
        return refuse(exchange, &fault);
    }
    // Suspended in this call, the connection would be read again when it resumes, and dropped
    // without its reply if the client has closed its side. The next call comes at once.
    exchange->stage = STAGE_RECEIVED;
    return MHD_YES;
}

static enum MHD_Result hand_over(struct exchange *exchange) {
    exchange->stage = STAGE_ANSWERED;
    exchange->call.answer = on_answer;
    exchange->call.is_abandoned = is_abandoned;
    exchange_suspend(exchange);
    api_handle(exchange->server->settings.api, &exchange->call);
    return MHD_YES;
}

enum MHD_Result exchange_advance(void *server, struct MHD_Connection *connection, const char *url,
                                 const char *method, const char *version, const char *upload,
                                 size_t *upload_size, void **state) {
    (void)server;
    (void)connection;
    (void)url;
    (void)version;
    struct exchange *exchange = *state;
    if (!exchange) {
        return MHD_NO;
    }
    size_t size = *upload_size;
    *upload_size = 0;
    switch (exchange->stage) {
    case STAGE_HEADERS:
        return on_headers(exchange, method);
    case STAGE_BODY:
        return size ? on_upload(exchange, upload, size) : on_complete(exchange);
    case STAGE_RECEIVED:
        return hand_over(exchange);
    default:
        return exchange_send_reply(exchange);
    }
}
