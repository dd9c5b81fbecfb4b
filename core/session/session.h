// One optimisation: its trials, generations, runs and best result.
//
// One thread uses a session at a time. A command that fails with FAULT_INVALID, FAULT_NOT_FOUND or
// FAULT_CONFLICT has changed nothing. After any other fault the session must be freed, and built
// again from its record.
#pragma once

#include "core/session/event.h"

struct session;

// The session's record, kept by its owner. Memory holds only the trials that are still in play.
struct journal {
    void *context;
    // Called for each event, once it is applied. Its pointers last only for the call.
    bool (*record)(void *context, const struct event *event, struct fault *fault);
    // Fills in the trial that has trial->id, as earlier commands left it: its generation, draw,
    // result and coordinates. The point is the one that was used, unless `as_asked`.
    bool (*fetch)(void *context, struct trial *trial, bool as_asked, struct fault *fault);
    // The feasible trial with the best value but for one; *best is 0 if there is none.
    bool (*find_best)(void *context, uint64_t except, uint64_t *best, struct fault *fault);
    // Optional: whether the session may grow to so many bytes. A refusal changes nothing.
    bool (*reserve)(void *context, uint64_t bytes, struct fault *fault);
};

// Takes over what the spec holds, also on failure.
struct session *session_create(struct spec *spec, struct journal journal, struct fault *fault);
void session_free(struct session *session);
const struct spec *session_spec(const struct session *session);

// Sets the time, in milliseconds of any steady clock. Only leases look at it.
void session_set_time(struct session *session, int64_t now);

// Commands

struct ask_request {
    size_t count;          // at most this many
    bool whole_generation; // and no more than the generation lacks
    uint64_t lease;        // milliseconds, or 0
    const char *worker;    // or NULL
};

struct ask_reply {
    const struct trial_slot *slots; // last until the next command
    size_t count;
};

bool session_ask(struct session *session, const struct ask_request *request,
                 struct ask_reply *reply, struct fault *fault);

struct told_result {
    uint64_t id;              // set by session_tell if it is unasked
    enum trial_status status; // completed, failed or skipped
    double value;             // finite if completed, else NaN
    double *point;            // the setting that was really used, or NULL
    double *constraints;      // the measured ones, if it is completed and the session has any
    bool unasked;             // then it has a point, and was not skipped
    const void *remarks;      // passed on to the journal

    // Set by session_tell.
    bool duplicate;
    const struct told_result *original; // the first for its trial in the batch, if that is another
};

// Applies all of the results or none. On a refusal, *culprit is the index of the one at fault.
bool session_tell(struct session *session, struct told_result *results, size_t count,
                  size_t *culprit, struct fault *fault);

// As session_tell, with ranks from 1 for values, best first. The trials make one generation.
bool session_rank(struct session *session, struct told_result *results, size_t count,
                  size_t *culprit, struct fault *fault);

// Replaces the result of a trial that has one. *learned is whether the run had learned from it.
bool session_correct(struct session *session, const struct told_result *result, bool *learned,
                     struct fault *fault);

// To undo what was learned from results that were corrected since: create a second session from the
// same first spec and journal, give it hindsight, replay every event into it, and adopt its state.
void session_use_hindsight(struct session *session);
bool session_adopt(struct session *session, struct session *hindsight, struct fault *fault);

// Renews a pending trial's lease, at a new length unless that is 0. Reports the trial's status.
bool session_renew(struct session *session, uint64_t id, uint64_t lease, enum trial_status *status,
                   struct fault *fault);
// Expires the trials whose leases have run out.
bool session_expire(struct session *session, struct fault *fault);

enum restart_origin { ORIGIN_INITIAL, ORIGIN_BEST, ORIGIN_MEAN, ORIGIN_RANDOM };

struct restart_request {
    size_t population; // 0: twice the last
    enum restart_origin origin;
    const double *point;           // if not NULL, in place of the origin
    const double *sigma0;          // one per axis; NULL: the spec's
    const struct stop_rules *stop; // NULL: as they are
};

bool session_restart(struct session *session, const struct restart_request *request,
                     struct fault *fault);
bool session_revise(struct session *session, const struct spec_revision *revision,
                    struct fault *fault);

// Reports

struct session_status {
    unsigned stop_reasons; // 0 while running
    uint64_t generation;
    uint64_t restarts;
    size_t population;
    uint64_t evaluations;
    uint64_t unasked; // results that are not among the evaluations
    bool ranks;       // it takes rankings, and its values are ranks
    bool misled;      // the run has learned from results that were corrected since
    uint64_t trials[TRIAL_STATUS_COUNT];
    size_t repeats;            // trials per point
    const double *multipliers; // one per measured constraint; they last until the next command
    bool can_hand_out;
    int64_t next_deadline;    // no lease runs out before it; INT64_MAX if there is none
    const struct trial *best; // or NULL; lasts until the next command
};

struct notice {
    const char *code;
    char detail[320];
};

enum { SESSION_MAX_NOTICES = 12 };

// Fails unless a trial has this id.
bool session_check_id(const struct session *session, uint64_t id, struct fault *fault);
// A copy of a trial as it stands, for the caller to free.
struct trial *session_copy_trial(const struct session *session, uint64_t id, struct fault *fault);
// By rising id; some slots are empty.
const struct trial_list *session_pending(const struct session *session);
struct session_status session_status(const struct session *session);
// These fill in at most SESSION_MAX_NOTICES and return their number.
size_t session_stop_notices(const struct session *session, struct notice *notices);
size_t session_warnings(const struct session *session, struct notice *notices);
void session_recommend(const struct session *session, double *point);
void session_report(struct session *session, struct method_report *report);
double session_covariance(const struct session *session, size_t row, size_t column);

// Recovery: create the session from its first spec, load a snapshot if there is one, and replay the
// events that followed. Every lease starts afresh, from the time that was last set.

// About how many bytes the state takes in memory, and at most in a snapshot.
size_t session_footprint(const struct session *session);
// And how many it may need at once, with its trials, its work space and a snapshot.
uint64_t session_memory(const struct session *session);
void session_save(const struct session *session, struct buffer *out);
bool session_load(struct session *session, struct unpacker *in, struct fault *fault);
bool session_replay(struct session *session, enum event_kind kind, uint64_t trial,
                    struct unpacker *in, struct fault *fault);
