// The sessions in memory, by name.
//
// Work on a name is a task. The tasks of one name run one at a time and in order, on any
// thread, so a session needs no lock and a busy one occupies a single thread. A task is done only
// once its changes, and all that it could have seen, are on disk.
#pragma once

#include "core/session/session.h"
#include "server/store/store.h"

enum { SESSION_NAME_SIZE = 65, SESSION_UID_SIZE = 33 };

struct registry;
struct entry;

struct session_identity {
    char name[SESSION_NAME_SIZE];
    char uid[SESSION_UID_SIZE];
    int64_t created_at;
    int64_t updated_at;
};

// A session as of its last commit.
struct session_summary {
    struct session_identity identity;
    bool exists;
    bool damaged; // then what follows is zero
    bool stopped;
    bool can_hand_out;
    const char *algorithm;
    size_t dimension;
    uint64_t evaluations;
    uint64_t pending;
    double best_value; // or NaN
};

struct task {
    // Returning false undoes all that it did to the entry.
    bool (*run)(struct task *task, struct entry *entry, struct fault *fault);
    // Called once, on any thread, and the last use of the task. `failure` is NULL on success.
    void (*done)(struct task *task, const struct fault *failure);
    // Only for a task that may wait: whether its outcome is no longer wanted. Must not block.
    bool (*is_abandoned)(struct task *task);
    // It then runs on committed state, so a failed write of another task cannot fail it.
    bool reads_only;
    // Its idempotency key, or NULL. See entry_read_receipt.
    const char *key;

    // The registry's own.
    struct task *next;
    struct task *next_keyed;
    int64_t wait_until; // 0 unless it is to run again
    struct entry *entry;
    struct store_batch batch;
    bool succeeded;
    struct fault fault;
    uint64_t number; // of its summary among those of its name; 0 if it has none
    struct session_summary summary;
};

// Reads a stored spec. The registry knows no JSON.
typedef bool spec_parser(const char *text, struct spec *spec, struct fault *fault);

// Loads every session. A damaged one is listed as such, and does not fail the others.
struct registry *registry_open(struct store *store, spec_parser *parse, uint64_t memory_limit,
                               struct fault *fault);
// Finishes the tasks that were submitted, and saves snapshots.
void registry_close(struct registry *registry);

// `name` is a valid session name; for work on no session, "" or another that is not valid.
// It only queues the task; one of the next two must follow.
void registry_submit(struct registry *registry, const char *name, struct task *task);
// Sets other threads going on all that is queued, and on what awaits its commit.
void registry_dispatch(struct registry *registry);
// Runs the tasks that promise to be short on the caller's thread, and dispatches the others. It
// returns within a millisecond as a rule, and may leave work for the next call. While it takes
// longer, it holds that work up, until another thread calls registry_dispatch.
void registry_work_here(struct registry *registry);
bool registry_has_work(struct registry *registry);
// Runs the waiting tasks at once, and lets none wait again.
void registry_end_waits(struct registry *registry);

struct registry_page {
    const char *after;
    size_t limit;
    bool (*includes)(const void *context, const char *name); // NULL: all. Must not block.
    const void *context;
};

// Appends a struct session_summary for each session, by name.
void registry_list(struct registry *registry, const struct registry_page *page,
                   struct buffer *summaries);

struct registry_usage {
    uint64_t memory;
    uint64_t memory_limit;
    struct store_usage store;
};

struct registry_usage registry_usage(struct registry *registry);
// As store_back_up.
bool registry_back_up(struct registry *registry, int *file, uint64_t *size, struct fault *fault);
