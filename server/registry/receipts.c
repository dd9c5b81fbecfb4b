// Replies kept under their idempotency keys. A receipt is in the same commit as what it reports.
// Looking one up reads the file, and waits for a commit only if that very key is in it.
#include "server/registry/state.h"

#include <string.h>

// Counted on from the start, so that a clock that jumps ahead does not void every key.
static int64_t receipt_time(const struct entry *entry) {
    return entry->registry->started_at + entry->uptime;
}

static bool is_uncommitted(struct entry *entry, const char *key) {
    pthread_mutex_lock(&entry->registry->mutex);
    const struct task *task = entry->keyed;
    while (task && strcmp(task->key, key) != 0) {
        task = task->next_keyed;
    }
    pthread_mutex_unlock(&entry->registry->mutex);
    return task;
}

bool entry_read_receipt(struct entry *entry, const struct task *task, receipt_visitor *visit,
                        void *context, struct fault *fault) {
    struct store *store = entry->registry->store;
    return (!is_uncommitted(entry, task->key) || store_wait(store, &entry->stream, fault)) &&
           store_read_receipt(store, entry->key, task->key, receipt_time(entry), visit, context,
                              fault);
}

void entry_add_receipt(struct entry *entry, struct task *task, uint64_t fingerprint,
                       const struct buffer *reply) {
    struct receipt_record record = {
        task->key, fingerprint, {.data = (const unsigned char *)reply->data, .size = reply->size}};
    store_add_receipt(entry->batch, entry->key, &record, receipt_time(entry));
    pthread_mutex_lock(&entry->registry->mutex);
    task->next_keyed = entry->keyed;
    entry->keyed = task;
    pthread_mutex_unlock(&entry->registry->mutex);
}

void registry_unlist_key(struct entry *entry, const struct task *task) {
    for (struct task **link = &entry->keyed; task->key && *link; link = &(*link)->next_keyed) {
        if (*link == task) {
            *link = task->next_keyed;
            return;
        }
    }
}
