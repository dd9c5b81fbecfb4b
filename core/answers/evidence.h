// The results that answers rest on, read from the record. So they are the same under any method,
// and after any restart.
#pragma once

#include "core/history/view.h"

#include <math.h>

struct evidence {
    // By rising id. The costs are the values as they were told, negated if more is better.
    struct history_view results;
    struct goal goal; // of its objective
    size_t objective; // of several; a trial that lacks its reading is left out
    size_t brought;   // the first so many came before any that was asked for, in no known order

    // The trials of the latest ask that gave every parameter, or none.
    uint64_t first_booked;
    size_t booked;
    size_t booked_pending;
    double *booked_point;
    uint64_t last_id; // of the trials that it reads
};

// Free it even on failure. It must not move.
bool evidence_init(struct evidence *evidence, const struct goal *goal, size_t objective,
                   uint64_t last_id, size_t most);
void evidence_free(struct evidence *evidence);
// Takes each trial in turn.
trial_reader evidence_add;

// The row of the best feasible result, or else the first.
size_t evidence_best_row(const struct evidence *evidence);

static inline bool evidence_is_booked(const struct evidence *evidence, uint64_t id) {
    return id - evidence->first_booked < evidence->booked;
}

// From a value to a cost of the results, and back.
static inline double evidence_turn(const struct evidence *evidence, double value) {
    return evidence->goal.maximize && !evidence->goal.matches ? -value : value;
}

// How far such a cost is from what the user wants: the less the better.
static inline double evidence_shortfall(const struct evidence *evidence, double cost) {
    return evidence->goal.matches ? fabs(cost - evidence->goal.target) : cost;
}
