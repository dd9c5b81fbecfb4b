// What memory holds of a session's record. Events alone build it, and no method runs for that, so
// it means the same in every release.
#pragma once

#include "core/history/history.h"
#include "core/policy/lag.h"
#include "core/session/generation.h"
#include "core/session/journal.h"

// From a start or a restart to the next.
struct run {
    struct run_plan plan;
    unsigned revision; // of the method that its search is from; 0 before the first event
    uint64_t first_id;
    uint64_t evaluations_before;
    size_t pending;
    uint64_t misleading; // corrections of results that it had learned from
    unsigned stop_reasons;
    bool is_unjudged; // the stop reasons were not recorded, and have to be worked out
};

struct record {
    struct spec spec; // as it is today
    struct journal journal;
    struct history history;
    struct generation generation;
    struct run run;
    struct restart_ledger restarts;
    struct lag lag;
    uint64_t first_id_in_bounds; // trials before it were asked under other bounds or choices
    bool can_relearn;            // this run or an earlier one learned from a result since corrected
};

// Takes over what the spec holds. The record must not move afterwards. Free it even on failure.
bool record_init(struct record *record, struct spec *spec, struct journal journal,
                 struct fault *fault);
void record_free(struct record *record);

// Begins a run by the plan that record->run has.
bool record_begin_run(struct record *record, struct fault *fault);
// Checks a population that was read back. An earlier release may have allowed less than the method
// needs today, so such a population is raised, and not refused.
bool record_fit_population(const struct record *record, size_t *population, struct fault *fault);
// Takes the trial over, also on failure. Its id is above all that are pending.
bool record_add_pending(struct record *record, struct trial *trial, struct fault *fault);

// A new trial from the journal, or NULL.
struct trial *record_fetch(const struct record *record, uint64_t id, bool as_asked,
                           struct fault *fault);
// The best of the trials in the journal that `accepts`, into `best`, whose id stays 0 without one.
bool record_find_best(const struct record *record,
                      bool (*accepts)(const struct record *record, const struct trial *trial),
                      struct trial *best, struct fault *fault);

// Whether it was handed out under today's bounds.
bool record_was_asked_in_bounds(const struct record *record, const struct trial *trial);
// Whether today's bounds, choices and linear constraints allow its setting, but for an error of
// measurement.
bool record_is_valid_today(const struct record *record, const struct trial *trial);

// Those of the session and of the run.
unsigned record_stop_reasons(const struct record *record);
// How many more trials may be handed out. Pending trials hold their share of the budget.
size_t record_budget_left(const struct record *record);
struct restart_situation record_restart_situation(const struct record *record);
bool record_restart_is_due(const struct record *record);

// About how many bytes the session may need at once, with this population and so many more trials.
uint64_t record_memory(const struct record *record, size_t population, size_t more_trials);
// Asks the journal for those bytes.
bool record_reserve(const struct record *record, size_t population, size_t more_trials,
                    struct fault *fault);
