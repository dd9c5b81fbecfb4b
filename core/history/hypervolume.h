// The hypervolume of a front (Zitzler and Thiele 1998): the size of the region of costs that its
// members beat, up to a reference point. It is exact. These use the front's work space.
#pragma once

#include "core/history/front.h"

double hypervolume(const struct front *front, const double *reference);
// By how much it would grow with these costs.
double hypervolume_gain(const struct front *front, const double *costs, const double *reference);
// By how much it would shrink without the member at this position.
double hypervolume_contribution(const struct front *front, size_t position,
                                const double *reference);
