// One name's session, while a task runs on it.
#include "server/registry/state.h"
#include "server/support/clock.h"
#include "server/support/entropy.h"
#include "server/support/log.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Small sessions would otherwise write a snapshot every few trials.
enum { LEAST_BYTES_PER_SNAPSHOT = 8192 };

bool entry_exists(const struct entry *entry) {
    return entry->key != 0;
}

static bool check_exists(const struct entry *entry, struct fault *fault) {
    return entry_exists(entry) ||
           FAIL(fault, FAULT_NOT_FOUND, "session_not_found",
                "There is no session \"%s\". Create it with PUT /v1/sessions/%s.",
                entry->identity.name, entry->identity.name);
}

struct session *entry_session(struct entry *entry, struct fault *fault) {
    if (check_exists(entry, fault) && entry->damage) {
        (void)FAIL_DAMAGED(fault, "The session is damaged and cannot go on%s. %s",
                           entry->blank ? "; its trials can still be read" : "",
                           entry->damage->detail);
    }
    return entry->session;
}

struct session *entry_record(struct entry *entry, struct fault *fault) {
    return entry->blank ? entry->blank : entry_session(entry, fault);
}

const struct session_identity *entry_identity(const struct entry *entry) {
    return &entry->identity;
}

void entry_forget(struct entry *entry) {
    session_free(entry->session);
    free(entry->damage);
    session_free(entry->blank);
    entry->blank = NULL;
    entry->session = NULL;
    entry->damage = NULL;
    entry->key = 0;
    entry->sequence = 0;
    entry->unsaved_bytes = 0;
}

static bool check_key(int64_t key, struct fault *fault) {
    return key < STORE_SESSION_KEYS ||
           FAIL(fault, FAULT_EXHAUSTED, "file_limit",
                "This file has had as many sessions as it can number. Create new ones in another, "
                "with --db.");
}

bool entry_create(struct entry *entry, struct spec *spec, const char *text, struct fault *fault) {
    int64_t key = ++entry->registry->last_key;
    if (!check_key(key, fault) ||
        !entry_reserve_memory(
            entry, spec_memory(spec, (size_t)spec->options[METHOD_OPTION_POPULATION], 0), fault)) {
        spec_free(spec);
        return false;
    }
    entry->session = session_create(spec, entry_journal(entry), fault);
    if (!entry->session) {
        return false;
    }
    struct session_identity *identity = &entry->identity;
    entry->key = key;
    identity->created_at = entry->now;
    identity->updated_at = entry->now;
    snprintf(identity->uid, sizeof identity->uid, "%016" PRIx64 "%016" PRIx64, entropy_draw(),
             entropy_draw());
    struct session_record record = {entry->key, identity->name, identity->uid, text, entry->now};
    store_add_session(entry->batch, &record);
    LOG_INFO("session %s: created", identity->name);
    return true;
}

bool entry_delete(struct entry *entry, struct fault *fault) {
    if (!check_exists(entry, fault)) {
        return false;
    }
    store_delete_session(entry->batch, entry->key);
    entry_forget(entry);
    LOG_INFO("session %s: deleted", entry->identity.name);
    return true;
}

void entry_set_remarks(struct entry *entry, uint64_t trial, const struct trial_remarks *remarks) {
    store_set_remarks(entry->batch, entry->key, trial, remarks);
}

int64_t entry_now(const struct entry *entry) {
    return entry->now;
}

void entry_see_worker(struct entry *entry, const char *worker) {
    store_see_worker(entry->batch, entry->key, worker, entry->now);
}

void entry_see_worker_of(struct entry *entry, uint64_t trial) {
    store_see_worker_of(entry->batch, entry->key, trial, entry->now);
}

int64_t entry_uptime(const struct entry *entry) {
    return entry->uptime;
}

bool entry_wait(struct entry *entry, struct task *task, int64_t until) {
    task->wait_until = until > entry->uptime && !entry->registry->waits_ended ? until : 0;
    return task->wait_until;
}

int64_t entry_next_deadline(const struct entry *entry) {
    return entry->session ? session_status(entry->session).next_deadline : NEVER;
}

struct session_summary entry_summarise(const struct entry *entry) {
    struct session_summary summary = {
        .identity = entry->identity, .exists = entry_exists(entry), .damaged = entry->damage};
    if (entry->session) {
        const struct spec *spec = session_spec(entry->session);
        struct session_status status = session_status(entry->session);
        summary.stopped = status.stop_reasons != 0;
        summary.can_hand_out = status.can_hand_out;
        summary.algorithm = spec->method->name;
        summary.dimension = spec->space.count;
        summary.evaluations = status.evaluations;
        summary.pending = status.trials[TRIAL_PENDING];
        summary.best_value = status.best && !status.ranks ? status.best->value : NAN;
    }
    return summary;
}

static bool agree_with_file(struct entry *entry, bool reads_only, struct fault *fault) {
    struct store *store = entry->registry->store;
    if (reads_only) {
        // A failure shows again just below, where it is mended.
        store_wait(store, &entry->stream, fault);
    }
    entry->stale |= store_resume(store, &entry->stream);
    return !entry->stale || entry_reload(entry, fault);
}

static void add_snapshot_if_due(struct entry *entry) {
    if (entry->session && entry->unsaved_bytes >= LEAST_BYTES_PER_SNAPSHOT &&
        entry->unsaved_bytes >= session_footprint(entry->session)) {
        entry_add_snapshot(entry);
    }
}

static bool is_stopped(const struct entry *entry) {
    return entry->session && session_status(entry->session).stop_reasons;
}

static void log_stop(const struct entry *entry) {
    struct notice notices[SESSION_MAX_NOTICES];
    size_t count = session_stop_notices(entry->session, notices);
    for (size_t i = 0; i < count; i++) {
        LOG_INFO("session %s: stopped (%s). %s", entry->identity.name, notices[i].code,
                 notices[i].detail);
    }
}

static bool run_task(struct entry *entry, struct task *task) {
    bool was_stopped = is_stopped(entry);
    if (entry->session) {
        session_set_time(entry->session, entry->uptime);
    }
    bool ok = task->run(task, entry, &task->fault);
    if (entry_is_rehearsing(entry)) {
        entry_end_rehearsal(entry);
    }
    if (!ok) {
        return false;
    }
    if (task->batch.statements.size > 0) {
        add_snapshot_if_due(entry);
    }
    if (!was_stopped && is_stopped(entry)) {
        log_stop(entry);
    }
    return !task->batch.statements.failed || FAIL_NO_MEMORY(&task->fault);
}

// A refusal that recorded nothing changed nothing. After any other failure, only the file is right.
static void undo_task(struct entry *entry, struct task *task) {
    bool refusal =
        task->fault.kind < FAULT_DAMAGED || strcmp(task->fault.code, "memory_limit") == 0;
    if (task->batch.statements.size > 0 || (!refusal && !task->reads_only && !entry->damage)) {
        entry->stale = true;
    }
    buffer_free(&task->batch.statements);
}

void entry_run(struct entry *entry, struct task *task) {
    entry->batch = &task->batch;
    entry->now = clock_wall();
    task->wait_until = 0;
    task->succeeded =
        agree_with_file(entry, task->reads_only, &task->fault) && run_task(entry, task);
    if (!task->succeeded) {
        undo_task(entry, task);
    }
    task->number = entry->stale ? 0 : ++entry->summaries_made;
    task->summary = entry_summarise(entry);
    entry_note_memory(entry);
    entry->batch = NULL;
}
