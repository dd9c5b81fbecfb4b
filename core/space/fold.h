// Maps the whole line onto an interval: the identity inside, a parabola within `margin` of a bound,
// and a mirror image beyond. An optimum on a bound so becomes a smooth optimum at bound ± margin.
#pragma once

#include <stdbool.h>

struct fold {
    double low;    // or -infinity
    double high;   // or +infinity
    double margin; // positive, and at most half the width
};

double fold_apply(const struct fold *fold, double coordinate);
// The coordinate nearest to the interval that folds to `value`, which lies in it.
double fold_invert(const struct fold *fold, double value);
// The nearest coordinate that folds to the same value, and whether it runs the other way there.
double fold_mirror(const struct fold *fold, double coordinate, bool *reversed);
// The coordinate of one fold that comes closest to the value of a coordinate of another.
double fold_transfer(const struct fold *from, const struct fold *to, double coordinate);
// Takes a coordinate within the bounds to the mirror image that `near` lies in.
double fold_image_near(const struct fold *fold, double coordinate, double near);
