// Takes a session's rows out of the file, and makes a session of such rows.
#pragma once

#include "server/sessions/entry.h"

struct imported_session {
    const char *first_spec;
    int64_t created_at;
    struct unpacker rows;
    // Sees the loaded session, whose rows reads.h then reads. It returns false to refuse it.
    bool (*check)(void *context, struct session *session);
    void *context;
};

// As store_pack_rows.
bool entry_export_rows(struct entry *entry, size_t most, struct buffer *out, struct fault *fault);
// The name must be free. FAULT_DAMAGED means that the rows make no whole session.
bool entry_import(struct entry *entry, const struct imported_session *imported,
                  struct fault *fault);
