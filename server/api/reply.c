#include "server/api/reply.h"

#include "server/api/codec/emit.h"

#include <assert.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

static const struct {
    unsigned status;
    const char *title;
} problems[] = {
    [FAULT_NONE] = {500, "Internal Server Error"},
    [FAULT_INVALID] = {400, "Bad Request"},
    [FAULT_UNAUTHORIZED] = {401, "Unauthorized"},
    [FAULT_FORBIDDEN] = {403, "Forbidden"},
    [FAULT_NOT_FOUND] = {404, "Not Found"},
    [FAULT_NOT_ALLOWED] = {405, "Method Not Allowed"},
    [FAULT_CONFLICT] = {409, "Conflict"},
    [FAULT_TOO_LARGE] = {413, "Content Too Large"},
    [FAULT_DAMAGED] = {500, "Internal Server Error"},
    [FAULT_UNAVAILABLE] = {503, "Service Unavailable"},
    [FAULT_EXHAUSTED] = {507, "Insufficient Storage"},
};

void reply_add_header(struct reply *reply, const char *name, const char *format, ...) {
    assert(reply->header_count < REPLY_MAX_HEADERS);
    struct reply_header *header = &reply->headers[reply->header_count++];
    header->name = name;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(header->value, sizeof header->value, format, arguments);
    va_end(arguments);
}

void reply_free(struct reply *reply) {
    buffer_free(&reply->body);
    buffer_free(&reply->refusal);
    if (reply->file_size > 0) {
        close(reply->file);
    }
    reply->file_size = 0;
}

void reply_problem(struct reply *reply, const struct fault *fault) {
    struct buffer members = reply->refusal;
    reply->refusal = (struct buffer){0};
    reply_free(reply);
    *reply = (struct reply){.status = problems[fault->kind].status,
                            .content_type = "application/problem+json"};
    reply->retry_later = fault->kind == FAULT_UNAVAILABLE;
    if (fault->kind == FAULT_UNAUTHORIZED) {
        reply_add_header(reply, "WWW-Authenticate", "Bearer realm=\"cmaesd\"");
    }
    struct buffer *out = &reply->body;
    emit_object(out, NULL);
    emit_count(out, "status", reply->status);
    emit_text(out, "title", problems[fault->kind].title);
    emit_text(out, "code", fault->code);
    emit_text(out, "detail", fault->detail);
    if (fault->row) {
        emit_count(out, "row", fault->row);
    }
    if (fault->field[0]) {
        emit_text(out, fault->row ? "column" : "field", fault->field);
    }
    if (members.size > 0 && !members.failed) {
        buffer_append_text(out, ", ");
        buffer_append(out, members.data, members.size);
    }
    buffer_free(&members);
    emit_end_object(out);
    buffer_append_byte(out, '\n');
}
