#include "core/answers/profile.h"

#include <math.h>

enum { STEPS = 20 };

static size_t list_choices(const struct parameter *parameter, double *settings) {
    size_t count = 0;
    for (size_t k = 0; k < parameter->choice_count; k++) {
        if (!parameter->choices[k].is_dropped) {
            settings[count++] = (double)k;
        }
    }
    return count;
}

size_t profile_settings(const struct history_view *results, size_t axis, double through,
                        double *settings) {
    const struct parameter *parameter = space_axis_parameter(results->space, axis);
    if (parameter->type == PARAMETER_CATEGORICAL) {
        return list_choices(parameter, settings);
    }
    double low = parameter_to_scale(parameter, through);
    double high = low;
    for (size_t i = 0; i < results->count; i++) {
        low = fmin(low, history_view_row(results, i)[axis]);
        high = fmax(high, history_view_row(results, i)[axis]);
    }
    double min = parameter_to_scale(parameter, parameter->min);
    double max = parameter_to_scale(parameter, parameter->max);
    low = isfinite(min) ? min : low;
    high = isfinite(max) ? max : high;
    double levels = parameter_last_level(parameter) - parameter_first_level(parameter);
    bool lists_all = parameter->step > 0 && levels <= STEPS;
    size_t count = 0;
    for (int k = 0; k <= (lists_all ? (int)levels : STEPS); k++) {
        double even = parameter_from_scale(parameter, low + (high - low) * k / STEPS);
        settings[count] = lists_all
                              ? parameter_level(parameter, parameter_first_level(parameter) + k)
                              : parameter_nearest(parameter, even);
        count += count == 0 || settings[count] != settings[count - 1];
    }
    return count;
}
