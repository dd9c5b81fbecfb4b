#include "server/sessions/entry.h"

#include "server/scheduler/scheduler.h"
#include "server/sessions/journal.h"
#include "server/sessions/recovery.h"
#include "server/support/entropy.h"
#include "server/support/log.h"

#include <inttypes.h>
#include <stdio.h>

bool entry_exists(const struct entry *entry) {
    return entry->stored.key != 0;
}

static bool check_exists(const struct entry *entry, struct fault *fault) {
    return entry_exists(entry) ||
           FAIL(fault, FAULT_NOT_FOUND, "session_not_found",
                "There is no session \"%s\". Create it with PUT /v1/sessions/%s.",
                entry->stored.identity.name, entry->stored.identity.name);
}

// NULL if there is none, or it is damaged.
static struct session *whole_record(struct entry *entry, struct fault *fault) {
    struct stored_session *stored = &entry->stored;
    if (check_exists(entry, fault) && stored->damage) {
        (void)FAIL_DAMAGED(fault, "The session is damaged and cannot go on%s. %s",
                           stored->blank ? "; its trials can still be read" : "",
                           stored->damage->detail);
    }
    return stored->session;
}

struct session *entry_session(struct entry *entry, struct fault *fault) {
    struct session *session =
        recovery_load_search(&entry->stored, fault) ? whole_record(entry, fault) : NULL;
    if (session && !session_has_search(session)) {
        fault_describe(fault, FAULT_INVALID, "unsupported",
                       "This cmaesd does not have the session's algorithm, so only its trials can "
                       "be read. Go on with the release that created it, or a later one.");
        return NULL;
    }
    return session;
}

struct session *entry_record(struct entry *entry, struct fault *fault) {
    return entry->stored.blank ? entry->stored.blank : whole_record(entry, fault);
}

const struct session_identity *entry_identity(const struct entry *entry) {
    return &entry->stored.identity;
}

bool entry_draw_identity(struct entry *entry, int64_t *key, char *uid, struct fault *fault) {
    *key = ++entry->stored.shared->last_key;
    snprintf(uid, SESSION_UID_SIZE, "%016" PRIx64 "%016" PRIx64, entropy_draw(), entropy_draw());
    return *key < STORE_SESSION_KEYS ||
           FAIL(fault, FAULT_EXHAUSTED, "file_limit",
                "This file has had as many sessions as it can number. Create new ones in another, "
                "with --db.");
}

bool entry_create(struct entry *entry, struct spec *spec, const char *text, struct fault *fault) {
    struct stored_session *stored = &entry->stored;
    int64_t key;
    if (!entry_draw_identity(entry, &key, stored->identity.uid, fault) ||
        !budget_reserve(&stored->memory,
                        spec_memory(spec, (size_t)spec->options[METHOD_OPTION_POPULATION], 0),
                        fault)) {
        spec_free(spec);
        return false;
    }
    stored->session = session_create(spec, journal_of(stored), fault);
    if (!stored->session) {
        return false;
    }
    struct session_identity *identity = &stored->identity;
    stored->key = key;
    identity->created_at = stored->now;
    identity->updated_at = stored->now;
    struct session_record record = {stored->key, identity->name, identity->uid, text, stored->now};
    store_add_session(stored->batch, &record);
    LOG_INFO("session %s: created", identity->name);
    return true;
}

bool entry_delete(struct entry *entry, struct fault *fault) {
    struct stored_session *stored = &entry->stored;
    if (!check_exists(entry, fault)) {
        return false;
    }
    store_delete_session(stored->batch, stored->key);
    stored_session_forget(stored);
    LOG_INFO("session %s: deleted", stored->identity.name);
    return true;
}

void entry_set_remarks(struct entry *entry, uint64_t trial, const struct trial_remarks *remarks) {
    store_set_remarks(entry->stored.batch, entry->stored.key, trial, remarks);
}

int64_t entry_now(const struct entry *entry) {
    return entry->stored.now;
}

void entry_see_worker(struct entry *entry, const char *worker) {
    struct stored_session *stored = &entry->stored;
    store_see_worker(stored->batch, stored->key, worker, stored->now);
}

void entry_see_worker_of(struct entry *entry, uint64_t trial) {
    struct stored_session *stored = &entry->stored;
    store_see_worker_of(stored->batch, stored->key, trial, stored->now);
}

int64_t entry_uptime(const struct entry *entry) {
    return entry->stored.uptime;
}

bool entry_wait(struct entry *entry, struct session_task *task, int64_t until) {
    (void)entry;
    return scheduler_wait(&task->base, until);
}

struct session *entry_begin_dry_run(struct entry *entry, struct fault *fault) {
    return dry_run_begin(&entry->dry_run, &entry->stored, fault) ? entry_session(entry, fault)
                                                                 : NULL;
}

bool entry_is_dry_run(const struct entry *entry) {
    return entry->stored.is_dry_run;
}

bool entry_relearn(struct entry *entry, struct fault *fault) {
    return recovery_relearn(&entry->stored, fault);
}

bool entry_read_receipt(struct entry *entry, const struct session_task *task,
                        receipt_visitor *visit, void *context, struct fault *fault) {
    return receipts_read(&entry->receipts, &entry->stored, task->key, visit, context, fault);
}

void entry_add_receipt(struct entry *entry, struct session_task *task, uint64_t fingerprint,
                       const struct buffer *reply) {
    receipts_add(&entry->receipts, &entry->stored, task, fingerprint, reply);
}
