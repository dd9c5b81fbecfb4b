#include "core/pareto/forecast.h"

#include "core/base/size.h"
#include "core/base/vector.h"
#include "core/model/normal.h"
#include "core/pareto/selection.h"
#include "core/space/features.h"

#include <stdlib.h>

// A process whose noise has a larger share of the variance does not pass through its results.
#define SCATTER_SHARE 1e-3
// A failure teaches nothing of the objectives, and beyond an edge their processes promise ever
// more. So the chance of success counts this many times over.
#define SUCCESS_WEIGHT 12
// Costs that differ by less than this share of their spread differ only by rounding.
#define TIE_SHARE 1e-9
enum {
    MOST_RESULTS = 200,
    // Each new result moves a process's parameters only a little from where they were.
    TUNING_STEPS_PER_RESULT = 4,
    MOST_TUNING_STEPS = 24,
    // A step takes about the square of the results. This is the work for all processes together.
    MOST_TUNING_WORK = 24 * 120 * 120,
};

static size_t process_count(const struct space *space) {
    return space->objectives + space->limits;
}

static size_t parameter_count(const struct space *space) {
    return forecast_can_fit(space) ? process_count(space) * gp_parameter_count(space) : 0;
}

bool forecast_init(struct forecast *forecast, const struct history_view *history) {
    const struct space *space = history->space;
    *forecast = (struct forecast){.history = history,
                                  .parameters = vector_new(parameter_count(space)),
                                  .tuned = vector_new(parameter_count(space)),
                                  .fitted.objectives = space->objectives,
                                  .expected.objectives = space->objectives};
    if (forecast->parameters) {
        forecast_untune(forecast);
    }
    return forecast->parameters && forecast->tuned;
}

static void drop_dataset(struct dataset *data) {
    dataset_free(data);
    *data = (struct dataset){0};
}

void forecast_forget(struct forecast *forecast) {
    for (size_t k = 0; k < SPACE_MAX_OBJECTIVES; k++) {
        gp_free(forecast->objectives[k].gp);
        forecast->objectives[k].gp = NULL;
        drop_dataset(&forecast->of_objective[k]);
    }
    for (size_t k = 0; k < MODEL_MAX_CONSTRAINTS; k++) {
        gp_free(forecast->constraints[k]);
        forecast->constraints[k] = NULL;
    }
    prospects_free(&forecast->prospects);
    drop_dataset(&forecast->data);
    front_free(&forecast->fitted);
    front_free(&forecast->expected);
    improvement_free(&forecast->improvement);
    forecast->believed_count = 0;
    forecast->error = 0;
    forecast->is_built = forecast->has_shape = false;
}

void forecast_free(struct forecast *forecast) {
    forecast_forget(forecast);
    free(forecast->parameters);
    free(forecast->tuned);
}

void forecast_untune(struct forecast *forecast) {
    forecast_forget(forecast);
    vector_fill(forecast->parameters, parameter_count(forecast->history->space), NAN);
}

static double *parameters_of(const struct forecast *forecast, size_t process) {
    return forecast->tuned + process * gp_parameter_count(forecast->history->space);
}

bool forecast_has_scatter(const struct forecast *forecast) {
    const struct space *space = forecast->history->space;
    bool has_scatter = false;
    for (size_t k = 0; forecast_can_fit(space) && k < space->objectives; k++) {
        has_scatter |=
            forecast->parameters[(k + 1) * gp_parameter_count(space) - 1] > log(SCATTER_SHARE);
    }
    return has_scatter;
}

// Where there is not the time for all, they take turns.
static size_t tuning_steps(const struct forecast *forecast, size_t process, size_t news) {
    size_t results = size_min(forecast->data.count, GP_MOST_TUNED) + 1;
    size_t processes = process_count(forecast->history->space);
    size_t affordable = MOST_TUNING_WORK / (results * results);
    if (isnan(parameters_of(forecast, process)[0])) {
        return size_min(MOST_TUNING_STEPS, TUNING_STEPS_PER_RESULT + 2 * affordable / processes);
    }
    if (news == 0) {
        return 0;
    }
    size_t turns = 1 + TUNING_STEPS_PER_RESULT * processes / (affordable + 1);
    size_t wanted = size_min(MOST_TUNING_STEPS, TUNING_STEPS_PER_RESULT * news * turns);
    bool has_turn = (forecast->history->total / news + process) % turns == 0;
    return has_turn ? size_min(wanted, affordable * turns / processes) : 0;
}

