// Settings that need no model: an even cover of the space.
#pragma once

#include "core/base/random.h"
#include "core/method/occupancy.h"

// Random features from all the region that the spec points to. They may not be valid yet.
void design_scatter(const struct space *space, struct random_key key, double *features);
// Writes the features of a setting far from those that are tried or out, in each parameter by
// itself too, so that levels and choices are used evenly. `features` has room for two settings.
void design_propose(const struct occupancy *occupancy, uint64_t seed, uint64_t draw,
                    double *features);
