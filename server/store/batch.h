// A batch is a run of statements, each followed by its arguments, so that the thread that builds
// it does all the encoding and the writer only binds and steps. This layout never leaves memory.
#pragma once

#include "server/store/blob.h"
#include "server/store/statements.h"
#include "server/store/store.h"

#include <stdint.h>

void batch_statement(struct store_batch *batch, enum statement statement);
void batch_null(struct store_batch *batch);
void batch_integer(struct store_batch *batch, int64_t value);
void batch_real(struct store_batch *batch, double value);     // NaN is NULL
void batch_text(struct store_batch *batch, const char *text); // or NULL
void batch_sized_text(struct store_batch *batch, const void *text, size_t size);
void batch_bytes(struct store_batch *batch, const void *data, size_t size);
// The blob's content is appended to batch->statements between these two.
size_t batch_begin_blob(struct store_batch *batch, enum blob_layout layout);
void batch_end_blob(struct store_batch *batch, size_t start);

// Returns SQLite's result code.
int batch_run(const struct store_batch *batch, struct connection *connection);
