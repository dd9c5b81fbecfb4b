// CMA-ES as a method.
#pragma once

#include "core/cma/covariance.h"
#include "core/method/method.h"

enum cma_option {
    CMA_OPTION_POPULATION = METHOD_OPTION_POPULATION,
    CMA_OPTION_ACTIVE,
    CMA_OPTION_COVARIANCE,
    CMA_OPTION_DIAGONAL_DECODING,
    CMA_OPTION_SURROGATE,
    CMA_OPTION_SURROGATE_MODEL,
    CMA_OPTION_NOISE,
    CMA_OPTION_STEP_SIZE,
    CMA_OPTION_TRY_START,
    CMA_OPTION_COUNT,
};

// Cumulative step-size adaptation, by the path's length or its square, or two-point adaptation.
enum cma_step_size { STEP_SIZE_CSA, STEP_SIZE_CSA_SQUARED, STEP_SIZE_TPA };
enum cma_surrogate_model { SURROGATE_AUTO, SURROGATE_PROCESS, SURROGATE_QUADRATIC };

// Our limit: C and its factor then take 64 MB.
enum { CMA_MAX_FULL_DIMENSION = 2000 };

extern const struct method cma_method;
extern const struct method_option cma_options[CMA_OPTION_COUNT];

// Entries of cma_method, for searches that lead a CMA-ES of their own. method.h describes them.
bool cma_sample(void *state, const struct method_request *request, double *search,
                struct fault *fault);
bool cma_update(void *state, const struct method_generation *generation, struct fault *fault);
bool cma_warm_start(void *state, const struct method_generation *data, struct fault *fault);
bool cma_change_bounds(void *state, const struct axis *old_axes);
unsigned cma_stop_reasons(const void *state, struct method_tolerances tolerances);

struct cma;

// Multiplies sigma, as far as the bounds allow.
void cma_widen(struct cma *cma, double factor);
