// Settings that need no model: an even cover of the space.
#pragma once

#include "core/base/random.h"
#include "core/guided/surrogate.h"

// Random features from all the region that the spec points to. They may not be valid yet.
void design_scatter(const struct space *space, struct random_key key, double *features);
// Writes the features of a setting far from those that are tried or out, in each parameter by
// itself too, so that levels and choices are used evenly.
void design_fill_gap(struct surrogate *surrogate, struct random_key key, double *features);
