// The settings along one parameter at which to draw its curve.
#pragma once

#include "core/history/view.h"
#include "core/model/limits.h"

enum { PROFILE_MOST_SETTINGS = MODEL_MAX_CHOICES };

// Writes them and counts them: each choice or level, or else 21 across the bounds, evenly on the
// parameter's scale. Where a bound is missing, the results and `through` set the range.
size_t profile_settings(const struct history_view *results, size_t axis, double through,
                        double *settings);
