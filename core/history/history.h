// What memory holds of a session's trials: their counts, the best, and those that are pending, with
// their leases. The others are in the record, and are fetched when they are needed.
#pragma once

#include "core/history/goal.h"
#include "core/history/trial_list.h"

struct history {
    struct goal goal;
    uint64_t next_id;
    uint64_t counts[TRIAL_STATUS_COUNT];
    uint64_t unasked;          // completed and failed trials that spent no budget
    uint64_t winners;          // how often a ranking was won by a new setting
    struct trial *best;        // its id is 0 while there is none
    struct trial_list pending; // by rising id

    // Times are milliseconds of any steady clock.
    int64_t now;
    int64_t next_deadline; // no lease runs out before it
    size_t leased;         // of the pending trials
    uint64_t elapsed;      // from the first ask, which counts as 1, to the last event; 0 before it
    int64_t elapsed_at;    // when that was, or when it was read back: downtime does not count
};

#define HISTORY_MOST_ELAPSED (1ULL << 53)

// Free it even on failure.
bool history_init(struct history *history, struct goal goal, struct fault *fault);
void history_free(struct history *history);

// The trials that have spent budget.
static inline uint64_t history_evaluations(const struct history *history) {
    return history->counts[TRIAL_COMPLETED] + history->counts[TRIAL_FAILED] - history->unasked;
}

// Fails unless a trial has this id.
bool history_check_id(const struct history *history, uint64_t id, struct fault *fault);

// Takes the trial over, also on failure, and starts its lease. It does not count the trial.
bool history_add_pending(struct history *history, struct trial *trial, struct fault *fault);
// NULL if no such trial is pending.
struct trial *history_take_pending(struct history *history, uint64_t id);
// Notes that a trial has gone from `previous` to the status that it has now.
void history_count_result(struct history *history, const struct trial *trial,
                          enum trial_status previous);
void history_offer_best(struct history *history, const struct trial *trial);

// The time from the first ask until now; 0 before it.
uint64_t history_elapsed_now(const struct history *history);
// Counts on from this time since the first ask.
void history_set_elapsed(struct history *history, uint64_t elapsed);

// Starts the lease of a pending trial over, at this length.
void history_start_lease(struct history *history, struct trial *trial, uint64_t lease);
// Writes the ids of the trials whose leases have run out, at most `leased`, and counts them.
size_t history_find_expired(struct history *history, uint64_t *ids);
