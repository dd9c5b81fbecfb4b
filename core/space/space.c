// Laying out a space, and changing its bounds.
#include "core/space/space.h"

#include "core/base/vector.h"
#include "core/space/polytope.h"

#include <math.h>
#include <stdlib.h>

bool space_init(struct space *space, size_t count, struct fault *fault) {
    *space = (struct space){.parameters = calloc(count, sizeof *space->parameters)};
    if (!space->parameters) {
        return FAIL_NO_MEMORY(fault);
    }
    space->count = count;
    for (size_t i = 0; i < count; i++) {
        space->parameters[i] =
            (struct parameter){.min = -INFINITY, .max = INFINITY, .initial = NAN, .sigma0 = NAN};
    }
    return true;
}

bool space_name_constraints(struct space *space, size_t count, struct fault *fault) {
    if (count > 0 &&
        !(space->named_constraints = calloc(count, sizeof *space->named_constraints))) {
        return FAIL_NO_MEMORY(fault);
    }
    space->measured = count;
    for (size_t k = 0; k < count; k++) {
        space->named_constraints[k] = (struct named_constraint){.min = -INFINITY, .max = INFINITY};
    }
    return true;
}

void space_count_limits(struct space *space) {
    space->limits = space->measured;
    for (size_t k = 0; space->named_constraints && k < space->measured; k++) {
        space->limits += constraint_is_band(&space->named_constraints[k]);
    }
}

size_t space_limit_owner(const struct space *space, size_t limit) {
    for (size_t k = 0, next = space->measured; limit >= space->measured && k < space->measured;
         k++) {
        if (constraint_is_band(&space->named_constraints[k]) && next++ == limit) {
            return k;
        }
    }
    return limit;
}

void space_free(struct space *space) {
    for (size_t i = 0; i < space->count; i++) {
        parameter_free(&space->parameters[i]);
    }
    for (size_t i = 0; i < space->constraint_count; i++) {
        free(space->constraints[i].coefficients);
    }
    for (size_t k = 0; space->named_constraints && k < space->measured; k++) {
        free(space->named_constraints[k].name);
        free(space->named_constraints[k].unit);
    }
    polytope_free(space->polytope);
    free(space->named_constraints);
    free(space->constraints);
    free(space->parameters);
    free(space->axes);
    *space = (struct space){0};
}

// What is not given, as NaN or an infinity, passes.
static bool is_moderate(double value) {
    return !isfinite(value) || fabs(value) <= SPACE_LARGEST;
}

static bool parameter_is_consistent(const struct parameter *parameter) {
    bool is_fixed = parameter->max - parameter->min <= parameter->step;
    return parameter->min <= parameter->max && is_moderate(parameter->min) &&
           is_moderate(parameter->max) && is_moderate(parameter->initial) &&
           is_moderate(parameter->step) && is_moderate(parameter->sigma0) &&
           (parameter->step == 0 || parameter->step >= SPACE_SMALLEST) &&
           !(parameter->sigma0 < (is_fixed ? 0 : SPACE_SMALLEST)) &&
           !(parameter->initial < parameter->min || parameter->initial > parameter->max);
}

bool space_is_consistent(const struct space *space) {
    bool ok = space->measured <= SPACE_MAX_MEASURED;
    for (size_t i = 0; ok && i < space->count; i++) {
        ok = parameter_is_consistent(&space->parameters[i]);
    }
    for (size_t k = 0; ok && k < space->constraint_count; k++) {
        const struct linear_constraint *constraint = &space->constraints[k];
        double size = vector_squared_length(constraint->coefficients, space->count);
        ok = constraint->min <= constraint->max && size > 0 && isfinite(size);
    }
    for (size_t k = 0; ok && space->named_constraints && k < space->measured; k++) {
        const struct named_constraint *limits = &space->named_constraints[k];
        ok = limits->min < limits->max && (isfinite(limits->min) || isfinite(limits->max)) &&
             is_moderate(limits->min) && is_moderate(limits->max);
    }
    return ok;
}

bool space_is_discrete(const struct space *space) {
    return space->discrete == space->dimension;
}

size_t space_choice_count(const struct space *space) {
    size_t choices = 0;
    for (size_t i = space->numeric; i < space->dimension; i++) {
        choices += space_axis_parameter(space, i)->choice_count;
    }
    return choices;
}

static double default_start(double low, double high, double sigma0) {
    if (isfinite(low) && isfinite(high)) {
        return low / 2 + high / 2;
    }
    if (low > 0) {
        return low + sigma0;
    }
    return high < 0 ? high - sigma0 : 0;
}

static double usual_start(const struct parameter *parameter) {
    if (parameter->type >= PARAMETER_BOOLEAN) {
        return NAN;
    }
    double low = parameter_to_scale(parameter, parameter->min);
    double high = parameter_to_scale(parameter, parameter->max);
    double start = parameter_from_scale(parameter, default_start(low, high, parameter->sigma0));
    start =
        vector_clamp(start, parameter->log_scale ? SPACE_SMALLEST : -SPACE_LARGEST, SPACE_LARGEST);
    return vector_clamp(start, parameter->min, parameter->max);
}

static void fill_in_defaults(struct parameter *parameter) {
    if (parameter_is_fixed(parameter)) {
        parameter->initial = parameter_nearest(parameter, parameter->min);
        parameter->sigma0 = isnan(parameter->sigma0) ? 0 : parameter->sigma0;
        return;
    }
    double low = parameter_to_scale(parameter, parameter->min);
    double high = parameter_to_scale(parameter, parameter->max);
    if (isnan(parameter->sigma0)) {
        parameter->sigma0 = isfinite(high - low) ? fmax((high - low) / 4, SPACE_SMALLEST) : 1;
    }
    if (isnan(parameter->initial)) {
        parameter->initial = usual_start(parameter);
    }
}

