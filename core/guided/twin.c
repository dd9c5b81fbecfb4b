#include "core/guided/twin.h"

#include "core/base/size.h"
#include "core/model/gp.h"
#include "core/model/limits.h"
#include "core/space/features.h"

#include <math.h>

// Off a grid, a result counts as a twin within this many sigma0.
#define FURTHEST_TWIN (100 * TWIN_DISTANCE)
// A twin is handed out soon, so its result comes within so many rows.
enum { MOST_ROWS_APART = 512 };

static size_t finest_axis(const struct space *space) {
    size_t finest = 0;
    double most = 0;
    for (size_t i = 0; i < space->numeric; i++) {
        const struct parameter *parameter = space_axis_parameter(space, i);
        double levels = parameter_last_level(parameter) - parameter_first_level(parameter);
        finest = levels > most ? i : finest;
        most = fmax(most, levels);
    }
    return finest;
}

bool twin_can_check(const struct space *space) {
    return !gp_space_is_coarse(space) &&
           (!space_is_discrete(space) ||
            space_axis_parameter(space, finest_axis(space))->type == PARAMETER_REAL);
}

bool twin_on_grid(const struct history_view *history, size_t row, int levels, double *features) {
    const struct space *space = history->space;
    size_t axis = finest_axis(space);
    const struct parameter *parameter = space_axis_parameter(space, axis);
    const double *own = history_view_row(history, row);
    double level = parameter_level_number(parameter, parameter_from_scale(parameter, own[axis]));
    double value = parameter_level(parameter, round(level) + levels);
    for (size_t i = 0; i < space->dimension; i++) {
        features[i] = i == axis ? parameter_to_scale(parameter, value) : own[i];
    }
    return value >= parameter->min && value <= parameter->max;
}

double twin_cost_on_grid(const struct history_view *history, size_t row, int levels) {
    double features[MODEL_MAX_DIMENSION];
    twin_on_grid(history, row, levels, features);
    size_t found = history_view_find(history, features, history->count);
    return found < history->count ? history->costs[found] : NAN;
}

double twin_nearest_cost(const struct history_view *history, size_t row) {
    double cost = NAN;
    double least = FURTHEST_TWIN * FURTHEST_TWIN;
    for (size_t i = 0; i < row; i++) {
        double squared = features_squared_distance(history->space, history_view_row(history, i),
                                                   history_view_row(history, row));
        cost = squared <= least ? history->costs[i] : cost;
        least = fmin(least, squared);
    }
    return cost;
}

static double least_cost_within(const struct history_view *history, size_t row, double distance) {
    const double *features = history_view_row(history, row);
    double least = NAN;
    size_t end = size_min(history->count, row + MOST_ROWS_APART);
    for (size_t i = row - size_min(row, MOST_ROWS_APART); i < end; i++) {
        const double *other = history_view_row(history, i);
        // The first axis rules out nearly all, and cheaply.
        if (i != row && !(history->costs[i] >= least) &&
            fabs(other[0] - features[0]) <=
                distance * space_axis_parameter(history->space, 0)->sigma0 &&
            features_squared_distance(history->space, other, features) <= distance * distance) {
            least = history->costs[i];
        }
    }
    return least;
}

double twin_least_cost(const struct history_view *history, size_t row, double tolerance) {
    const struct space *space = history->space;
    double least = least_cost_within(history, row, space_is_discrete(space) ? 0 : FURTHEST_TWIN);
    if (!isnan(least) || !space_is_discrete(space) || !twin_can_check(space)) {
        return least;
    }
    bool one_is_untried = false;
    for (int side = -1; side <= 1; side += 2) {
        double features[MODEL_MAX_DIMENSION];
        double cost = twin_cost_on_grid(history, row, side);
        one_is_untried |= isnan(cost) && twin_on_grid(history, row, side, features);
        least = fmin(least, cost);
    }
    return one_is_untried && least > history->costs[row] + tolerance ? NAN : least;
}
