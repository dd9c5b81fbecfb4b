// Scheduling. Entries with work take turns, one task at a time. A worker does not wait for the
// commit: it hands the batch to the store and goes on, so one commit can carry many tasks of one
// session.
#include "server/registry/state.h"

static void schedule(struct registry *registry, struct entry *entry) {
    entry->scheduled = true;
    entry->next_ready = NULL;
    *registry->ready_end = entry;
    registry->ready_end = &entry->next_ready;
}

void registry_submit(struct registry *registry, const char *name, struct task *task) {
    pthread_mutex_lock(&registry->mutex);
    struct entry *entry = registry_find_or_add(registry, name);
    if (entry) {
        task->entry = entry;
        task->next = NULL;
        *entry->queue_end = task;
        entry->queue_end = &task->next;
        entry->tasks++;
        registry->tasks++;
        if (!entry->scheduled) {
            schedule(registry, entry);
            pthread_cond_signal(&registry->work_arrived);
        }
    }
    pthread_mutex_unlock(&registry->mutex);
    if (!entry) {
        (void)FAIL_NO_MEMORY(&task->fault);
        task->done(task, &task->fault);
    }
}

static void end_task(void *context, const struct fault *failure) {
    struct task *task = context;
    struct entry *entry = task->entry;
    struct registry *registry = entry->registry;
    pthread_mutex_lock(&registry->mutex);
    if (task->wrote && !failure) {
        entry->summary = task->summary;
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
        pthread_mutex_unlock(&registry->mutex);

        task->batch = (struct store_batch){.done = end_task, .context = task};
        entry_run(entry, task);
        store_submit(registry->store, &entry->stream, &task->batch);

        pthread_mutex_lock(&registry->mutex);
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
