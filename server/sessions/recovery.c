#include "server/sessions/recovery.h"

#include "core/policy/methods.h"
#include "server/sessions/journal.h"
#include "server/store/format_1/format_1.h"
#include "server/support/log.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

// About what an event's rows take beside the numbers of a setting.
enum { BYTES_PER_EVENT = 128 };

static void advance(struct stored_session *stored, struct event_stamp stamp) {
    stored->sequence = stamp.sequence;
    stored->identity.updated_at = stamp.at;
}

static bool load_snapshot(void *context, struct snapshot_record *record, struct fault *fault) {
    struct stored_session *stored = context;
    advance(stored, record->stamp);
    if (!record->is_format_1) {
        return session_load(stored->session, record->state, fault);
    }
    stored->unsaved_bytes += record->state.size;
    struct buffer fields = {0};
    bool ok =
        format_1_translate_snapshot(session_spec(stored->session), record->state, &fields, fault) &&
        session_load(stored->session, unpacker_of(&fields), fault);
    buffer_free(&fields);
    return ok;
}

static bool replay_into(void *session, struct event_record *record, struct fault *fault) {
    if (!record->is_format_1) {
        return session_replay(session, record->kind, record->trial, record->data, fault);
    }
    struct buffer fields = {0};
    bool ok =
        format_1_translate_event(session_spec(session), session_status(session).run_population,
                                 record->kind, record->data, &fields, fault) &&
        session_replay(session, record->kind, record->trial, unpacker_of(&fields), fault);
    buffer_free(&fields);
    return ok;
}

static bool replay_event(void *context, struct event_record *record, struct fault *fault) {
    struct stored_session *stored = context;
    if (record->stamp.sequence != stored->sequence + 1) {
        return FAIL_DAMAGED(fault, "Event %" PRIu64 " is missing.", stored->sequence + 1);
    }
    advance(stored, record->stamp);
    // So that repeated crashes cannot make the replay ever longer.
    stored->unsaved_bytes +=
        BYTES_PER_EVENT + sizeof(double) * session_spec(stored->session)->space.count;
    return replay_into(stored->session, record, fault);
}

// NULL on failure.
static struct session *begin_session(struct stored_session *stored, const char *spec_text,
                                     enum recovery_scope scope, struct fault *fault) {
    struct spec spec;
    struct fault cause;
    if (stored->shared->parse(spec_text, &spec, &cause)) {
        scope = spec.method == &unknown_method ? RECOVER_RECORD : scope;
        return session_begin_recovery(&spec, journal_of(stored), scope, fault);
    }
    (void)(cause.kind == FAULT_EXHAUSTED
               ? FAIL_NO_MEMORY(fault)
               : FAIL_DAMAGED(fault, "The stored spec does not read back: %s", cause.detail));
    return NULL;
}

static bool rebuild(struct stored_session *stored, const struct session_record *record,
                    enum recovery_scope scope, bool use_snapshot, struct fault *fault) {
    struct store *store = stored->store;
    stored_session_forget(stored);
    stored->key = record->key;
    advance(stored, (struct event_stamp){0, record->created_at});
    if (!(stored->session = begin_session(stored, record->spec, scope, fault))) {
        return false;
    }
    session_set_time(stored->session, stored->leases_start_at);
    const char *why = NULL;
    bool ok =
        (!use_snapshot || store_read_snapshot(store, stored->key, load_snapshot, stored, fault)) &&
        store_read_events(store, stored->key, stored->sequence, replay_event, stored, fault) &&
        session_end_recovery(stored->session, &why, fault);
    if (ok && why && !stored->is_dry_run) {
        LOG_INFO("session %s: carried the search over from where it stood, since %s", record->name,
                 why);
    }
    session_set_time(stored->session, stored->uptime);
    return ok;
}

static bool note_damage(struct stored_session *stored, const struct session_record *record,
                        struct fault *fault) {
    LOG_ERROR("session %s is damaged. %s", stored->identity.name, fault->detail);
    session_free(stored->session);
    stored->session = NULL;
    stored->damage = malloc(sizeof *stored->damage);
    if (!stored->damage) {
        return FAIL_NO_MEMORY(fault);
    }
    *stored->damage = *fault;
    stored->blank = begin_session(stored, record->spec, RECOVER_RECORD, fault);
    // Trials may have choices that were added after the first spec.
    if (stored->blank) {
        store_read_spec_changes(stored->store, record->key, replay_into, stored->blank, fault);
    }
    return true;
}

bool recovery_load(struct stored_session *stored, const struct session_record *record,
                   enum recovery_scope scope, struct fault *fault) {
    snprintf(stored->identity.uid, sizeof stored->identity.uid, "%s", record->uid);
    stored->identity.created_at = record->created_at;
    if (rebuild(stored, record, scope, true, fault) &&
        (!session_is_unjudged(stored->session) ||
         rebuild(stored, record, RECOVER_SEARCH, true, fault))) {
        return true;
    }
    if (fault->kind != FAULT_DAMAGED) {
        return false;
    }
    LOG_WARNING("session %s: rebuilding it from its first event. %s", record->name, fault->detail);
    return rebuild(stored, record, RECOVER_SEARCH, false, fault) ||
           (fault->kind == FAULT_DAMAGED && note_damage(stored, record, fault));
}

static bool load_with_search(void *stored, const struct session_record *record,
                             struct fault *fault) {
    return recovery_load(stored, record, RECOVER_SEARCH, fault);
}

static bool load_again(struct stored_session *stored, struct fault *fault) {
    struct store *store = stored->store;
    // Whether the batches under way succeed or not, the file is what counts.
    store_wait(store, stored->stream, fault);
    store_resume(store, stored->stream);
    stored_session_forget(stored);
    stored->stale =
        !store_read_sessions(store, stored->identity.name, load_with_search, stored, fault);
    return !stored->stale;
}

bool recovery_reload(struct stored_session *stored, struct fault *fault) {
    stored->leases_start_at = stored->uptime;
    return load_again(stored, fault);
}

// A session without its search has taken no heartbeat, so its leases still date from its loading.
bool recovery_load_search(struct stored_session *stored, struct fault *fault) {
    return !stored->session || session_has_search(stored->session) ||
           session_spec(stored->session)->method == &unknown_method || load_again(stored, fault);
}

bool recovery_relearn(struct stored_session *stored, struct fault *fault) {
    struct buffer text = {0};
    struct session *corrected = NULL;
    if (stored_session_read_first_spec(stored, &text, fault)) {
        corrected = begin_session(stored, text.data ? text.data : "", RECOVER_CORRECTED, fault);
    }
    bool ok = corrected &&
              store_read_events(stored->store, stored->key, 0, replay_into, corrected, fault) &&
              session_relearn(stored->session, corrected, fault);
    session_free(corrected);
    buffer_free(&text);
    return ok;
}
