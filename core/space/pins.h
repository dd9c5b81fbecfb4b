// Settings that an ask holds still, while the search chooses the others.
#pragma once

#include "core/space/space.h"

// A zeroed struct may be freed.
struct pins {
    const struct space *space;
    double *values; // one per parameter; NaN where it is free
    // Under linear constraints: the space with those parameters fixed. Its count is 0 otherwise.
    struct space rest;
    double *scratch; // a point of it
};

// Fails if the linear constraints can then not be met. Free them even on failure.
bool pins_init(struct pins *pins, const struct space *space, const double *values,
               struct fault *fault);
void pins_free(struct pins *pins);

// Whether no free parameter is left.
bool pins_hold_all(const struct space *space, const double *values);
// Gives a valid point the pinned values, and keeps it valid.
void pins_apply(const struct pins *pins, double *point);
