#include "server/sessions/transfer.h"

#include "server/sessions/recovery.h"
#include "server/store/packed_rows.h"
#include "server/store/scratch.h"
#include "server/support/log.h"

bool entry_export_rows(struct entry *entry, size_t most, struct buffer *out, struct fault *fault) {
    struct stored_session *stored = &entry->stored;
    return stored_session_await_commits(stored, fault) &&
           store_pack_rows(stored->store, stored->key, most, out, fault);
}

static bool count_event(void *context, struct event_record *record, struct fault *fault) {
    uint64_t *count = context;
    return record->stamp.sequence == ++*count || FAIL_DAMAGED(fault, "An event is missing.");
}

// Recovery reads only the events since the snapshot, but relearning needs them all.
static bool check_events(struct stored_session *stored, struct fault *fault) {
    uint64_t count = 0;
    return store_read_events(stored->store, stored->key, 0, count_event, &count, fault) &&
           (count == stored->sequence || FAIL_DAMAGED(fault, "An event is missing."));
}

static bool load_whole(struct stored_session *stored, const struct session_record *record,
                       enum recovery_scope scope, struct fault *fault) {
    if (!recovery_load(stored, record, scope, fault)) {
        return false;
    }
    if (stored->damage) {
        *fault = *stored->damage;
        return false;
    }
    return budget_reserve(&stored->memory, session_memory(stored->session), fault);
}

// The session is loaded from a scratch copy of its rows, so the file gets only rows that work. Its
// record comes first, and tells how much memory the search will take.
static bool try_out(struct stored_session *stored, const struct session_record *record,
                    const struct imported_session *imported, struct fault *fault) {
    struct store *store = stored->store;
    struct store_stream *stream = stored->stream;
    struct scratch scratch = {0};
    bool ok = scratch_open(&scratch, &stored->batch->statements, fault);
    stored->store = scratch.store;
    stored->stream = &scratch.stream;
    ok = ok && load_whole(stored, record, RECOVER_RECORD, fault) &&
         load_whole(stored, record, RECOVER_SEARCH, fault) && check_events(stored, fault) &&
         imported->check(imported->context, stored->session);
    stored->store = store;
    stored->stream = stream;
    scratch_close(&scratch);
    return ok;
}

bool entry_import(struct entry *entry, const struct imported_session *imported,
                  struct fault *fault) {
    struct stored_session *stored = &entry->stored;
    char uid[SESSION_UID_SIZE];
    struct session_record record = {0, stored->identity.name, uid, imported->first_spec,
                                    imported->created_at};
    if (!entry_draw_identity(entry, &record.key, uid, fault)) {
        return false;
    }
    store_add_session(stored->batch, &record);
    stored->leases_start_at = stored->uptime;
    if (!store_add_packed_rows(stored->batch, record.key, imported->rows, fault) ||
        !try_out(stored, &record, imported, fault)) {
        stored_session_forget(stored);
        return false;
    }
    // No snapshot in this commit: its parts would go ahead of the imported ones.
    stored->unsaved_bytes = 0;
    LOG_INFO("session %s: imported", record.name);
    return true;
}
