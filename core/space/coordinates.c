// From search coordinates to points and back.
#include "core/base/random.h"
#include "core/base/vector.h"
#include "core/space/polytope.h"

#include <float.h>
#include <math.h>

double space_axis_value(const struct space *space, size_t axis, double coordinate) {
    return parameter_from_scale(space_axis_parameter(space, axis),
                                fold_apply(&space->axes[axis].fold, coordinate));
}

static void unfold_all(const struct space *space, const double *search, double *point) {
    for (size_t i = 0; space->dimension < space->count && i < space->count; i++) {
        point[i] = space->parameters[i].initial;
    }
    for (size_t i = 0; i < space->dimension; i++) {
        point[space->axes[i].parameter] =
            i < space->numeric ? space_axis_value(space, i, search[i]) : search[i];
    }
}

bool space_can_hold(const struct space *space, const double *point) {
    for (size_t i = 0; i < space->count; i++) {
        const struct parameter *parameter = &space->parameters[i];
        bool is_choice = parameter->type >= PARAMETER_BOOLEAN;
        if (!isfinite(point[i]) ||
            (is_choice && point[i] != parameter_nearest(parameter, point[i]))) {
            return false;
        }
    }
    return true;
}

bool space_has_choices(const struct space *space, const double *search) {
    for (size_t i = space->numeric; i < space->dimension; i++) {
        if (search[i] != parameter_nearest(space_axis_parameter(space, i), search[i])) {
            return false;
        }
    }
    return true;
}

bool space_allows(const struct space *space, const double *point) {
    for (size_t i = 0; i < space->count; i++) {
        if (!(point[i] >= space->parameters[i].min && point[i] <= space->parameters[i].max) ||
            parameter_has_dropped(&space->parameters[i], point[i])) {
            return false;
        }
    }
    return !space->polytope || polytope_holds(space, point);
}

// Above the error of weighing or dosing by hand, and below a step that somebody takes on purpose.
#define MEASURING_ERROR 0.02

// The error is a share of the bound, or of the range if that is smaller.
static bool is_nearly_within_bounds(const struct parameter *parameter, double value) {
    if (parameter_has_dropped(parameter, value)) {
        return false;
    }
    double nearest = vector_clamp(value, parameter->min, parameter->max);
    double range = parameter->max - parameter->min;
    double size = range > 0 ? fmin(fabs(nearest), range) : fabs(nearest);
    return fabs(value - nearest) <= MEASURING_ERROR * size;
}

// The error is a share of the terms.
static bool nearly_meets(const struct linear_constraint *constraint, const double *point,
                         size_t count) {
    double sum = 0;
    double size = 0;
    for (size_t i = 0; i < count; i++) {
        sum += constraint->coefficients[i] * point[i];
        size += fabs(constraint->coefficients[i] * point[i]);
    }
    return fabs(sum - vector_clamp(sum, constraint->min, constraint->max)) <=
           MEASURING_ERROR * size;
}

bool space_nearly_allows(const struct space *space, const double *point) {
    bool ok = true;
    for (size_t i = 0; ok && i < space->count; i++) {
        ok = is_nearly_within_bounds(&space->parameters[i], point[i]);
    }
    for (size_t k = 0; ok && k < space->constraint_count; k++) {
        ok = nearly_meets(&space->constraints[k], point, space->count);
    }
    return ok || space_allows(space, point);
}

// Whatever state it came from, a setting is a number, and a choice can be an index. The next
// choice on offer stands in for a dropped one.
static double valid_setting(const struct parameter *parameter, double value) {
    value = isnan(value) ? 0 : vector_clamp(value, -DBL_MAX, DBL_MAX);
    value = vector_clamp(parameter_nearest(parameter, value), -DBL_MAX, DBL_MAX);
    while (parameter_has_dropped(parameter, value)) {
        value = value < parameter->max ? value + 1 : 0;
    }
    return value;
}

void space_make_valid(const struct space *space, double *point) {
    if (space->polytope) {
        polytope_repair(space->polytope, space, point);
    }
    for (size_t i = 0; i < space->count; i++) {
        point[i] = valid_setting(&space->parameters[i], point[i]);
    }
}

