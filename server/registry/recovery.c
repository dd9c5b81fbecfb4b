// Building a session from the file: its first spec, its snapshot, and the events since.
#include "server/registry/state.h"
#include "server/support/log.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static void advance(struct entry *entry, struct event_stamp stamp) {
    entry->sequence = stamp.sequence;
    entry->identity.updated_at = stamp.at;
}

static bool load_snapshot(void *context, struct snapshot_record *record, struct fault *fault) {
    struct entry *entry = context;
    advance(entry, record->stamp);
    return session_load(entry->session, &record->state, fault);
}

static bool replay_event(void *context, struct event_record *record, struct fault *fault) {
    struct entry *entry = context;
    if (record->stamp.sequence != entry->sequence + 1) {
        return FAIL_DAMAGED(fault, "Event %" PRIu64 " is missing.", entry->sequence + 1);
    }
    advance(entry, record->stamp);
    // About what it once added, so that repeated crashes cannot make the replay ever longer.
    entry->unsaved_bytes += 128 + sizeof(double) * session_spec(entry->session)->space.count;
    if (!session_replay(entry->session, record->kind, record->trial, &record->data, fault)) {
        return false;
    }
    // The history took a report here, and the costly parts of the next one date from it.
    if (record->kind == EVENT_GENERATION) {
        struct method_report report;
        session_report(entry->session, &report);
    }
    return true;
}

static bool parse_spec(const struct entry *entry, const char *text, struct spec *spec,
                       struct fault *fault) {
    struct fault cause;
    if (entry->registry->parse(text, spec, &cause)) {
        return true;
    }
    return cause.kind == FAULT_EXHAUSTED
               ? FAIL_NO_MEMORY(fault)
               : FAIL_DAMAGED(fault, "The stored spec does not read back: %s", cause.detail);
}

static bool rebuild(struct entry *entry, const struct session_record *record, bool use_snapshot,
                    struct fault *fault) {
    struct store *store = entry->registry->store;
    entry_forget(entry);
    entry->key = record->key;
    advance(entry, (struct event_stamp){0, record->created_at});
    struct spec spec;
    if (!parse_spec(entry, record->spec, &spec, fault)) {
        return false;
    }
    entry->session = session_create(&spec, entry_journal(entry), fault);
    if (!entry->session) {
        return false;
    }
    session_set_time(entry->session, entry->uptime);
    return (!use_snapshot || store_read_snapshot(store, entry->key, load_snapshot, entry, fault)) &&
           store_read_events(store, entry->key, entry->sequence, replay_event, entry, fault);
}

static bool note_damage(struct entry *entry, const struct session_record *record,
                        struct fault *fault) {
    LOG_ERROR("session %s is damaged. %s", entry->identity.name, fault->detail);
    session_free(entry->session);
    entry->session = NULL;
    entry->damage = malloc(sizeof *entry->damage);
    if (!entry->damage) {
        return FAIL_NO_MEMORY(fault);
    }
    *entry->damage = *fault;
    struct spec spec;
    if (parse_spec(entry, record->spec, &spec, fault)) {
        entry->blank = session_create(&spec, entry_journal(entry), fault);
    }
    return true;
}

bool entry_load(struct entry *entry, const struct session_record *record, struct fault *fault) {
    snprintf(entry->identity.uid, sizeof entry->identity.uid, "%s", record->uid);
    entry->identity.created_at = record->created_at;
    if (rebuild(entry, record, true, fault)) {
        return true;
    }
    if (fault->kind != FAULT_DAMAGED) {
        return false;
    }
    LOG_WARNING("session %s: rebuilding it from its first event. %s", record->name, fault->detail);
    return rebuild(entry, record, false, fault) ||
           (fault->kind == FAULT_DAMAGED && note_damage(entry, record, fault));
}

static bool load_record(void *entry, const struct session_record *record, struct fault *fault) {
    return entry_load(entry, record, fault);
}

bool entry_reload(struct entry *entry, struct fault *fault) {
    struct store *store = entry->registry->store;
    // Whether the batches under way succeed or not, the file is what counts.
    store_wait(store, &entry->stream, fault);
    store_resume(store, &entry->stream);
    entry_forget(entry);
    entry->stale = !store_read_sessions(store, entry->identity.name, load_record, entry, fault);
    return !entry->stale;
}

static bool replay_in_hindsight(void *session, struct event_record *record, struct fault *fault) {
    return session_replay(session, record->kind, record->trial, &record->data, fault);
}

bool entry_relearn(struct entry *entry, struct fault *fault) {
    struct buffer text = {0};
    struct spec spec;
    struct session *hindsight = NULL;
    if (entry_read_first_spec(entry, &text, fault) &&
        parse_spec(entry, text.data ? text.data : "", &spec, fault)) {
        hindsight = session_create(&spec, entry_journal(entry), fault);
    }
    if (hindsight) {
        session_use_hindsight(hindsight);
    }
    bool ok = hindsight &&
              store_read_events(entry->registry->store, entry->key, 0, replay_in_hindsight,
                                hindsight, fault) &&
              session_adopt(entry->session, hindsight, fault);
    session_free(hindsight);
    buffer_free(&text);
    return ok;
}
