// What is believed of the whole history: a Gaussian process each for the cost and the measured
// constraints, and the chance that a trial fails.
#pragma once

#include "core/guided/doubt.h"
#include "core/model/classifier.h"
#include "core/model/gp.h"
#include "core/model/limits.h"

struct belief {
    const struct space *space;
    uint64_t first_trial;  // that it reads
    bool is_steered;       // during a proposal with pins
    bool looks_everywhere; // and does not favour the results near the best

    // Saved.
    double *parameters;   // of the cost's process, and then of each constraint's
    struct doubts doubts; // results that are left out

    // These follow from the history and the saved fields.
    bool is_built;
    struct dataset data;
    struct gp *cost;                               // NULL if the results show no shape
    struct gp *constraints[MODEL_MAX_CONSTRAINTS]; // NULL for one that never varies
    struct dataset outcomes;                       // what the classifier reads
    struct classifier *failures;                   // NULL if nothing has failed
    size_t leader;       // the cost's result that is predicted to be best, feasible ones first
    double cost_to_beat; // its prediction
    bool has_feasible;   // the leader meets every constraint
};

// False if there is no memory; free it even then.
bool belief_init(struct belief *belief, const struct history_view *history, uint64_t first_trial);
void belief_free(struct belief *belief);
// After any change of the history.
void belief_forget(struct belief *belief);

// These two are false if there is no memory.
// Tunes the processes to the `news` latest results, and decides whether to doubt one.
bool belief_learn(struct belief *belief, size_t news);
// Builds the models again as they were, if they have been forgotten.
bool belief_recall(struct belief *belief);

// Whether the last tuning left a part of the results unexplained, as noise or ruggedness does.
bool belief_has_scatter(const struct belief *belief);

// All that follow need the cost's process.

static inline const double *belief_leader(const struct belief *belief) {
    return dataset_row(&belief->data, belief->cost->sources[belief->leader]);
}

// How far a constraint is expected above its limit, with a safety margin, in its process's units.
double belief_excess(const struct belief *belief, size_t constraint, const double *features);
// The sum of the excesses, and one for failure if that is likely. 0 for a setting that should work.
double belief_violation(const struct belief *belief, const double *features);
// The lower the better: the predicted cost, but any violation comes after all settings without.
double belief_rank(const struct belief *belief, const double *features);
// The logarithm of a trial's worth: its expected improvement, times the chances that it is feasible
// and does not fail. It may stop early with any value below `to_beat`.
double belief_log_worth(const struct belief *belief, const double *features, double to_beat);

tagged_walk belief_fields;
