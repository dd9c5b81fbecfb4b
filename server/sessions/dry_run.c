#include "server/sessions/dry_run.h"

#include "server/sessions/recovery.h"

static bool load_copy(void *stored, const struct session_record *record, struct fault *fault) {
    return recovery_load(stored, record, RECOVER_SEARCH, fault);
}

bool dry_run_begin(struct dry_run *real, struct stored_session *stored, struct fault *fault) {
    if (!stored_session_await_commits(stored, fault)) {
        return false;
    }
    *real = (struct dry_run){
        .session = stored->session,
        .key = stored->key,
        .sequence = stored->sequence,
        .unsaved_bytes = stored->unsaved_bytes,
        .updated_at = stored->identity.updated_at,
    };
    stored->is_dry_run = true;
    stored->session = NULL;
    stored_session_forget(stored);
    // The copy's clock goes on from its last event, which must not seem older than it is.
    int64_t leases_start_at = stored->leases_start_at;
    stored->leases_start_at = stored->uptime;
    bool ok = store_read_sessions(stored->store, stored->identity.name, load_copy, stored, fault);
    stored->leases_start_at = leases_start_at;
    return ok;
}

void dry_run_end(const struct dry_run *real, struct stored_session *stored) {
    if (!stored->is_dry_run) {
        return;
    }
    buffer_free(&stored->batch->statements);
    stored_session_forget(stored);
    stored->session = real->session;
    stored->key = real->key;
    stored->sequence = real->sequence;
    stored->unsaved_bytes = real->unsaved_bytes;
    stored->identity.updated_at = real->updated_at;
    stored->is_dry_run = false;
}
