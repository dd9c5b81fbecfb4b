// Reading a session's rows, once its earlier tasks are committed.
#include "server/registry/state.h"

static bool copy_spec(void *text, const struct session_record *record, struct fault *fault) {
    buffer_append_text(text, record->spec);
    return buffer_terminate(text) || FAIL_NO_MEMORY(fault);
}

bool entry_read_first_spec(struct entry *entry, struct buffer *text, struct fault *fault) {
    struct store *store = entry->registry->store;
    return store_wait(store, &entry->stream, fault) &&
           store_read_sessions(store, entry->identity.name, copy_spec, text, fault);
}

// Memory knows their ids, which saves every ask and every result an update of an index.
static bool read_pending(struct entry *entry, const struct trial_filter *filter,
                         trial_visitor *visit, void *context, struct fault *fault) {
    const struct space *space = &session_spec(entry->session)->space;
    const struct trial_list *pending = session_pending(entry->session);
    bool ok = true;
    for (size_t i = 0, left = filter->limit; ok && left > 0 && i < pending->used; i++) {
        uint64_t id = pending->slots[i].id;
        if (pending->slots[i].trial && id > filter->after &&
            (filter->every == 0 || id % filter->every == 0)) {
            struct trial_filter one = trial_filter_at(id);
            ok = store_read_trials(entry->registry->store, entry->key, space, &one, visit, context,
                                   fault);
            left--;
        }
    }
    return ok;
}

bool entry_read_trials(struct entry *entry, const struct trial_filter *filter, trial_visitor *visit,
                       void *context, struct fault *fault) {
    struct store *store = entry->registry->store;
    if (!store_wait(store, &entry->stream, fault)) {
        return false;
    }
    if (filter->status == TRIAL_PENDING && entry->session) {
        return read_pending(entry, filter, visit, context, fault);
    }
    return store_read_trials(store, entry->key, &session_spec(entry_record(entry, fault))->space,
                             filter, visit, context, fault);
}

bool entry_read_generation(struct entry *entry, uint64_t generation, generation_visitor *visit,
                           void *context, struct fault *fault) {
    struct store *store = entry->registry->store;
    return store_wait(store, &entry->stream, fault) &&
           store_read_generation(store, entry->key, generation,
                                 session_spec(entry->session)->space.numeric, visit, context,
                                 fault);
}

bool entry_read_workers(struct entry *entry, size_t limit, worker_visitor *visit, void *context,
                        struct fault *fault) {
    struct store *store = entry->registry->store;
    return store_wait(store, &entry->stream, fault) &&
           store_read_workers(store, entry->key, limit, visit, context, fault);
}

bool entry_read_origin(struct entry *entry, uint64_t origin, uint64_t *id, struct fault *fault) {
    struct store *store = entry->registry->store;
    return store_wait(store, &entry->stream, fault) &&
           store_read_origin(store, entry->key, origin, id, fault);
}

bool entry_read_metric_names(struct entry *entry, struct buffer *names, struct fault *fault) {
    struct store *store = entry->registry->store;
    return store_wait(store, &entry->stream, fault) &&
           store_read_metric_names(store, entry->key, names, fault);
}
