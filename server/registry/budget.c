// The memory budget. Each session has a share set aside. What would make it larger asks first;
// what must not be refused, such as a result or a recovery, only has it noted afterwards.
#include "server/registry/state.h"

static void set_share(struct entry *entry, uint64_t bytes) {
    entry->registry->memory += bytes - entry->memory;
    entry->memory = bytes;
}

bool entry_reserve_memory(struct entry *entry, uint64_t bytes, struct fault *fault) {
    struct registry *registry = entry->registry;
    if (bytes <= entry->memory) {
        return true;
    }
    uint64_t before = entry->memory;
    set_share(entry, bytes);
    uint64_t total = registry->memory;
    if (total <= registry->memory_limit) {
        return true;
    }
    set_share(entry, before);
    return FAIL(fault, FAULT_EXHAUSTED, "memory_limit",
                "This would take the sessions to %.1f MiB of memory, past the limit of %.1f MiB. "
                "Ask for less, tell or "
                "skip pending trials, delete a session, or raise --memory-limit.",
                (double)total / 0x1p20, (double)registry->memory_limit / 0x1p20);
}

void entry_note_memory(struct entry *entry) {
    set_share(entry, entry->session ? session_memory(entry->session) : 0);
}

struct registry_usage registry_usage(struct registry *registry) {
    return (struct registry_usage){registry->memory, registry->memory_limit,
                                   store_usage(registry->store)};
}
