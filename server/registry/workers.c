// Which thread runs a task, and which commits it. A thread with more to do leaves the commit to the
// writer and goes on, so one commit can carry many tasks of one session.
#include "server/registry/state.h"
#include "server/support/clock.h"

// In small helpings, the writer and the clients stay busy meanwhile.
enum { MOST_MICROSECONDS_HERE = 150 };

static bool has_work(const struct registry *registry) {
    return registry->short_work.first || registry->long_work.first;
}

// One at a time: the worker that wakes calls the next, if there is still work for it by then.
static void wake_one(struct registry *registry) {
    if (registry->idle_workers > 0 && !registry->is_waking) {
        registry->is_waking = true;
        pthread_cond_signal(&registry->work_arrived);
    }
}

void registry_wake_worker(struct registry *registry) {
    if (has_work(registry)) {
        wake_one(registry);
    }
}

static void work_once(struct registry *registry) {
    bool is_short = registry->short_work.first;
    struct ready_list *list = is_short ? &registry->short_work : &registry->long_work;
    if (list->first->next_ready || (is_short && registry->long_work.first)) {
        wake_one(registry);
    }
    if (registry_run_next(registry, list)) {
        // After long work the thread may be kept to the busy cores, and others would wait for it.
        bool commits = is_short && !has_work(registry);
        pthread_mutex_unlock(&registry->mutex);
        (commits ? store_commit_here : store_commit_soon)(registry->store);
        pthread_mutex_lock(&registry->mutex);
    }
}

void *registry_worker_main(void *argument) {
    struct registry *registry = argument;
    pthread_mutex_lock(&registry->mutex);
    while (has_work(registry) || !registry->closing) {
        if (has_work(registry)) {
            work_once(registry);
        } else {
            registry->idle_workers++;
            pthread_cond_wait(&registry->work_arrived, &registry->mutex);
            registry->idle_workers--;
            registry->is_waking = false;
        }
    }
    pthread_mutex_unlock(&registry->mutex);
    return NULL;
}

void registry_dispatch(struct registry *registry) {
    pthread_mutex_lock(&registry->mutex);
    registry_wake_worker(registry);
    pthread_mutex_unlock(&registry->mutex);
    store_commit_soon(registry->store);
}

void registry_work_here(struct registry *registry) {
    int64_t until = clock_steady_microseconds() + MOST_MICROSECONDS_HERE;
    size_t commits_due = 0;
    pthread_mutex_lock(&registry->mutex);
    while (registry->short_work.first && clock_steady_microseconds() < until) {
        commits_due += registry_run_next(registry, &registry->short_work);
    }
    if (registry->long_work.first) {
        wake_one(registry);
    }
    bool is_alone = commits_due == 1 && !registry->short_work.first;
    pthread_mutex_unlock(&registry->mutex);
    if (commits_due > 0) {
        (is_alone ? store_commit_here : store_commit_soon)(registry->store);
    }
}

bool registry_has_work(struct registry *registry) {
    pthread_mutex_lock(&registry->mutex);
    bool any = registry->short_work.first ||
               (registry->long_work.first && !registry->is_waking && registry->idle_workers > 0);
    pthread_mutex_unlock(&registry->mutex);
    return any;
}
