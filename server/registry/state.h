// The inside of the registry, shared by the files of this folder.
#pragma once

#include "server/registry/entry.h"

#include <pthread.h>

// OpenBLAS has buffers for a fixed number of concurrent callers.
enum { REGISTRY_MAX_WORKERS = 48 };

#define NEVER INT64_MAX

struct entry {
    struct registry *registry;
    struct store_stream stream;

    // Guarded by the registry's mutex.
    struct session_summary summary;
    uint64_t summary_number;
    int64_t task_cost; // the most microseconds that a task took of late
    struct task *queue;
    struct task **queue_end;
    struct entry *next_ready;
    bool scheduled;       // ready, or with a worker
    size_t tasks;         // queued, running, awaiting their commit or waiting
    struct task *keyed;   // those whose receipts are not yet committed
    struct task *waiting; // the longest first
    struct task **waiting_end;
    int64_t lease_alarm; // when to look for expired leases, or NEVER
    struct entry *next_timed;
    bool timed; // on the registry's list

    // The running task's. Only the name is fixed.
    struct session_identity identity;
    int64_t key; // 0 if there is no session
    struct session *session;
    struct fault *damage;  // why a stored session did not load, or NULL
    struct session *blank; // then one from its first spec alone, for the trials' shape; or NULL
    uint64_t memory;       // set aside for it
    bool stale;            // memory may differ from the file
    uint64_t sequence;     // of the last event
    size_t unsaved_bytes;  // of rows since the last snapshot
    uint64_t summaries_made;
    struct store_batch *batch;
    int64_t now;
    int64_t uptime;
    // What a rehearsal has set aside. Its session is NULL at any other time.
    struct {
        struct session *session;
        int64_t key;
        uint64_t sequence;
        size_t unsaved_bytes;
        int64_t updated_at;
    } real;
};

// Entries whose next task can run, the longest waiting first.
struct ready_list {
    struct entry *first;
    struct entry **end;
};

struct registry {
    struct store *store;
    spec_parser *parse;
    _Atomic int64_t last_key;
    _Atomic uint64_t memory;
    uint64_t memory_limit;
    int64_t started_at;
    pthread_t workers[REGISTRY_MAX_WORKERS];
    size_t worker_count;
    pthread_t timer;
    bool timer_started;

    pthread_mutex_t mutex; // guards what follows
    pthread_cond_t work_arrived;
    pthread_cond_t task_ended;
    struct entry **entries; // by name
    size_t count;
    size_t capacity;
    struct ready_list short_work;
    struct ready_list long_work;
    int64_t short_work_until; // the uptime until which more is expected
    size_t idle_workers;
    bool is_waking; // one of them
    size_t tasks;
    bool closing;
    _Atomic bool waits_ended;
    pthread_cond_t alarm_moved;
    struct entry *timed; // the entries with leases or waiting tasks
    int64_t next_alarm;
    int64_t uptime;
    int64_t uptime_read_at;
};

// names.c: the caller holds the mutex.
// NULL if there is no memory.
struct entry *registry_find_or_add(struct registry *registry, const char *name);
// Frees the entry if it has neither a committed session nor work.
void registry_drop_if_unused(struct registry *registry, struct entry *entry);

// tasks.c
// The caller of the first three holds the mutex. The first is for a task that is not counted yet.
void registry_add_task(struct entry *entry, struct task *task);
void registry_queue_task(struct entry *entry, struct task *task);
// Runs the next task of the list's first entry, without the mutex for the while. Returns whether
// the task awaits a commit, which the caller must then see to.
bool registry_run_next(struct registry *registry, struct ready_list *list);
// For a task that was allocated by itself, and whose failure needs no answer.
void registry_free_task(struct task *task, const struct fault *failure);

// workers.c
void *registry_worker_main(void *argument);
// If there is work. The caller holds the mutex.
void registry_wake_worker(struct registry *registry);

// timer.c: but for the first, the caller holds the mutex.
void *registry_timer_main(void *argument);
int64_t registry_uptime(struct registry *registry);
void registry_watch_leases(struct entry *entry, int64_t deadline);
void registry_park(struct entry *entry, struct task *task);
// Queues the waiting tasks whose time is up at `now`: all of them at NEVER.
void registry_wake(struct entry *entry, int64_t now);

// receipts.c: the caller holds the mutex.
void registry_unlist_key(struct entry *entry, const struct task *task);

// entry.c
// Runs the task, and leaves its outcome, batch and summary in it.
void entry_run(struct entry *entry, struct task *task);
// Frees what memory holds of the session.
void entry_forget(struct entry *entry);
struct session_summary entry_summarise(const struct entry *entry);
int64_t entry_next_deadline(const struct entry *entry);

// budget.c
bool entry_reserve_memory(struct entry *entry, uint64_t bytes, struct fault *fault);
// Sets aside what the session takes now, be that more or less.
void entry_note_memory(struct entry *entry);

// journal.c
struct journal entry_journal(struct entry *entry);
void entry_add_snapshot(struct entry *entry);

// recovery.c
// Fails only if the file cannot be read at present. Damage is noted in the entry.
bool entry_load(struct entry *entry, const struct session_record *record, struct fault *fault);
bool entry_reload(struct entry *entry, struct fault *fault);

// rehearsal.c
void entry_end_rehearsal(struct entry *entry);
