// What a running task may do with its name. Commands on the session are recorded by themselves.
#pragma once

#include "server/registry/registry.h"
#include "server/store/records.h"

// Whether the name has a session, be it damaged.
bool entry_exists(const struct entry *entry);
// NULL if there is none, or it is damaged.
struct session *entry_session(struct entry *entry, struct fault *fault);
// As entry_session, for reading trials: of a damaged session it gives one that has just its spec.
struct session *entry_record(struct entry *entry, struct fault *fault);
const struct session_identity *entry_identity(const struct entry *entry);

// Takes over what the spec holds, also on failure. `text` is the spec as the parser reads it.
bool entry_create(struct entry *entry, struct spec *spec, const char *text, struct fault *fault);
bool entry_delete(struct entry *entry, struct fault *fault);

// Gives the task a copy of the session, which is dropped when it ends with all that it recorded.
struct session *entry_rehearse(struct entry *entry, struct fault *fault);
bool entry_is_rehearsing(const struct entry *entry);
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
bool entry_wait(struct entry *entry, struct task *task, int64_t until);

// Visits the receipt that has the task's key, if there is one.
bool entry_read_receipt(struct entry *entry, const struct task *task, receipt_visitor *visit,
                        void *context, struct fault *fault);
void entry_add_receipt(struct entry *entry, struct task *task, uint64_t fingerprint,
                       const struct buffer *reply);

// These read what earlier tasks wrote, and not this task's own changes.
bool entry_read_first_spec(struct entry *entry, struct buffer *text, struct fault *fault);
bool entry_read_trials(struct entry *entry, const struct trial_filter *filter, trial_visitor *visit,
                       void *context, struct fault *fault);
bool entry_read_generation(struct entry *entry, uint64_t generation, generation_visitor *visit,
                           void *context, struct fault *fault);
bool entry_read_workers(struct entry *entry, size_t limit, worker_visitor *visit, void *context,
                        struct fault *fault);
bool entry_read_origin(struct entry *entry, uint64_t origin, uint64_t *id, struct fault *fault);
bool entry_read_metric_names(struct entry *entry, struct buffer *names, struct fault *fault);
