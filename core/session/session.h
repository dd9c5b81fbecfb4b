// One optimisation: its trials, generations, runs and best result.
//
// A command checks its input and decides which events happen (event.h). Each event is applied, to
// the record (record.h) and to the search (search.h), and then goes to the journal (journal.h).
// recovery.h builds a session from what the journal kept.
//
// One thread uses a session at a time. A command that fails with FAULT_INVALID, FAULT_NOT_FOUND or
// FAULT_CONFLICT has changed nothing. After any other fault the session must be freed, and built
// again from its record.
#pragma once

#include "core/session/journal.h"

struct session;

// Takes over what the spec holds, also on failure.
struct session *session_create(struct spec *spec, struct journal journal, struct fault *fault);
void session_free(struct session *session);

// Sets the time, in milliseconds of any steady clock. Leases and the time limit use it.
void session_set_time(struct session *session, int64_t now);

// Commands. They need the search.

struct ask_request {
    size_t count;          // at most this many
    bool whole_generation; // and no more than the generation lacks
    uint64_t lease;        // milliseconds, or 0
    const char *worker;    // or NULL
    // One per parameter, NaN where it is free. NULL unless there are these or `same`.
    double *given;
    bool *same; // one per parameter: all the trials share it. Or NULL.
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
    double value;             // finite if it is completed and there is one objective, else NaN
    double *point;            // the setting that was really used, or NULL
    double *readings;         // as in a trial, if it is completed and the session has any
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

// Renews a pending trial's lease, at a new length unless that is 0. Reports the trial's status.
bool session_renew(struct session *session, uint64_t id, uint64_t lease, enum trial_status *status,
                   struct fault *fault);
// Expires the trials whose leases have run out, and stops the session if its time is up.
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
bool session_change_spec(struct session *session, const struct spec_change *change,
                         struct fault *fault);

// Reports from the record alone

const struct spec *session_spec(const struct session *session);
const struct goal *session_goal(const struct session *session);
// Fails unless a trial has this id.
bool session_check_id(const struct session *session, uint64_t id, struct fault *fault);
// A copy of a trial as it stands, for the caller to free.
struct trial *session_copy_trial(const struct session *session, uint64_t id, struct fault *fault);
// By rising id; some slots are empty.
const struct trial_list *session_pending(const struct session *session);
// About how many bytes the state takes in memory, and at most in a snapshot.
size_t session_footprint(const struct session *session);
// And how many it may need at once, with its trials, its work space and a snapshot.
uint64_t session_memory(const struct session *session);

struct session_status {
    unsigned stop_reasons; // 0 while running
    uint64_t generation;
    uint64_t restarts;
    size_t run_population; // as the run began
    uint64_t evaluations;
    uint64_t unasked; // results that are not among the evaluations
    bool ranks;       // it takes rankings, and its values are ranks
    bool can_relearn; // it has learned from results that were corrected since
    uint64_t trials[TRIAL_STATUS_COUNT];
    int64_t next_deadline;    // no lease or time limit ends before it; or INT64_MAX
    const struct trial *best; // or NULL; lasts until the next command

    // Zero while the session has no search.
    size_t population;
    size_t repeats;            // trials per setting
    const double *multipliers; // one per measured constraint; they last until the next command
    bool can_hand_out;
};

struct session_status session_status(const struct session *session);

// Reports that need the search

struct notice {
    const char *code;
    char detail[320];
};

enum { SESSION_MAX_NOTICES = 14 };

// These fill in at most SESSION_MAX_NOTICES and return their number.
size_t session_stop_notices(const struct session *session, struct notice *notices);
size_t session_warnings(const struct session *session, struct notice *notices);
// The setting to use, which is valid today. It may have to read the trials.
bool session_recommend(struct session *session, double *point, struct fault *fault);
void session_report(struct session *session, struct method_report *report);
double session_covariance(const struct session *session, size_t row, size_t column);
// For the journal: the history's row for the generation that this event has just closed. `mean` is
// room for one number per numeric axis. The other arrays last until the next call.
struct history_row session_history_row(struct session *session, const struct event *closed,
                                       double *mean);
