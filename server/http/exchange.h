// One request and its reply.
#pragma once

#include "server/http/state.h"

enum stage { STAGE_HEADERS, STAGE_BODY, STAGE_RECEIVED, STAGE_ANSWERED };

struct exchange {
    struct api_call call; // first, so that a call leads back to its exchange
    struct http_server *server;
    struct MHD_Connection *connection;
    enum stage stage;
    int socket;
    int64_t started; // microseconds
    size_t received;
    size_t budgeted; // its part of the server's large_body_bytes
    size_t sent;     // of the current part of a reply
    bool body_unread;
    bool over_budget; // the rest of its body is discarded
    struct exchange *next_answered;
    char target[];
};

void exchange_suspend(struct exchange *exchange);
enum MHD_Result exchange_send_reply(struct exchange *exchange);
