#include "core/space/parameter.h"

#include "core/base/vector.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

// An unbounded log scale ends here, short of zero and of infinity.
#define MOST_DECADES 300.0
// Powers of ten up to this one are exact doubles.
enum { MOST_DECIMALS = 22 };

void choices_free(struct choice *choices, size_t count) {
    for (size_t i = 0; i < count; i++) {
        free(choices[i].label);
    }
    free(choices);
}

size_t choices_offered(const struct choice *choices, size_t count) {
    size_t offered = 0;
    for (size_t i = 0; i < count; i++) {
        offered += !choices[i].is_dropped;
    }
    return offered;
}

bool parameter_has_dropped(const struct parameter *parameter, double value) {
    return parameter->has_changed_choices && value >= 0 && value <= parameter->max &&
           parameter->choices[(size_t)value].is_dropped;
}

double parameter_pick_choice(const struct parameter *parameter, double uniform) {
    if (!parameter->has_changed_choices) {
        return floor(uniform * (double)parameter->choice_count);
    }
    size_t offered = choices_offered(parameter->choices, parameter->choice_count);
    size_t skipped = (size_t)(uniform * (double)offered);
    size_t index = 0;
    while (index + 1 < parameter->choice_count &&
           (parameter->choices[index].is_dropped || skipped-- > 0)) {
        index++;
    }
    return (double)index;
}

void parameter_free(struct parameter *parameter) {
    choices_free(parameter->choices, parameter->choice_count);
    free(parameter->name);
    free(parameter->unit);
}

// A boolean is searched as an integer from 0 to 1, and a choice is kept as its index.
void parameter_make_nominal(struct parameter *parameter) {
    parameter->min = 0;
    parameter->max = parameter->choices ? (double)parameter->choice_count - 1 : 1;
    parameter->step = 1;
    parameter->sigma0 = 0.5;
}

static bool has_no_more_decimals(double value, double divisor) {
    double whole = round(value * divisor);
    return fabs(whole) <= SPACE_LARGEST_INTEGER && whole / divisor == value;
}

void parameter_lay_grid(struct parameter *parameter) {
    double origin = isfinite(parameter->min) ? parameter->min : 0;
    parameter->grid.origin = origin;
    parameter->grid.step = parameter->step;
    parameter->grid.divisor = 1;
    double divisor = 1;
    for (int decimals = 0; decimals <= MOST_DECIMALS; decimals++) {
        if (has_no_more_decimals(origin, divisor) &&
            has_no_more_decimals(parameter->step, divisor)) {
            parameter->grid.origin = round(origin * divisor);
            parameter->grid.step = round(parameter->step * divisor);
            parameter->grid.divisor = divisor;
            return;
        }
        divisor *= 10;
    }
}

double parameter_level(const struct parameter *parameter, double number) {
    // Adding zero turns -0 into 0.
    return (parameter->grid.origin + number * parameter->grid.step) / parameter->grid.divisor + 0.0;
}

double parameter_level_number(const struct parameter *parameter, double value) {
    double scaled = value * parameter->grid.divisor;
    double number = (scaled - parameter->grid.origin) / parameter->grid.step;
    double noise = 1e-9 + 8 * DBL_EPSILON * (fabs(scaled) + fabs(parameter->grid.origin)) /
                              parameter->grid.step;
    return fabs(number - round(number)) <= noise ? round(number) : number;
}

double parameter_first_level(const struct parameter *parameter) {
    return ceil(parameter_level_number(parameter, parameter->min));
}

double parameter_last_level(const struct parameter *parameter) {
    return floor(parameter_level_number(parameter, parameter->max));
}

double parameter_level_at_or_above(const struct parameter *parameter, double value) {
    return parameter_level(parameter, ceil(parameter_level_number(parameter, value)));
}

bool parameter_is_fixed(const struct parameter *parameter) {
    if (parameter->has_changed_choices) {
        return choices_offered(parameter->choices, parameter->choice_count) == 1;
    }
    return parameter->step > 0 ? parameter_first_level(parameter) == parameter_last_level(parameter)
                               : parameter->min == parameter->max;
}

double parameter_start(const struct parameter *parameter) {
    return isnan(parameter->initial) && parameter->type == PARAMETER_BOOLEAN ? 0.5
                                                                             : parameter->initial;
}

double parameter_nearest(const struct parameter *parameter, double value) {
    if (parameter->step > 0) {
        value =
            parameter_level(parameter, vector_clamp(round(parameter_level_number(parameter, value)),
                                                    parameter_first_level(parameter),
                                                    parameter_last_level(parameter)));
    }
    if (parameter->type == PARAMETER_INTEGER) {
        value = vector_clamp(value, -SPACE_LARGEST_INTEGER, SPACE_LARGEST_INTEGER);
    }
    return vector_clamp(value, parameter->min, parameter->max);
}

double parameter_to_scale(const struct parameter *parameter, double value) {
    if (!parameter->log_scale || isinf(value)) {
        return value;
    }
    return value > 0 ? log10(value) : -MOST_DECADES;
}

double parameter_from_scale(const struct parameter *parameter, double scaled) {
    return parameter->log_scale ? pow(10, vector_clamp(scaled, -MOST_DECADES, MOST_DECADES))
                                : scaled;
}
