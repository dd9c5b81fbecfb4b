// Time: leases that run out, and tasks that wait.
#include "server/registry/state.h"
#include "server/support/clock.h"

#include <stdlib.h>

enum {
    TICK_MS = 500,
    LONGEST_COUNTED_GAP_MS = 2 * TICK_MS,
    // Looking for expired leases visits every pending trial, so it is not done more often.
    LEASE_CHECK_MS = 50,
    RETRY_MS = 1000,
    SWEEP_MS = 2000,
};

// The timer reads this every tick. A longer gap means that the daemon was frozen, which is downtime
// too, and no worker's fault.
int64_t registry_uptime(struct registry *registry) {
    int64_t now = clock_steady();
    int64_t gap = now - registry->uptime_read_at;
    registry->uptime += gap <= LONGEST_COUNTED_GAP_MS ? gap : 0;
    registry->uptime_read_at = now;
    return registry->uptime;
}

static void set_alarm(struct entry *entry, int64_t at) {
    struct registry *registry = entry->registry;
    if (!entry->timed) {
        entry->timed = true;
        entry->next_timed = registry->timed;
        registry->timed = entry;
    }
    if (at < registry->next_alarm) {
        registry->next_alarm = at;
        pthread_cond_signal(&registry->alarm_moved);
    }
}

void registry_watch_leases(struct entry *entry, int64_t deadline) {
    if (deadline == NEVER) {
        return;
    }
    int64_t soonest = entry->registry->uptime + LEASE_CHECK_MS;
    int64_t at = deadline > soonest ? deadline : soonest;
    if (at < entry->lease_alarm) {
        entry->lease_alarm = at;
        set_alarm(entry, at);
    }
}

void registry_park(struct entry *entry, struct task *task) {
    task->next = NULL;
    *entry->waiting_end = task;
    entry->waiting_end = &task->next;
    set_alarm(entry, task->wait_until);
}

void registry_wake(struct entry *entry, int64_t now) {
    struct task **link = &entry->waiting;
    while (*link) {
        struct task *task = *link;
        if (task->wait_until <= now) {
            *link = task->next;
            registry_queue_task(entry, task);
        } else {
            link = &task->next;
        }
    }
    entry->waiting_end = link;
}

void registry_end_waits(struct registry *registry) {
    pthread_mutex_lock(&registry->mutex);
    registry->waits_ended = true;
    pthread_cond_signal(&registry->alarm_moved);
    for (struct entry *entry = registry->timed; entry; entry = entry->next_timed) {
        registry_wake(entry, NEVER);
    }
    pthread_mutex_unlock(&registry->mutex);
}

struct lease_check {
    struct task task; // first, so that a task leads back to its check
    int64_t queued_at;
};

// As of when it was queued: in a busy session, heartbeats that came in time may be behind it.
static bool expire_leases(struct task *task, struct entry *entry, struct fault *fault) {
    if (!entry->session) {
        return true;
    }
    session_set_time(entry->session, ((struct lease_check *)task)->queued_at);
    return session_expire(entry->session, fault);
}

static void ring_lease_alarm(struct entry *entry, int64_t now) {
    struct lease_check *check = malloc(sizeof *check);
    entry->lease_alarm = check ? NEVER : now + RETRY_MS;
    if (check) {
        *check = (struct lease_check){{.run = expire_leases, .done = registry_free_task}, now};
        registry_add_task(entry, &check->task);
    }
}

// Returns the entry's next alarm.
static int64_t ring_alarms(struct entry *entry, int64_t now) {
    // Leases first, so that a task whose wait ends at the same moment gets the freed share.
    if (entry->lease_alarm <= now) {
        ring_lease_alarm(entry, now);
    }
    registry_wake(entry, now);
    int64_t next = entry->lease_alarm;
    for (const struct task *task = entry->waiting; task; task = task->next) {
        next = task->wait_until < next ? task->wait_until : next;
    }
    return next;
}

static void ring_all(struct registry *registry, int64_t now) {
    registry->next_alarm = NEVER;
    for (struct entry **link = &registry->timed; *link;) {
        struct entry *entry = *link;
        int64_t next = ring_alarms(entry, now);
        if (next == NEVER) {
            *link = entry->next_timed;
            entry->timed = false;
            registry_drop_if_unused(registry, entry);
        } else {
            link = &entry->next_timed;
            registry->next_alarm = next < registry->next_alarm ? next : registry->next_alarm;
        }
    }
}

// Each would otherwise hold a connection for the rest of its wait.
static void end_abandoned_waits(struct registry *registry, int64_t now) {
    for (struct entry *entry = registry->timed; entry; entry = entry->next_timed) {
        for (struct task *task = entry->waiting; task; task = task->next) {
            if (task->is_abandoned(task)) {
                task->wait_until = now;
                registry->next_alarm = now;
            }
        }
    }
}

void *registry_timer_main(void *argument) {
    struct registry *registry = argument;
    int64_t next_sweep = SWEEP_MS;
    pthread_mutex_lock(&registry->mutex);
    while (!registry->waits_ended) {
        int64_t now = registry_uptime(registry);
        if (next_sweep <= now) {
            end_abandoned_waits(registry, now);
            next_sweep = now + SWEEP_MS;
        }
        if (registry->next_alarm <= now) {
            ring_all(registry, now);
        }
        int64_t pause = registry->next_alarm - now;
        int64_t until = registry->uptime_read_at + (pause < TICK_MS ? pause : TICK_MS);
        struct timespec moment = {until / 1000, until % 1000 * 1000000};
        pthread_cond_timedwait(&registry->alarm_moved, &registry->mutex, &moment);
    }
    pthread_mutex_unlock(&registry->mutex);
    return NULL;
}
