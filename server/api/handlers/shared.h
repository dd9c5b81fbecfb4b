// Pieces that several handlers read or write.
#pragma once

#include "server/api/handlers/handlers.h"

const struct space *context_space(const struct context *context);
// How many rows of this many numbers fit in one reply.
size_t rows_that_fit(size_t numbers_per_row);

// Refuses a `uid` member that is not this session's.
bool check_uid(const struct context *context, const struct field *object);

// The member "x" or "params".
void write_point(struct buffer *out, const struct space *space, const double *point);
// The member "variables": the free ones, by name or as x[i].
void write_variables(struct buffer *out, const struct space *space);
void write_notices(struct buffer *out, const char *key, const struct notice *notices, size_t count);
// The member "state", and "stop_reasons" if the session has stopped or `always`.
void write_state(const struct context *context, bool always);

// An ask on its own or inside a tell. `perform` writes the member "trials".
bool ask_read(const struct context *context, const struct field *field,
              struct ask_request *request);
bool ask_perform(struct context *context, const struct ask_request *request);
