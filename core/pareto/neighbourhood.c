#include "core/pareto/neighbourhood.h"

#include "core/base/size.h"
#include "core/base/vector.h"
#include "core/pareto/selection.h"
#include "core/space/features.h"

#include <stdlib.h>

// Just enough for the kernel to factorise, and enough to average over noisy neighbours.
#define EXACT_SMOOTHING 1e-9
#define NOISY_SMOOTHING 1.0
// A setting is expected to work only if the nearest that did is this many times nearer than any
// that did not. So steps toward an edge go a part of the way.
#define SAFE_DISTANCE_RATIO 2.0
enum { FEWEST_NEIGHBOURS = 10, NEIGHBOURS_PER_VARIABLE = 7, MOST_EXACT_NEIGHBOURS = 120 };

static size_t neighbours_wanted(const struct space *space, bool is_noisy) {
    return is_noisy ? NEIGHBOURHOOD_MOST
                    : size_min(MOST_EXACT_NEIGHBOURS,
                               FEWEST_NEIGHBOURS + NEIGHBOURS_PER_VARIABLE * space->dimension);
}

// Moves failures, penalties and results that lack a reading behind the others, and counts those.
// False if there is no memory.
static bool sort_out_unusable(struct dataset *nearest, size_t *usable) {
    bool is_unusable[NEIGHBOURHOOD_MOST] = {0};
    if (!selection_find_unusable(nearest, true, is_unusable)) {
        return false;
    }
    *usable = 0;
    for (size_t i = 0; i < nearest->count; i++) {
        if (!is_unusable[i]) {
            size_t row = nearest->rows[i];
            nearest->rows[i] = nearest->rows[*usable];
            nearest->rows[(*usable)++] = row;
        }
    }
    return true;
}

// It models the readings and not the costs, which have a kink at a target.
static void take_results(struct neighbourhood *neighbourhood) {
    const size_t *rows = neighbourhood->nearest.rows;
    const struct history_view *history = neighbourhood->nearest.history;
    const struct space *space = history->space;
    struct interpolant *model = &neighbourhood->model;
    for (size_t a = 0; a < model->count; a++) {
        vector_copy(model->points + a * space->dimension, history_view_row(history, rows[a]),
                    space->dimension);
        for (size_t k = 0; k < space->objectives; k++) {
            model->weights[k * model->count + a] = history->objective_readings[k][rows[a]];
        }
        for (size_t k = 0; space->objectives + k < model->outputs; k++) {
            double excess = vector_clamp(history_view_constraints(history, rows[a])[k],
                                         -SPACE_LARGEST, SPACE_LARGEST);
            model->weights[(space->objectives + k) * model->count + a] = excess;
            neighbourhood->excess_units[k] = fmax(neighbourhood->excess_units[k], fabs(excess));
        }
    }
}

bool neighbourhood_fit(struct neighbourhood *neighbourhood, const struct history_view *history,
                       const double *centre, bool is_noisy) {
    const struct space *space = history->space;
    *neighbourhood = (struct neighbourhood){0};
    size_t count = 0;
    size_t outputs = space->objectives + size_min(space->limits, MODEL_MAX_CONSTRAINTS);
    if (!dataset_init(&neighbourhood->nearest, history, neighbours_wanted(space, is_noisy)) ||
        !selection_nearest(&neighbourhood->nearest, centre) ||
        !sort_out_unusable(&neighbourhood->nearest, &count) ||
        !interpolant_init(&neighbourhood->model, space, count, outputs)) {
        return false;
    }
    take_results(neighbourhood);
    neighbourhood->is_fitted = interpolant_fit(&neighbourhood->model, centre,
                                               is_noisy ? NOISY_SMOOTHING : EXACT_SMOOTHING);
    return true;
}

void neighbourhood_free(struct neighbourhood *neighbourhood) {
    dataset_free(&neighbourhood->nearest);
    interpolant_free(&neighbourhood->model);
}

static double least_squared_distance(const struct dataset *data, size_t first, size_t end,
                                     const double *features) {
    double least = INFINITY;
    for (size_t i = first; i < end; i++) {
        least = fmin(least, features_squared_distance(data->space, dataset_row(data, i), features));
    }
    return least;
}

static bool is_near_unusable(const struct neighbourhood *neighbourhood, const double *features) {
    const struct dataset *nearest = &neighbourhood->nearest;
    size_t usable = neighbourhood->model.count;
    return usable < nearest->count &&
           least_squared_distance(nearest, usable, nearest->count, features) <
               SAFE_DISTANCE_RATIO * SAFE_DISTANCE_RATIO *
                   least_squared_distance(nearest, 0, usable, features);
}

double neighbourhood_predict(struct neighbourhood *neighbourhood, const double *features,
                             double *costs) {
    const struct history_view *history = neighbourhood->nearest.history;
    size_t objectives = history->space->objectives;
    double outputs[SPACE_MAX_OBJECTIVES + MODEL_MAX_CONSTRAINTS];
    interpolant_predict(&neighbourhood->model, features, outputs);
    for (size_t k = 0; k < objectives; k++) {
        costs[k] = goal_front_cost(history->goal, k, outputs[k]);
    }
    double violation = is_near_unusable(neighbourhood, features);
    for (size_t k = objectives; k < neighbourhood->model.outputs; k++) {
        violation += outputs[k] > 0 ? outputs[k] / neighbourhood->excess_units[k - objectives] : 0;
    }
    return violation;
}
