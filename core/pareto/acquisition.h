// The first phase: searches the forecast for the new setting that is worth the most.
#pragma once

#include "core/pareto/run.h"

// After forecast_look_ahead, which must have found a shape. Returns whether there is such a
// setting.
bool acquire_front_gain(struct pareto_run *run, struct variation *variation, double *features);
