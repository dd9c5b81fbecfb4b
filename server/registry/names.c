// The entries, as an array sorted by name.
#include "server/registry/state.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// The position of the first entry whose name is not before this one.
static size_t position_of(const struct registry *registry, const char *name) {
    size_t low = 0;
    size_t high = registry->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (strcmp(registry->entries[middle]->identity.name, name) < 0) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static bool make_room(struct registry *registry) {
    if (registry->count < registry->capacity) {
        return true;
    }
    size_t capacity = 2 * registry->capacity + 16;
    struct entry **entries = realloc(registry->entries, capacity * sizeof(struct entry *));
    if (entries) {
        registry->entries = entries;
        registry->capacity = capacity;
    }
    return entries;
}

struct entry *registry_find_or_add(struct registry *registry, const char *name) {
    size_t at = position_of(registry, name);
    if (at < registry->count && strcmp(registry->entries[at]->identity.name, name) == 0) {
        return registry->entries[at];
    }
    struct entry *entry = make_room(registry) ? malloc(sizeof *entry) : NULL;
    if (!entry) {
        return NULL;
    }
    *entry = (struct entry){.registry = registry,
                            .queue_end = &entry->queue,
                            .waiting_end = &entry->waiting,
                            .lease_alarm = NEVER};
    snprintf(entry->identity.name, sizeof entry->identity.name, "%s", name);
    memmove(registry->entries + at + 1, registry->entries + at,
            (registry->count++ - at) * sizeof(struct entry *));
    registry->entries[at] = entry;
    return entry;
}

void registry_drop_if_unused(struct registry *registry, struct entry *entry) {
    bool nameless = entry->identity.name[0] == '\0';
    if (entry->tasks > 0 || entry->scheduled || entry->timed || entry->summary.exists || nameless) {
        return;
    }
    size_t at = position_of(registry, entry->identity.name);
    memmove(registry->entries + at, registry->entries + at + 1,
            (--registry->count - at) * sizeof(struct entry *));
    entry_forget(entry);
    entry_note_memory(entry);
    free(entry);
}

void registry_list(struct registry *registry, const struct registry_page *page,
                   struct buffer *summaries) {
    size_t count = 0;
    pthread_mutex_lock(&registry->mutex);
    for (size_t at = position_of(registry, page->after);
         at < registry->count && count < page->limit; at++) {
        const struct entry *entry = registry->entries[at];
        const char *name = entry->identity.name;
        if (entry->summary.exists && strcmp(name, page->after) != 0 &&
            (!page->includes || page->includes(page->context, name))) {
            buffer_append(summaries, &entry->summary, sizeof entry->summary);
            count++;
        }
    }
    pthread_mutex_unlock(&registry->mutex);
}
