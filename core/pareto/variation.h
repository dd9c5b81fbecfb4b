// Candidates for a trial, made from settings that are known to be good. They are features, and may
// not be valid yet.
#pragma once

#include "core/base/random.h"
#include "core/space/space.h"

struct variation {
    const struct space *space;
    struct random_key key; // each use moves it on
    double *numbers;       // work space, one per axis
};

// Between 0 and 1.
double variation_uniform(struct variation *variation);
// Below the count.
size_t variation_index(struct variation *variation, size_t count);

// From all of the space.
void variation_scatter(struct variation *variation, double *candidate);
// A normal step, whose deviation is this share of each parameter's range. Each parameter takes part
// with the chance `share`, and at least one does. Levels and choices also jump now and then.
void variation_mutate(struct variation *variation, const double *from, double step, double share,
                      double *candidate);
// A point on the line through two settings: between them, or a little beyond.
void variation_blend(struct variation *variation, const double *a, const double *b,
                     double *candidate);
// Moves one parameter onto one of its bounds, where the best trade-offs often lie.
void variation_snap(struct variation *variation, double *candidate);
