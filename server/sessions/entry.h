// What a running task may do with its name. A command on the session needs nothing from here: the
// core records it through the journal.
#pragma once

#include "server/sessions/dry_run.h"
#include "server/sessions/receipts.h"

// A name, with or without a session. The fields are for this folder only.
struct entry {
    struct stored_session stored;
    struct dry_run dry_run;
    struct receipts receipts;
};

// Whether the name has a session, even a damaged one.
bool entry_exists(const struct entry *entry);
// With its search, which this may have to load. NULL if there is none, or it is damaged.
struct session *entry_session(struct entry *entry, struct fault *fault);
// For reading trials: it may have no search, and of a damaged session it has just the spec.
struct session *entry_record(struct entry *entry, struct fault *fault);
const struct session_identity *entry_identity(const struct entry *entry);

// The key and the uid for a new session. Fails if the file has no key left.
bool entry_draw_identity(struct entry *entry, int64_t *key, char *uid, struct fault *fault);
// Takes over what the spec holds, also on failure. `text` is the spec as the parser reads it.
bool entry_create(struct entry *entry, struct spec *spec, const char *text, struct fault *fault);
bool entry_delete(struct entry *entry, struct fault *fault);

// Gives the task a copy of the session. The copy and all that it recorded end with the task.
struct session *entry_begin_dry_run(struct entry *entry, struct fault *fault);
bool entry_is_dry_run(const struct entry *entry);
// Makes the search what it would be had every corrected result been right from the start.
bool entry_relearn(struct entry *entry, struct fault *fault);
void entry_set_remarks(struct entry *entry, uint64_t trial, const struct trial_remarks *remarks);
// The time of the task's changes, in milliseconds since 1970.
int64_t entry_now(const struct entry *entry);

// Notes a sign of life from this worker, or from the one that holds this trial.
void entry_see_worker(struct entry *entry, const char *worker);
void entry_see_worker_of(struct entry *entry, uint64_t trial);

// Milliseconds for which the daemon has been at work.
int64_t entry_uptime(const struct entry *entry);
// Has the task run again, once this run is committed and the session can hand out a trial, stops
// or is deleted, or the task is abandoned, or at that uptime. False if it is too late for that.
bool entry_wait(struct entry *entry, struct session_task *task, int64_t until);

// Visits the receipt that has the task's key, if there is one.
bool entry_read_receipt(struct entry *entry, const struct session_task *task,
                        receipt_visitor *visit, void *context, struct fault *fault);
void entry_add_receipt(struct entry *entry, struct session_task *task, uint64_t fingerprint,
                       const struct buffer *reply);
