// CMA-ES as a method.
#pragma once

#include "core/cma/covariance.h"
#include "core/methods/method.h"

enum cma_option {
    CMA_OPTION_POPULATION = METHOD_OPTION_POPULATION,
    CMA_OPTION_ACTIVE,
    CMA_OPTION_COVARIANCE,
    CMA_OPTION_COUNT,
};

enum { CMA_MAX_FULL_DIMENSION = 2000 };

extern const struct method cma_method;
