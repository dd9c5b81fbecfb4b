// A dry run works on a copy from the file, since undoing it would start every lease over.
#include "server/registry/state.h"

static bool load_copy(void *entry, const struct session_record *record, struct fault *fault) {
    return entry_load(entry, record, fault);
}

struct session *entry_rehearse(struct entry *entry, struct fault *fault) {
    struct store *store = entry->registry->store;
    if (!store_wait(store, &entry->stream, fault)) {
        return NULL;
    }
    entry->real.session = entry->session;
    entry->real.key = entry->key;
    entry->real.sequence = entry->sequence;
    entry->real.unsaved_bytes = entry->unsaved_bytes;
    entry->real.updated_at = entry->identity.updated_at;
    entry->session = NULL;
    entry_forget(entry);
    return store_read_sessions(store, entry->identity.name, load_copy, entry, fault)
               ? entry_session(entry, fault)
               : NULL;
}

bool entry_is_rehearsing(const struct entry *entry) {
    return entry->real.session;
}

void entry_end_rehearsal(struct entry *entry) {
    buffer_free(&entry->batch->statements);
    entry_forget(entry);
    entry->session = entry->real.session;
    entry->key = entry->real.key;
    entry->sequence = entry->real.sequence;
    entry->unsaved_bytes = entry->real.unsaved_bytes;
    entry->identity.updated_at = entry->real.updated_at;
    entry->real.session = NULL;
}
