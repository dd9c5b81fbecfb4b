// Searching the models for the setting that they like best. Results are search coordinates.
#pragma once

#include "core/cma/state.h"
#include "core/guided/surrogate.h"

// These two need a trusted Gaussian process.

// The untried setting that is worth the most. `optimum` is the process's own, or NULL.
void acquire_improvement(struct surrogate *surrogate, const struct cma *cma, uint64_t draw,
                         const double *optimum, double *search);
// The same with the surrogate's pins.
void acquire_improvement_with_pins(struct surrogate *surrogate, const struct cma *cma,
                                   uint64_t draw, double *search);
// The least prediction that should be feasible and work. `search` holds the last such optimum, and
// gets the new one.
bool acquire_gp_optimum(struct surrogate *surrogate, const struct cma *cma, double *search,
                        struct fault *fault);

// The least value of the fitted quadratic in a trust region around the features `from`. The region
// has the shape of the distribution, and a radius in lengths of a sample.
bool acquire_quadratic_optimum(struct surrogate *surrogate, const struct cma *cma,
                               const double *from, double radius, double *search,
                               struct fault *fault);