// Two settings that tie for the best show a floor, such as a cost of nothing or a yield of 100%.
static bool is_tied(const struct dataset *data, size_t best) {
    double rounding = TIE_SHARE * dataset_spread(data, data->count);
    bool has_equal = false;
    for (size_t i = 0; i < data->count; i++) {
        has_equal |=
            dataset_cost(data, i) - dataset_cost(data, best) <= rounding &&
            !vector_equal(dataset_row(data, i), dataset_row(data, best), data->space->dimension);
    }
    return has_equal;
}

static bool fit_objective(struct forecast *forecast, size_t objective, size_t news) {
    struct dataset *data = &forecast->of_objective[objective];
    struct objective_model *model = &forecast->objectives[objective];
    history_view_of_objective(forecast->history, objective, &forecast->views[objective]);
    if (!dataset_init(data, &forecast->views[objective].view, forecast->data.count)) {
        return false;
    }
    dataset_select_rows(data, forecast->data.rows, forecast->data.count);
    size_t best = dataset_best(data, data->count);
    data->has_floor = is_tied(data, best);
    bool ok = gp_fit(data, GP_COST, parameters_of(forecast, objective),
                     tuning_steps(forecast, objective, news), &model->gp);
    if (model->gp && (model->gp->folds || !data->has_floor)) {
        model->floor = model->gp->folds ? 0 : -INFINITY;
    } else {
        model->floor = goal_shortfall(data->history->goal,
                                      history_view_reading(data->history, data->rows[best]));
    }
    return ok;
}

static double left_out_error(const struct gp *gp) {
    double mean = 0;
    for (size_t a = 0; a < gp->count; a++) {
        mean += gp->targets[a] / (double)gp->count;
    }
    double errors = 0;
    double spread = 0;
    for (size_t a = 0; a < gp->count; a++) {
        errors += pow(gp->targets[a] - gp_left_out(gp, a), 2);
        spread += pow(gp->targets[a] - mean, 2);
    }
    return sqrt(errors / spread);
}

static double expected_cost(const struct objective_model *model, const double *features) {
    return objective_model_cost(model, model->gp ? gp_mean(model->gp, features) : 0);
}

static bool add_as_predicted(const struct forecast *forecast, struct front *front, uint64_t id,
                             const double *features) {
    double costs[SPACE_MAX_OBJECTIVES];
    for (size_t k = 0; k < front->objectives; k++) {
        costs[k] = expected_cost(&forecast->objectives[k], features);
    }
    return front_add(front, id, costs);
}

// A reading that is missing counts as predicted, or its setting would be proposed again and again.
static bool fit_front(struct forecast *forecast, double *point) {
    const struct history_view *history = forecast->history;
    bool is_penalty[MOST_RESULTS] = {0};
    bool ok = selection_find_unusable(&forecast->data, false, is_penalty);
    for (size_t i = 0; ok && i < forecast->data.count; i++) {
        size_t row = forecast->data.rows[i];
        const double *features = history_view_row(history, row);
        features_to_point(history->space, features, point);
        if (history_view_is_feasible(history, row) && !is_penalty[i] &&
            space_nearly_allows(history->space, point)) {
            ok = add_as_predicted(forecast, &forecast->fitted, row, features);
        }
        for (size_t k = 0; ok && isfinite(history->costs[row]) && k < history->space->objectives;
             k++) {
            struct gp *gp = forecast->objectives[k].gp;
            ok = !gp || dataset_is_usable(&forecast->of_objective[k], i) ||
                 gp_add_pending(gp, features);
        }
    }
    return ok;
}

static bool build(struct forecast *forecast, size_t news, double *point) {
    const struct space *space = forecast->history->space;
    forecast_forget(forecast);
    vector_copy(forecast->tuned, forecast->parameters, parameter_count(space));
    bool ok = dataset_init(&forecast->data, forecast->history, MOST_RESULTS) &&
              selection_around_front(&forecast->data);
    bool has_readings = forecast->data.count > 0;
    for (size_t k = 0; ok && forecast->data.count > 0 && k < space->objectives; k++) {
        ok = fit_objective(forecast, k, news);
        has_readings = has_readings && !isnan(forecast->objectives[k].floor);
        if (forecast->objectives[k].gp) {
            forecast->has_shape = true;
            forecast->error = fmax(forecast->error, left_out_error(forecast->objectives[k].gp));
        }
    }
    forecast->has_shape &= has_readings;
    for (size_t k = 0; ok && forecast->has_shape && k < space->limits; k++) {
        size_t process = space->objectives + k;
        ok = gp_fit(&forecast->data, k, parameters_of(forecast, process),
                    tuning_steps(forecast, process, news), &forecast->constraints[k]);
    }
    forecast->changes_seen = forecast->history->changes;
    forecast->is_built =
        ok && (!forecast->has_shape || (fit_front(forecast, point) &&
                                        prospects_fit(&forecast->prospects, forecast->history)));
    return forecast->is_built;
}

