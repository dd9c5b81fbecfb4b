// All the rows of one session as bytes, for an export. Receipts are left out.
#pragma once

#include "core/base/pack.h"
#include "server/store/store.h"

// Fails as FAULT_TOO_LARGE once `out` holds more than `most` bytes.
bool store_pack_rows(struct store *store, int64_t session, size_t most, struct buffer *out,
                     struct fault *fault);
// Checks the type of each column, but not what the rows mean.
bool store_add_packed_rows(struct store_batch *batch, int64_t session, struct unpacker rows,
                           struct fault *fault);
