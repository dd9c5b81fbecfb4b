// A reply, ready to send.
#pragma once

#include "core/base/buffer.h"
#include "core/base/fault.h"

#include <stdint.h>

enum { REPLY_MAX_HEADERS = 4, REPLY_HEADER_SIZE = 256 };

struct reply_header {
    const char *name;
    char value[REPLY_HEADER_SIZE];
};

struct reply {
    unsigned status;
    const char *content_type; // NULL without a body
    struct reply_header headers[REPLY_MAX_HEADERS];
    size_t header_count;
    bool retry_later; // sends Retry-After
    bool has_more;    // the body is one part of several: see api_continue
    struct buffer body;
    // More members for the problem, should the handler fail. Write them with emit_*, without
    // braces.
    struct buffer refusal;
    int file; // in place of the body, if its size is not 0
    uint64_t file_size;
};

void reply_add_header(struct reply *reply, const char *name, const char *format, ...)
    PRINTF_LIKE(3);
// Replaces the reply with an RFC 9457 problem.
void reply_problem(struct reply *reply, const struct fault *fault);
void reply_free(struct reply *reply);
