// Sending a reply: whole, in parts, or from a file.
#include "server/http/exchange.h"

#include <string.h>

enum { PART_BLOCK = 16384 };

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

void exchange_suspend(struct exchange *exchange) {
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
    exchange_suspend(exchange);
    api_continue(&exchange->call);
    return 0;
}

static struct MHD_Response *make_response(struct exchange *exchange) {
    struct reply *reply = &exchange->call.reply;
    if (reply->has_more) {
        return MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, PART_BLOCK, read_part, exchange,
                                                 NULL);
    }
    if (reply->file_size == 0) {
        return MHD_create_response_from_buffer(reply->body.failed ? 0 : reply->body.size,
                                               reply->body.data, MHD_RESPMEM_PERSISTENT);
    }
    struct MHD_Response *response = MHD_create_response_from_fd64(reply->file_size, reply->file);
    // The response closes the file.
    reply->file_size = response ? 0 : reply->file_size;
    return response;
}

enum MHD_Result exchange_send_reply(struct exchange *exchange) {
    const struct reply *reply = &exchange->call.reply;
    struct MHD_Response *response = make_response(exchange);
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
