#include "core/pareto/neighbourhood.h"

#include "core/base/size.h"
#include "core/base/vector.h"
#include "core/pareto/selection.h"

#include <stdlib.h>

// Just enough for the kernel to factorise, and enough to average over noisy neighbours.
#define EXACT_SMOOTHING 1e-9
#define NOISY_SMOOTHING 0.1
enum { MOST_NEIGHBOURS = 200 };

static size_t neighbours_wanted(const struct space *space, bool is_noisy) {
    return size_min(80, 10 + 7 * space->dimension + (is_noisy ? 80 : 0));
}

// Leaves out failures, penalties and results that lack a reading. False if there is no memory.
static bool find_usable(const struct dataset *nearest, size_t *rows, size_t *count) {
    bool is_unusable[MOST_NEIGHBOURS] = {0};
    for (size_t k = 0; k < nearest->space->objectives; k++) {
        struct objective_view single;
        struct dataset data;
        history_view_of_objective(nearest->history, k, &single);
        if (!dataset_init(&data, &single.view, nearest->count)) {
            dataset_free(&data);
            return false;
        }
        dataset_select_rows(&data, nearest->rows, nearest->count);
        for (size_t i = 0; i < data.count; i++) {
            is_unusable[i] |= !dataset_is_usable(&data, i);
        }
        dataset_free(&data);
    }
    *count = 0;
    for (size_t i = 0; i < nearest->count; i++) {
        rows[*count] = nearest->rows[i];
        *count += !is_unusable[i];
    }
    return true;
}

// It models the readings and not the costs, which have a kink at a target.
static void take_results(struct neighbourhood *neighbourhood, const size_t *rows) {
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
    size_t rows[MOST_NEIGHBOURS];
    size_t count = 0;
    size_t outputs = space->objectives + size_min(space->limits, MODEL_MAX_CONSTRAINTS);
    if (!dataset_init(&neighbourhood->nearest, history, neighbours_wanted(space, is_noisy)) ||
        !selection_nearest(&neighbourhood->nearest, centre) ||
        !find_usable(&neighbourhood->nearest, rows, &count) ||
        !interpolant_init(&neighbourhood->model, space, count, outputs)) {
        return false;
    }
    take_results(neighbourhood, rows);
    neighbourhood->is_fitted = interpolant_fit(&neighbourhood->model, centre,
                                               is_noisy ? NOISY_SMOOTHING : EXACT_SMOOTHING);
    return true;
}

void neighbourhood_free(struct neighbourhood *neighbourhood) {
    dataset_free(&neighbourhood->nearest);
    interpolant_free(&neighbourhood->model);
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
    double violation = dataset_expects_failure(&neighbourhood->nearest, features);
    for (size_t k = objectives; k < neighbourhood->model.outputs; k++) {
        violation += outputs[k] > 0 ? outputs[k] / neighbourhood->excess_units[k - objectives] : 0;
    }
    return violation;
}