void space_to_point(const struct space *space, const double *search, double *point) {
    if (!space->is_plain) {
        unfold_all(space, search, point);
        space_make_valid(space, point);
        return;
    }
    // The same, but a coordinate away from its bounds is its own setting.
    for (size_t i = 0; i < space->count; i++) {
        const struct fold *fold = &space->axes[i].fold;
        bool is_inside =
            search[i] > fold->low + fold->margin && search[i] < fold->high - fold->margin;
        point[i] = is_inside ? search[i]
                             : valid_setting(&space->parameters[i], fold_apply(fold, search[i]));
    }
}

static double to_coordinate(const struct space *space, size_t axis, double value) {
    return fold_invert(&space->axes[axis].fold,
                       parameter_to_scale(space_axis_parameter(space, axis), value));
}

void space_to_search(const struct space *space, const double *point, double *search) {
    for (size_t i = 0; i < space->dimension; i++) {
        const struct parameter *parameter = space_axis_parameter(space, i);
        double value =
            vector_clamp(point[space->axes[i].parameter], parameter->min, parameter->max);
        search[i] = i < space->numeric ? to_coordinate(space, i, value) : value;
    }
}

void space_keep_free(const struct space *space, const double *values, double *per_axis) {
    for (size_t i = 0; i < space->dimension; i++) {
        per_axis[i] = values[space->axes[i].parameter];
    }
}

void space_initial_search(const struct space *space, double *search) {
    for (size_t i = 0; i < space->dimension; i++) {
        search[i] = space->axes[i].start;
    }
}

void space_sigma0(const struct space *space, double *sigma0) {
    for (size_t i = 0; i < space->dimension; i++) {
        sigma0[i] = space_axis_parameter(space, i)->sigma0;
    }
}

void space_scatter(const struct space *space, double *values) {
    space_scatter_around(space, NULL, NULL, values);
}

void space_scatter_around(const struct space *space, const double *start, const double *sigma0,
                          double *values) {
    for (size_t i = 0; i < space->dimension; i++) {
        const struct axis *axis = &space->axes[i];
        const struct parameter *parameter = space_axis_parameter(space, i);
        double width = axis->fold.high - axis->fold.low;
        if (i >= space->numeric) {
            values[i] = parameter_pick_choice(parameter, values[i]);
        } else if (isfinite(width)) {
            values[i] = fold_invert(&axis->fold, axis->fold.low + values[i] * width);
        } else {
            values[i] =
                (start ? start[i] : axis->start) +
                (sigma0 ? sigma0[i] : parameter->sigma0) * random_normal_quantile(values[i]);
        }
    }
}

struct cell space_cell(const struct space *space, size_t axis, double coordinate) {
    const struct parameter *parameter = space_axis_parameter(space, axis);
    const struct fold *fold = &space->axes[axis].fold;
    double level = parameter_nearest(parameter, space_axis_value(space, axis, coordinate));
    double number = round(parameter_level_number(parameter, level));
    bool is_first = number <= parameter_first_level(parameter);
    bool is_last = number >= parameter_last_level(parameter);
    double low =
        is_first ? fold->low : to_coordinate(space, axis, parameter_level(parameter, number - 0.5));
    double high =
        is_last ? fold->high : to_coordinate(space, axis, parameter_level(parameter, number + 0.5));
    double width = high - low;
    double first = is_first ? 2 * (fold->low - fold->margin) - high : low;
    double last = is_last ? 2 * (fold->high + fold->margin) - low : high;
    // That is the cell within the bounds; the coordinate may lie in a mirror image of it.
    first = fold_image_near(fold, first, coordinate);
    last = fold_image_near(fold, last, coordinate);
    double centre = fold_image_near(fold, to_coordinate(space, axis, level), coordinate);
    return (struct cell){fmin(first, last), fmax(first, last), centre, width};
}

double space_violation(const struct space *space, const double *search) {
    if (!space->polytope) {
        return 0;
    }
    double *point = polytope_spare_point(space->polytope);
    unfold_all(space, search, point);
    // What steps add to the range is no violation.
    for (size_t i = 0; i < space->count; i++) {
        point[i] = vector_clamp(point[i], space->parameters[i].min, space->parameters[i].max);
    }
    return polytope_project(space->polytope, space, point);
}

bool space_axis_is_constrained(const struct space *space, size_t axis) {
    for (size_t i = 0; i < space->constraint_count; i++) {
        if (space->constraints[i].coefficients[space->axes[axis].parameter] != 0) {
            return true;
        }
    }
    return false;
}
