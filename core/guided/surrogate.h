// The models of a guided run, which of them is trusted, and what they predict.
//
// The belief reads all of the history, unless the run starts afresh. The quadratic is a local
// model, and reads this run's results alone: an earlier run's would pin it to that optimum.
#pragma once

#include "core/cma/cma.h"
#include "core/guided/belief.h"
#include "core/method/occupancy.h"
#include "core/model/quadratic.h"

enum model_kind { MODEL_NONE, MODEL_QUADRATIC, MODEL_GP };

// Each trial that a process takes as predicted makes the next proposal slower.
enum { SURROGATE_MOST_BELIEVED = 128 };

struct surrogate {
    const struct space *space;
    const struct history_view *history;
    enum cma_surrogate_model wanted;
    uint64_t first_trial; // of the run
    bool starts_afresh;

    // Saved.
    enum model_kind trusted;
    struct quadratic quadratic;
    struct belief belief;
    // Since the run began or its bounds changed: its own results, and in how many lots they came.
    uint64_t results;
    uint64_t rounds;
    bool has_handed_over; // to CMA-ES

    // These follow from the history and the saved fields.
    uint64_t changes_seen;
    struct dataset of_run; // what the quadratic reads
    uint64_t *believed;    // hashes of the pending points of the cost's process
    struct occupancy occupancy;

    double *point;      // work space for features.h
    double *grid_point; // work space, for a walk over the grid
    double *features;   // work space, two settings long
};

// False if there is no memory; free it even then.
bool surrogate_init(struct surrogate *surrogate, const struct method_setup *setup);
void surrogate_free(struct surrogate *surrogate);

// Comes before all that follows. Returns whether the history has changed since the last call.
bool surrogate_sync(struct surrogate *surrogate);
// Whether results are still few or costly enough for the belief to pick the trials.
bool surrogate_belief_leads(const struct surrogate *surrogate);
// A lot of the run's own results has come.
void surrogate_count_round(struct surrogate *surrogate, size_t results);
// Lets the belief lead once more.
void surrogate_count_anew(struct surrogate *surrogate);
// How many results the belief needs.
size_t surrogate_fewest_results(const struct surrogate *surrogate);
// Fits the models and decides which to trust. `news` counts the results since the last fit, and
// the quadratic is judged on the latest `compared`.
bool surrogate_fit(struct surrogate *surrogate, size_t news, size_t compared, struct fault *fault);
// Under noise: fits the quadratic to most of so many latest results, as a response surface. It then
// ranks no samples.
bool surrogate_fit_surface(struct surrogate *surrogate, size_t results, struct fault *fault);
// Whether the quadratic is the function itself, as far as the results show.
bool surrogate_is_exact(const struct surrogate *surrogate);
// Before a proposal: finds the trials that are out, and has a trusted Gaussian
// process take them as predicted.
bool surrogate_look_around(struct surrogate *surrogate, size_t population, struct fault *fault);

// The cost's Gaussian process if it is trusted, or NULL.
static inline struct gp *surrogate_gp(const struct surrogate *surrogate) {
    return surrogate->trusted == MODEL_GP ? surrogate->belief.cost : NULL;
}

// A number to rank by, from the trusted model or failing that the quadratic.
double surrogate_predict(struct surrogate *surrogate, const double *search);
// Whether the setting of these coordinates is new, and not likely to fail.
bool surrogate_is_worth_trying(struct surrogate *surrogate, const double *search);

tagged_walk surrogate_fields;
