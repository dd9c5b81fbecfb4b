// Recombination weights and learning rates for a generation of a given size: Table 1 of Hansen,
// "The CMA Evolution Strategy: A Tutorial" (arXiv 1604.00772), under the names used there.
#pragma once

#include "core/cma/covariance.h"

struct cma_rates {
    size_t lambda;
    size_t mu;
    double *weights; // lambda of them; the first mu sum to 1, the others are not positive
    double mu_eff;
    double c_sigma;
    double d_sigma;
    double c_c;
    double c_1;
    double c_mu;
};

// `rates` is zeroed or was set before. False if there is no memory.
bool cma_rates_set(struct cma_rates *rates, size_t lambda, size_t dimension,
                   enum covariance_kind kind, bool active);
void cma_rates_free(struct cma_rates *rates);
