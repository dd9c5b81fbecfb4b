// The models of the first phase: a Gaussian process for each objective and measured constraint, the
// chance that a trial fails, and the front that they expect once the trials that are out are back.
#pragma once

#include "core/method/occupancy.h"
#include "core/model/limits.h"
#include "core/pareto/improvement.h"
#include "core/pareto/prospects.h"

// Each trial that the processes take as predicted makes the next proposal slower.
enum { FORECAST_MOST_BELIEVED = 128 };

// How a proposal weighs what is known against what might be.
struct stance {
    double curiosity; // the deviations count this many times over
    double margin;    // of the reference: see frame.h
};

struct forecast {
    const struct history_view *history;
    double *parameters; // saved: those of each objective's process, and then each constraint's

    // These follow from the history and the parameters.
    bool is_built;
    double *tuned; // the parameters in use: the saved ones, or if those are NaN a first tuning
    uint64_t changes_seen;
    struct dataset data; // its rows are those of the objectives' too
    struct objective_view views[SPACE_MAX_OBJECTIVES];
    struct dataset of_objective[SPACE_MAX_OBJECTIVES];
    struct objective_model objectives[SPACE_MAX_OBJECTIVES];
    struct gp *constraints[MODEL_MAX_CONSTRAINTS]; // NULL for one that never varies
    struct prospects prospects;
    bool has_shape;      // every objective has readings, and some of them vary
    double error;        // the largest of any objective's in results that it has not seen, in their
                         // deviations
    struct front fitted; // of the results as the processes see them; the ids are rows

    // These follow from the trials that are out too.
    uint64_t believed[FORECAST_MOST_BELIEVED]; // their hashes
    size_t believed_count;
    struct front expected; // if it is empty, there is no `improvement`
    struct improvement improvement;
    struct stance stance;
};

static inline bool forecast_can_fit(const struct space *space) {
    return models_can_fit(space) && space->limits <= MODEL_MAX_CONSTRAINTS;
}

// False if there is no memory; free it even then.
bool forecast_init(struct forecast *forecast, const struct history_view *history);
void forecast_free(struct forecast *forecast);
// Frees the models, until they are next needed.
void forecast_forget(struct forecast *forecast);

// After a change of past results, which the parameters may have been bent to fit.
void forecast_untune(struct forecast *forecast);

// These two are false if there is no memory. They need a space that models can fit.
// Tunes the processes to so many new results.
bool forecast_learn(struct forecast *forecast, size_t news, double *point);
// Comes before a proposal.
bool forecast_look_ahead(struct forecast *forecast, const struct occupancy *occupancy,
                         struct stance stance);

// Whether a process leaves so much of its results unexplained that they may be noisy.
bool forecast_has_scatter(const struct forecast *forecast);
// The logarithm of a trial's worth: its expected gain in hypervolume, times the chances that it is
// feasible and does not fail. It may stop early with any value below `to_beat`.
double forecast_log_worth(struct forecast *forecast, const double *features, double to_beat);

tagged_walk forecast_fields;
