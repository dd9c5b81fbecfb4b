// Starting and stopping.
#include "server/registry/state.h"
#include "server/support/clock.h"
#include "server/support/log.h"

#include <stdlib.h>
#include <unistd.h>

// More than there are cores, so that long computations leave threads for the other sessions.
static size_t wanted_workers(void) {
    long cores = sysconf(_SC_NPROCESSORS_ONLN);
    size_t wanted = 12 + 2 * (size_t)(cores > 0 ? cores : 1);
    return wanted < REGISTRY_MAX_WORKERS ? wanted : REGISTRY_MAX_WORKERS;
}

static bool load_session(void *context, const struct session_record *record, struct fault *fault) {
    struct registry *registry = context;
    struct entry *entry = registry_find_or_add(registry, record->name);
    if (!entry) {
        return FAIL_NO_MEMORY(fault);
    }
    if (record->key > registry->last_key) {
        registry->last_key = record->key;
    }
    if (!entry_load(entry, record, fault)) {
        return false;
    }
    entry->summary = entry_summarise(entry);
    entry_note_memory(entry);
    registry_watch_leases(entry, entry_next_deadline(entry));
    return true;
}

static bool start_threads(struct registry *registry, struct fault *fault) {
    LOG_INFO("sessions loaded: %zu", registry->count);
    for (size_t wanted = wanted_workers(); registry->worker_count < wanted;) {
        if (pthread_create(&registry->workers[registry->worker_count], NULL, registry_worker_main,
                           registry) != 0) {
            return FAIL_NO_MEMORY(fault);
        }
        registry->worker_count++;
    }
    // Leases were loaded at an uptime of 0, and start to run only now.
    registry->uptime_read_at = clock_steady();
    registry->timer_started =
        pthread_create(&registry->timer, NULL, registry_timer_main, registry) == 0;
    return registry->timer_started || FAIL_NO_MEMORY(fault);
}

// Never before the last receipt: one from the future would keep all behind it from being dropped.
static int64_t start_time(struct store *store) {
    struct fault ignored;
    uint64_t last = 0;
    int64_t now = clock_wall();
    bool is_known = store_read_last_receipt_time(store, &last, &ignored);
    return is_known && (int64_t)last > now ? (int64_t)last : now;
}

struct registry *registry_open(struct store *store, spec_parser *parse, uint64_t memory_limit,
                               struct fault *fault) {
    struct registry *registry = malloc(sizeof *registry);
    if (!registry) {
        (void)FAIL_NO_MEMORY(fault);
        return NULL;
    }
    *registry = (struct registry){
        .store = store,
        .parse = parse,
        .memory_limit = memory_limit,
        .started_at = start_time(store),
        .mutex = PTHREAD_MUTEX_INITIALIZER,
        .work_arrived = PTHREAD_COND_INITIALIZER,
        .task_ended = PTHREAD_COND_INITIALIZER,
        .short_work.end = &registry->short_work.first,
        .long_work.end = &registry->long_work.first,
        .next_alarm = NEVER,
    };
    pthread_condattr_t steady;
    pthread_condattr_init(&steady);
    pthread_condattr_setclock(&steady, CLOCK_MONOTONIC);
    pthread_cond_init(&registry->alarm_moved, &steady);
    pthread_condattr_destroy(&steady);
    if (!store_read_sessions(store, NULL, load_session, registry, fault) ||
        !start_threads(registry, fault)) {
        registry_close(registry);
        return NULL;
    }
    return registry;
}

static void await_tasks(struct registry *registry) {
    pthread_mutex_lock(&registry->mutex);
    while (registry->tasks > 0) {
        pthread_cond_wait(&registry->task_ended, &registry->mutex);
    }
    pthread_mutex_unlock(&registry->mutex);
}

static bool save_snapshot(struct task *task, struct entry *entry, struct fault *fault) {
    (void)task;
    (void)fault;
    if (entry->session && entry->unsaved_bytes > 0) {
        entry_add_snapshot(entry);
    }
    return true;
}

// A snapshot that fails loses nothing: the next start replays more.
static void save_snapshots(struct registry *registry) {
    struct buffer all = {0};
    registry_list(registry, &(struct registry_page){.after = "", .limit = SIZE_MAX}, &all);
    const struct session_summary *summaries = (const void *)all.data;
    for (size_t i = 0; i < all.size / sizeof *summaries; i++) {
        struct task *task = malloc(sizeof *task);
        if (task) {
            *task = (struct task){.run = save_snapshot, .done = registry_free_task};
            registry_submit(registry, summaries[i].identity.name, task);
        }
    }
    registry_dispatch(registry);
    buffer_free(&all);
}

bool registry_back_up(struct registry *registry, int *file, uint64_t *size, struct fault *fault) {
    return store_back_up(registry->store, file, size, fault);
}

void registry_close(struct registry *registry) {
    if (!registry) {
        return;
    }
    registry_end_waits(registry);
    if (registry->timer_started) {
        pthread_join(registry->timer, NULL);
    }
    if (registry->worker_count > 0) {
        save_snapshots(registry);
        await_tasks(registry);
    }
    pthread_mutex_lock(&registry->mutex);
    registry->closing = true;
    pthread_cond_broadcast(&registry->work_arrived);
    pthread_mutex_unlock(&registry->mutex);
    for (size_t i = 0; i < registry->worker_count; i++) {
        pthread_join(registry->workers[i], NULL);
    }
    for (size_t i = 0; i < registry->count; i++) {
        entry_forget(registry->entries[i]);
        free(registry->entries[i]);
    }
    free(registry->entries);
    free(registry);
}
