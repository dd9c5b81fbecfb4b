// Maps the whole line onto an interval: the identity inside, a parabola within `margin` of a bound,
// and a mirror image beyond. An optimum on a bound so becomes a smooth optimum at bound ± margin.
#pragma once

struct fold {
    double low;    // or -infinity
    double high;   // or +infinity
    double margin; // positive, and at most half the width
};

double fold_apply(const struct fold *fold, double coordinate);
// The coordinate nearest to the interval that folds to `value`, which lies in it.
double fold_invert(const struct fold *fold, double value);
