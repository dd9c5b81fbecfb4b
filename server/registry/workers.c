// Scheduling. Entries with work take turns, one task at a time. A worker does not wait for the
// commit: it hands the batch to the store and goes on, so one commit can carry many tasks of one
// session.
#include "server/registry/state.h"

#include <stdlib.h>

enum { RECHECK_AFTER_FAILURE_MS = 1000 };

static void schedule(struct registry *registry, struct entry *entry) {
    entry->scheduled = true;
    entry->next_ready = NULL;
    *registry->ready_end = entry;
    registry->ready_end = &entry->next_ready;
}

void registry_queue_task(struct entry *entry, struct task *task) {
    task->next = NULL;
    *entry->queue_end = task;
    entry->queue_end = &task->next;
    if (!entry->scheduled) {
        schedule(entry->registry, entry);
        pthread_cond_signal(&entry->registry->work_arrived);
    }
}

void registry_add_task(struct entry *entry, struct task *task) {
    task->entry = entry;
    entry->tasks++;
    entry->registry->tasks++;
    registry_queue_task(entry, task);
}

void registry_free_task(struct task *task, const struct fault *failure) {
    (void)failure;
    free(task);
}

void registry_submit(struct registry *registry, const char *name, struct task *task) {
    pthread_mutex_lock(&registry->mutex);
    struct entry *entry = registry_find_or_add(registry, name);
    if (entry) {
        registry_add_task(entry, task);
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
    if (task->wrote && !failure) {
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

static struct task *take_task(struct registry *registry) {
    struct entry *entry = registry->ready;
    registry->ready = entry->next_ready;
    if (!registry->ready) {
        registry->ready_end = &registry->ready;
    }
    struct task *task = entry->queue;
    entry->queue = task->next;
    if (!entry->queue) {
        entry->queue_end = &entry->queue;
    }
    return task;
}

void *registry_worker_main(void *argument) {
    struct registry *registry = argument;
    pthread_mutex_lock(&registry->mutex);
    while (registry->ready || !registry->closing) {
        if (!registry->ready) {
            pthread_cond_wait(&registry->work_arrived, &registry->mutex);
            continue;
        }
        struct task *task = take_task(registry);
        struct entry *entry = task->entry;
        entry->uptime = registry_uptime(registry);
        pthread_mutex_unlock(&registry->mutex);

        task->batch = (struct store_batch){.done = end_task, .context = task};
        entry_run(entry, task);
        store_submit(registry->store, &entry->stream, &task->batch);

        pthread_mutex_lock(&registry->mutex);
        registry_watch_leases(entry, entry_next_deadline(entry));
        if (entry->queue) {
            schedule(registry, entry);
        } else {
            entry->scheduled = false;
            registry_drop_if_unused(registry, entry);
        }
    }
    pthread_mutex_unlock(&registry->mutex);
    return NULL;
}
