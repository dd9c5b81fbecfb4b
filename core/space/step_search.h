// A local search for a point on the steps that meets linear constraints. Unlike a dive it proves
// nothing, but its work grows only mildly with the number of parameters.
#pragma once

#include "core/space/projection.h"

struct step_search {
    const struct projection *region; // its rows and bounds
    const double *steps;             // one per variable; 0 if it is continuous
    double *x;                       // starts on the steps and within the bounds, and stays so
    size_t work_limit;
};

// Whether x ends in the region, but for rounding errors.
bool step_search_run(const struct step_search *search);