// The outer levels get as much room as the others. On a log scale, half a step down may pass zero.
static struct fold fold_of(const struct parameter *parameter) {
    double min = parameter->min;
    double max = parameter->max;
    if (parameter->step > 0) {
        min = parameter_level(parameter, parameter_first_level(parameter) - 0.5);
        min = parameter->log_scale ? fmax(min, parameter->min / 2) : min;
        max = parameter_level(parameter, parameter_last_level(parameter) + 0.5);
    }
    double low = parameter_to_scale(parameter, min);
    double high = parameter_to_scale(parameter, max);
    // A margin well under sigma0 keeps the first steps from a start on a bound at their full size.
    double margin = fmin(fmax(high - low, SPACE_SMALLEST) / 20, parameter->sigma0 / 5);
    return (struct fold){low, high, margin};
}

static void add_axes(struct space *space, bool categories) {
    for (size_t i = 0; i < space->count; i++) {
        const struct parameter *parameter = &space->parameters[i];
        if (!parameter_is_fixed(parameter) &&
            (parameter->type == PARAMETER_CATEGORICAL) == categories) {
            space->axes[space->dimension++] = (struct axis){.parameter = i};
            space->discrete += parameter->step > 0;
        }
    }
}

// Works out the folds, a point within the constraints, and the start.
static bool fit_to_bounds(struct space *space, struct fault *fault) {
    double *point = vector_new(space->count + space->dimension);
    if (!point) {
        return FAIL_NO_MEMORY(fault);
    }
    for (size_t i = 0; i < space->dimension; i++) {
        space->axes[i].fold = fold_of(space_axis_parameter(space, i));
    }
    for (size_t i = 0; i < space->count; i++) {
        point[i] = parameter_start(&space->parameters[i]);
    }
    bool ok = !space->polytope || polytope_find_anchor(space->polytope, space, point, fault);
    if (ok && space->polytope) {
        polytope_project(space->polytope, space, point);
    }
    double *search = point + space->count;
    space_to_search(space, point, search);
    for (size_t i = 0; ok && i < space->dimension; i++) {
        space->axes[i].start = search[i];
    }
    free(point);
    return ok;
}

static bool is_plain(const struct space *space) {
    for (size_t i = 0; i < space->count; i++) {
        if (space->parameters[i].log_scale || space->parameters[i].type != PARAMETER_REAL) {
            return false;
        }
    }
    return space->numeric == space->count && space->discrete == 0 && space->constraint_count == 0;
}

bool space_complete(struct space *space, struct fault *fault) {
    space->axes = calloc(space->count, sizeof *space->axes);
    if (!space->axes) {
        return FAIL_NO_MEMORY(fault);
    }
    for (size_t i = 0; i < space->count; i++) {
        parameter_lay_grid(&space->parameters[i]);
        space->start_is_given |=
            !isnan(space->parameters[i].initial) && !parameter_is_fixed(&space->parameters[i]);
        fill_in_defaults(&space->parameters[i]);
        space->parameters[i].first_initial = space->parameters[i].initial;
    }
    add_axes(space, false);
    space->numeric = space->dimension;
    add_axes(space, true);
    space->is_plain = is_plain(space);
    space_count_limits(space);
    if (space->constraint_count > 0 && !(space->polytope = polytope_new(space, fault))) {
        return false;
    }
    return fit_to_bounds(space, fault);
}

void space_get_bounds(const struct space *space, double *bounds) {
    for (size_t i = 0; i < space->count; i++) {
        bounds[2 * i] = space->parameters[i].min;
        bounds[2 * i + 1] = space->parameters[i].max;
    }
}

bool space_can_take_bounds(const struct space *space, const double *bounds) {
    for (size_t i = 0, axis = 0; i < space->count; i++) {
        const struct parameter *parameter = &space->parameters[i];
        bool has_axis = axis < space->numeric && space->axes[axis].parameter == i;
        axis += has_axis;
        double min = bounds[2 * i];
        double max = bounds[2 * i + 1];
        bool fits = has_axis && parameter->type < PARAMETER_BOOLEAN
                        ? min <= max && min < INFINITY && max > -INFINITY
                        : min == parameter->min && max == parameter->max;
        if (!fits && !parameter->choices) {
            return false;
        }
    }
    return true;
}

bool space_set_bounds(struct space *space, const double *bounds, struct fault *fault) {
    struct parameter *before = malloc(space->count * sizeof *before);
    if (!before) {
        return FAIL_NO_MEMORY(fault);
    }
    for (size_t i = 0; i < space->count; i++) {
        struct parameter *parameter = &space->parameters[i];
        before[i] = *parameter;
        if (parameter->choices) {
            continue;
        }
        parameter->min = bounds[2 * i];
        parameter->max = bounds[2 * i + 1];
        parameter->initial = vector_clamp(parameter->first_initial, parameter->min, parameter->max);
    }
    bool ok = fit_to_bounds(space, fault);
    if (!ok) {
        for (size_t i = 0; i < space->count; i++) {
            space->parameters[i] = before[i];
        }
        struct fault again;
        if (!fit_to_bounds(space, &again)) {
            *fault = again;
        }
    }
    free(before);
    return ok;
}