bool forecast_learn(struct forecast *forecast, size_t news, double *point) {
    bool ok = build(forecast, news, point);
    vector_copy(forecast->parameters, forecast->tuned, parameter_count(forecast->history->space));
    return ok;
}

// Asks mostly add one trial to those that were out, and then only that one is worked in.
static bool believe_those_out(struct forecast *forecast, const struct occupancy *occupancy) {
    const struct space *space = forecast->history->space;
    size_t count = size_min(occupancy->out_count, FORECAST_MOST_BELIEVED);
    size_t same = 0;
    while (same < size_min(count, forecast->believed_count) &&
           forecast->believed[same] == occupancy_hash_of_out(occupancy, same)) {
        same++;
    }
    bool ok = true;
    for (size_t k = 0; k < space->objectives; k++) {
        struct gp *gp = forecast->objectives[k].gp;
        if (gp) {
            gp->pending -= forecast->believed_count - same;
        }
        for (size_t i = same; ok && gp && i < count; i++) {
            double features[MODEL_MAX_DIMENSION];
            features_of_point(space, occupancy->out[i]->point, features);
            forecast->believed[i] = occupancy_hash_of_out(occupancy, i);
            ok = gp_add_pending(gp, features);
        }
    }
    forecast->believed_count = count;
    return ok;
}

static bool is_likely_feasible(const struct forecast *forecast, const double *features) {
    for (size_t k = 0; k < forecast->history->space->limits; k++) {
        if (forecast->constraints[k] && gp_mean(forecast->constraints[k], features) > 0) {
            return false;
        }
    }
    return true;
}

static bool expect_front(struct forecast *forecast, const struct occupancy *occupancy) {
    struct front *expected = &forecast->expected;
    expected->count = 0;
    bool ok = true;
    for (size_t i = 0; ok && i < forecast->fitted.count; i++) {
        ok = front_add(expected, 0, forecast->fitted.members[i].costs);
    }
    for (size_t i = 0; ok && expected->count > 0 && i < forecast->believed_count; i++) {
        double features[MODEL_MAX_DIMENSION];
        features_of_point(forecast->history->space, occupancy->out[i]->point, features);
        ok = !is_likely_feasible(forecast, features) ||
             add_as_predicted(forecast, expected, 0, features);
    }
    if (!ok || expected->count == 0) {
        return ok;
    }
    struct frame frame =
        frame_around(&forecast->fitted, forecast->history, forecast->stance.margin);
    return improvement_prepare(&forecast->improvement, expected, &frame, forecast->objectives);
}

bool forecast_look_ahead(struct forecast *forecast, const struct occupancy *occupancy,
                         struct stance stance) {
    forecast->stance = stance;
    bool is_current = forecast->is_built && forecast->changes_seen == forecast->history->changes;
    return (is_current || build(forecast, 0, occupancy->point)) &&
           (!forecast->has_shape ||
            (believe_those_out(forecast, occupancy) && expect_front(forecast, occupancy)));
}

static double log_gain(struct forecast *forecast, const double *features) {
    struct gp_prediction predictions[SPACE_MAX_OBJECTIVES] = {0};
    double log_deviation = 0;
    for (size_t k = 0; k < forecast->history->space->objectives; k++) {
        struct gp *gp = forecast->objectives[k].gp;
        if (gp) {
            predictions[k] = gp_predict(gp, features, true);
            log_deviation = log(predictions[k].deviation);
            predictions[k].deviation *= forecast->stance.curiosity;
        }
    }
    // Until a result is feasible any is a gain, and only those that are out are kept away from.
    return forecast->expected.count == 0
               ? log_deviation
               : log(improvement_expected(&forecast->improvement, forecast->objectives,
                                          predictions));
}

double forecast_log_worth(struct forecast *forecast, const double *features, double to_beat) {
    double worth = log_gain(forecast, features);
    for (size_t k = 0; k < forecast->history->space->limits && worth > to_beat; k++) {
        if (forecast->constraints[k]) {
            struct gp_prediction reading = gp_predict(forecast->constraints[k], features, false);
            worth += normal_log_chance(-reading.mean / reading.deviation);
        }
    }
    return worth > to_beat
               ? worth + SUCCESS_WEIGHT *
                             classifier_log_success(forecast->prospects.classifier, features)
               : worth;
}

void forecast_fields(void *state, struct tagged *fields) {
    struct forecast *forecast = state;
    tagged_reals(fields, 1, forecast->parameters, parameter_count(forecast->history->space));
}
