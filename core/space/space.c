#include "core/space/space.h"

#include "core/base/random.h"

#include <math.h>
#include <stdlib.h>

// An unbounded log scale ends here, short of zero and of infinity.
#define MOST_DECADES 300.0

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

void space_free(struct space *space) {
    for (size_t i = 0; i < space->count; i++) {
        free(space->parameters[i].name);
        free(space->parameters[i].unit);
    }
    free(space->parameters);
    free(space->axes);
    *space = (struct space){0};
}

bool parameter_is_fixed(const struct parameter *parameter) {
    return parameter->min == parameter->max;
}

static double clamp(double value, double low, double high) {
    if (value < low) {
        return low;
    }
    return value > high ? high : value;
}

static double to_scale(const struct parameter *parameter, double value) {
    return parameter->log_scale && isfinite(value) ? log10(value) : value;
}

static double from_scale(const struct parameter *parameter, double scaled) {
    if (parameter->log_scale) {
        scaled = pow(10, clamp(scaled, -MOST_DECADES, MOST_DECADES));
    }
    return clamp(scaled, parameter->min, parameter->max);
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

static struct fold complete_free_parameter(struct parameter *parameter) {
    double low = to_scale(parameter, parameter->min);
    double high = to_scale(parameter, parameter->max);
    double width = fmax(high - low, 4 * SPACE_SMALLEST);
    if (isnan(parameter->sigma0)) {
        parameter->sigma0 = isfinite(width) ? width / 4 : 1;
    }
    if (isnan(parameter->initial)) {
        double start = from_scale(parameter, default_start(low, high, parameter->sigma0));
        parameter->initial =
            clamp(start, parameter->log_scale ? SPACE_SMALLEST : -SPACE_LARGEST, SPACE_LARGEST);
    }
    // A margin well under sigma0 keeps the first steps from a start on a bound at their full size.
    return (struct fold){low, high, fmin(width / 20, parameter->sigma0 / 5)};
}

bool space_complete(struct space *space, struct fault *fault) {
    space->axes = calloc(space->count, sizeof *space->axes);
    if (!space->axes) {
        return FAIL_NO_MEMORY(fault);
    }
    for (size_t i = 0; i < space->count; i++) {
        struct parameter *parameter = &space->parameters[i];
        if (parameter_is_fixed(parameter)) {
            parameter->initial = parameter->min;
            parameter->sigma0 = isnan(parameter->sigma0) ? 0 : parameter->sigma0;
        } else {
            space->axes[space->dimension++] = (struct axis){i, complete_free_parameter(parameter)};
        }
    }
    return true;
}

void space_to_point(const struct space *space, const double *search, double *point) {
    for (size_t i = 0; space->dimension < space->count && i < space->count; i++) {
        point[i] = space->parameters[i].initial;
    }
    for (size_t i = 0; i < space->dimension; i++) {
        const struct axis *axis = &space->axes[i];
        point[axis->parameter] =
            from_scale(&space->parameters[axis->parameter], fold_apply(&axis->fold, search[i]));
    }
}

static double to_coordinate(const struct space *space, const struct axis *axis, double value) {
    return fold_invert(&axis->fold, to_scale(&space->parameters[axis->parameter], value));
}

void space_to_search(const struct space *space, const double *point, double *search) {
    for (size_t i = 0; i < space->dimension; i++) {
        search[i] = to_coordinate(space, &space->axes[i], point[space->axes[i].parameter]);
    }
}

void space_keep_free(const struct space *space, double *values) {
    for (size_t i = 0; i < space->dimension; i++) {
        values[i] = values[space->axes[i].parameter];
    }
}

void space_initial_search(const struct space *space, double *search) {
    for (size_t i = 0; i < space->dimension; i++) {
        const struct axis *axis = &space->axes[i];
        search[i] = to_coordinate(space, axis, space->parameters[axis->parameter].initial);
    }
}

void space_sigma0(const struct space *space, double *sigma0) {
    for (size_t i = 0; i < space->dimension; i++) {
        sigma0[i] = space->parameters[space->axes[i].parameter].sigma0;
    }
}

void space_scatter(const struct space *space, double *values) {
    for (size_t i = 0; i < space->dimension; i++) {
        const struct axis *axis = &space->axes[i];
        const struct parameter *parameter = &space->parameters[axis->parameter];
        double width = axis->fold.high - axis->fold.low;
        if (isfinite(width)) {
            values[i] = fold_invert(&axis->fold, axis->fold.low + values[i] * width);
        } else {
            values[i] = to_coordinate(space, axis, parameter->initial) +
                        parameter->sigma0 * random_normal_quantile(values[i]);
        }
    }
}
