// A task from its queue to its end. Entries with work take turns, one task at a time.
#include "server/registry/state.h"
#include "server/support/clock.h"
#include "server/support/cores.h"

#include <stdlib.h>

enum { RECHECK_AFTER_FAILURE_MS = 1000, LONG_TASK_MICROSECONDS = 250, SHORT_WORK_LINGERS_MS = 100 };

static void schedule(struct registry *registry, struct entry *entry) {
    struct ready_list *list =
        entry->task_cost < LONG_TASK_MICROSECONDS ? &registry->short_work : &registry->long_work;
    entry->scheduled = true;
    entry->next_ready = NULL;
    *list->end = entry;
    list->end = &entry->next_ready;
}

static void enqueue(struct entry *entry, struct task *task) {
    task->next = NULL;
    *entry->queue_end = task;
    entry->queue_end = &task->next;
    if (!entry->scheduled) {
        schedule(entry->registry, entry);
    }
}

static void admit(struct entry *entry, struct task *task) {
    task->entry = entry;
    entry->tasks++;
    entry->registry->tasks++;
    enqueue(entry, task);
}

void registry_queue_task(struct entry *entry, struct task *task) {
    enqueue(entry, task);
    registry_wake_worker(entry->registry);
}

void registry_add_task(struct entry *entry, struct task *task) {
    admit(entry, task);
    registry_wake_worker(entry->registry);
}

void registry_free_task(struct task *task, const struct fault *failure) {
    (void)failure;
    free(task);
}

void registry_submit(struct registry *registry, const char *name, struct task *task) {
    pthread_mutex_lock(&registry->mutex);
    struct entry *entry = registry_find_or_add(registry, name);
    if (entry) {
        admit(entry, task);
    }
    pthread_mutex_unlock(&registry->mutex);
    if (!entry) {
        (void)FAIL_NO_MEMORY(&task->fault);
        task->done(task, &task->fault);
    }
}

static bool has_news_for_waiters(const struct entry *entry) {
    const struct session_summary *summary = &entry->summary;
    return !summary->exists || summary->stopped || summary->can_hand_out ||
           entry->registry->waits_ended;
}

static void end_task(void *context, const struct fault *failure) {
    struct task *task = context;
    struct entry *entry = task->entry;
    struct registry *registry = entry->registry;
    pthread_mutex_lock(&registry->mutex);
    // A read can end before the write that it saw does, and lists must not lag behind its reply.
    if (!failure && task->number > entry->summary_number) {
        entry->summary_number = task->number;
        entry->summary = task->summary;
    }
    // A failed commit may have undone expiries, and nothing else need come to redo them.
    if (failure && entry->summary.pending > 0) {
        registry_watch_leases(entry, registry->uptime + RECHECK_AFTER_FAILURE_MS);
    }
    registry_unlist_key(entry, task);
    bool waits = task->wait_until && task->succeeded && !failure;
    if (waits) {
        registry_park(entry, task);
    }
    if (has_news_for_waiters(entry)) {
        registry_wake(entry, NEVER);
    }
    if (waits) {
        pthread_mutex_unlock(&registry->mutex);
        return;
    }
    entry->tasks--;
    registry_drop_if_unused(registry, entry);
    if (--registry->tasks == 0) {
        pthread_cond_broadcast(&registry->task_ended);
    }
    pthread_mutex_unlock(&registry->mutex);
    task->done(task, failure || task->succeeded ? failure : &task->fault);
}

static struct task *take_task(struct ready_list *list) {
    struct entry *entry = list->first;
    list->first = entry->next_ready;
    if (!list->first) {
        list->end = &list->first;
    }
    struct task *task = entry->queue;
    entry->queue = task->next;
    if (!entry->queue) {
        entry->queue_end = &entry->queue;
    }
    return task;
}

static void release_entry(struct registry *registry, struct entry *entry, int64_t cost) {
    int64_t faded = entry->task_cost - entry->task_cost / 8;
    entry->task_cost = cost > faded ? cost : faded;
    registry_watch_leases(entry, entry_next_deadline(entry));
    if (entry->queue) {
        schedule(registry, entry);
    } else {
        entry->scheduled = false;
        registry_drop_if_unused(registry, entry);
    }
}

bool registry_run_next(struct registry *registry, struct ready_list *list) {
    struct task *task = take_task(list);
    struct entry *entry = task->entry;
    entry->uptime = registry_uptime(registry);
    bool is_short = list == &registry->short_work;
    if (is_short) {
        registry->short_work_until = entry->uptime + SHORT_WORK_LINGERS_MS;
    }
    bool makes_way = !is_short && entry->uptime < registry->short_work_until;
    pthread_mutex_unlock(&registry->mutex);
    // On a busy core, a thread that wakes can wait milliseconds for its turn.
    cores_spare_one(makes_way);

    int64_t started = clock_steady_microseconds();
    task->batch = (struct store_batch){.done = end_task, .context = task};
    entry_run(entry, task);
    int64_t cost = clock_steady_microseconds() - started;
    bool awaits_commit = store_submit(registry->store, &entry->stream, &task->batch);

    pthread_mutex_lock(&registry->mutex);
    release_entry(registry, entry, cost);
    return awaits_commit;
}
