// One request and its reply.
#include "server/http/origin.h"
#include "server/http/state.h"

#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>

// libmicrohttpd cannot reply in the middle of an upload. One of unknown length that passes the
// limit is read to its end and refused, unless it passes this too.
#define MOST_DISCARDED (4 * (size_t)API_MAX_BODY)

enum { PART_BLOCK = 16384 };

enum stage { STAGE_HEADERS, STAGE_BODY, STAGE_RECEIVED, STAGE_ANSWERED };

struct exchange {
    struct api_call call; // first, so that a call leads back to its exchange
    struct http_server *server;
    struct MHD_Connection *connection;
    enum stage stage;
    int socket;
    size_t received;
    size_t sent; // of the current part of a reply
    bool body_unread;
    struct exchange *next_answered;
    char target[];
};

// The target is kept as it was sent: libmicrohttpd's own decoding turns %2F into a separator and
// cuts the path at %00.
void *exchange_begin(void *server, const char *target, struct MHD_Connection *connection) {
    size_t size = strlen(target) + 1;
    struct exchange *exchange = malloc(sizeof *exchange + size);
    if (exchange) {
        *exchange = (struct exchange){.server = server, .connection = connection};
        exchange->socket =
            MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
        memcpy(exchange->target, target, size);
        exchange->server->exchanges++;
    }
    return exchange;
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
    exchange->server->exchanges--;
    api_release(&exchange->call);
    free(exchange);
    *state = NULL;
}

static bool add_headers(const struct exchange *exchange, struct MHD_Response *response) {
    const struct reply *reply = &exchange->call.reply;
    const char *headers[][2] = {
        {"Content-Type", reply->content_type},
        {"Retry-After", reply->retry_later ? "1" : NULL},
        {"Cache-Control", "no-store"},
        {"X-Content-Type-Options", "nosniff"},
        {"Connection", exchange->server->stopping ? "close" : NULL},
    };
    bool ok = true;
    for (size_t i = 0; ok && i < sizeof headers / sizeof *headers; i++) {
        ok = !headers[i][1] || MHD_add_response_header(response, headers[i][0], headers[i][1]);
    }
    for (size_t i = 0; ok && i < reply->header_count; i++) {
        ok = MHD_add_response_header(response, reply->headers[i].name, reply->headers[i].value);
    }
    return ok;
}

static void suspend(struct exchange *exchange) {
    exchange->server->suspended++;
    MHD_suspend_connection(exchange->connection);
}

// The next part is made only when the last has been taken, so a slow reader costs no memory.
static ssize_t read_part(void *context, uint64_t position, char *out, size_t room) {
    (void)position;
    struct exchange *exchange = context;
    const struct reply *reply = &exchange->call.reply;
    if (reply->status != MHD_HTTP_OK) {
        return MHD_CONTENT_READER_END_WITH_ERROR;
    }
    size_t size = reply->body.size - exchange->sent;
    if (size > 0) {
        size = size < room ? size : room;
        memcpy(out, reply->body.data + exchange->sent, size);
        exchange->sent += size;
        return (ssize_t)size;
    }
    if (!reply->has_more) {
        return MHD_CONTENT_READER_END_OF_STREAM;
    }
    exchange->sent = 0;
    suspend(exchange);
    api_continue(&exchange->call);
    return 0;
}

static enum MHD_Result send_reply(struct exchange *exchange) {
    struct reply *reply = &exchange->call.reply;
    struct MHD_Response *response =
        reply->has_more ? MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, PART_BLOCK, read_part,
                                                            exchange, NULL)
                        : MHD_create_response_from_buffer(reply->body.failed ? 0 : reply->body.size,
                                                          reply->body.data, MHD_RESPMEM_PERSISTENT);
    if (!response) {
        return MHD_NO;
    }
    // libmicrohttpd 0.9.75 sends the last chunk even in reply to HEAD, where the client would take
    // it for the start of the next reply. This option does without chunks.
    if (reply->has_more && strcmp(exchange->call.request.method, "HEAD") == 0) {
        MHD_set_response_options(response, MHD_RF_HTTP_1_0_COMPATIBLE_STRICT, MHD_RO_END);
    }
    enum MHD_Result result = add_headers(exchange, response)
                                 ? MHD_queue_response(exchange->connection, reply->status, response)
                                 : MHD_NO;
    MHD_destroy_response(response);
    return result;
}

static enum MHD_Result refuse(struct exchange *exchange, const struct fault *fault) {
    reply_problem(&exchange->call.reply, fault);
    exchange->stage = STAGE_ANSWERED;
    return send_reply(exchange);
}

static const char *header(const struct exchange *exchange, const char *name) {
    return MHD_lookup_connection_value(exchange->connection, MHD_HEADER_KIND, name);
}

static bool check_size(unsigned long long size, struct fault *fault) {
    return size <= API_MAX_BODY ||
           FAIL(fault, FAULT_TOO_LARGE, "body_too_large",
                "The body is larger than the limit of 16 MiB. Send it in several requests.");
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
    struct fault fault;
    if ((!exchange->server->stopping ||
         FAIL(&fault, FAULT_UNAVAILABLE, "shutting_down", "The server is stopping. Try again.")) &&
        origin_check(header(exchange, "Host"), header(exchange, "Origin"), &fault) &&
        check_size(length ? strtoull(length, NULL, 10) : 0, &fault)) {
        return MHD_YES;
    }
    exchange->body_unread = length || header(exchange, "Transfer-Encoding");
    return refuse(exchange, &fault);
}

static enum MHD_Result on_upload(struct exchange *exchange, const char *data, size_t size) {
    struct buffer *body = &exchange->call.request.body;
    exchange->received += size;
    if (exchange->received <= API_MAX_BODY) {
        buffer_append(body, data, size);
    } else {
        buffer_free(body);
    }
    return exchange->received <= MOST_DISCARDED ? MHD_YES : MHD_NO;
}

// On any thread.
static void on_answer(struct api_call *call) {
    struct exchange *exchange = (struct exchange *)call;
    struct http_server *server = exchange->server;
    pthread_mutex_lock(&server->mutex);
    exchange->next_answered = server->answered;
    server->answered = exchange;
    if (!exchange->next_answered) {
        eventfd_write(server->wake_signal, 1);
    }
    pthread_mutex_unlock(&server->mutex);
}

// libmicrohttpd does not watch a suspended connection.
static bool is_abandoned(struct api_call *call) {
    struct pollfd watched = {.fd = ((struct exchange *)call)->socket, .events = POLLRDHUP};
    return poll(&watched, 1, 0) > 0;
}

void exchange_resume_answered(struct http_server *server) {
    eventfd_t ignored;
    eventfd_read(server->wake_signal, &ignored);
    pthread_mutex_lock(&server->mutex);
    struct exchange *exchange = server->answered;
    server->answered = NULL;
    pthread_mutex_unlock(&server->mutex);
    for (; exchange; exchange = exchange->next_answered) {
        server->suspended--;
        MHD_resume_connection(exchange->connection);
    }
}

static enum MHD_Result on_complete(struct exchange *exchange) {
    struct fault fault;
    if (!check_size(exchange->received, &fault) ||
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
    suspend(exchange);
    api_handle(exchange->server->api, &exchange->call);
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
        return send_reply(exchange);
    }
}
