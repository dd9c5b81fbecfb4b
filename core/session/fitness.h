// From the results that wait to the costs that a method ranks by: repeats of a setting merged,
// measured constraints priced in, and all of it sorted.
#pragma once

#include "core/session/search.h"

struct fitness {
    size_t count;                 // of settings
    struct method_result *ranked; // best first; each one's source is its first trial
    struct retest *retests;       // by draw
    size_t trial_count;
    const struct trial **trials;
    // Work space, one entry per trial.
    struct measurement *measurements;
    double *numbers;
    double *excesses; // one per trial and measured constraint
};

// Infinite unless the trial is completed.
double fitness_of_trial(const struct search *search, const struct trial *trial);

// The first generation with measured constraints also sets their prices. Trials before `late_below`
// count as late. Free it even on failure.
bool fitness_rank(struct fitness *fitness, struct search *search, uint64_t late_below,
                  struct fault *fault);
// With several objectives there is no one cost to add the constraints' prices to.
static inline bool fitness_prices_constraints(const struct space *space) {
    return space->measured > 0 && space->objectives == 0;
}

void fitness_free(struct fitness *fitness);

// Fills in the measurements of the completed settings, best first, and counts them.
size_t fitness_measure_ranked(struct fitness *fitness, const struct search *search);
// Of the completed trials as they were told, of which there is one. Only a feasible one is best.
struct cost_summary fitness_summarise_unpriced(struct fitness *fitness,
                                               const struct search *search);
// Turns a summary of the costs of the results that wait into one of their values.
bool fitness_summary_to_values(const struct record *record, struct cost_summary *summary,
                               struct fault *fault);

// What a trial costs, whatever its measured constraints. Models read this.
double unpriced_cost(const struct search *search, const struct trial *trial);
