// The stop tests that look at the distribution. Those on values are in session/progress.c.
#include "core/cma/state.h"

#include <math.h>

#define SETTLED_STEPS 2
#define SMALLEST_DEVIATION 1e-200

// One column of the factor is tried per generation, in turn.
static bool direction_has_no_effect(const struct cma *cma) {
    if (cma->n == 0) {
        return false;
    }
    size_t column = cma->generations % cma->n;
    for (size_t i = column; i < cma->n; i++) {
        double step =
            cma->sigma * cma->scale[i] * covariance_factor_entry(&cma->covariance, i, column);
        if (cma->mean[i] + 0.1 * step != cma->mean[i]) {
            return false;
        }
    }
    return true;
}

unsigned cma_stop_reasons(const void *state, struct method_tolerances tolerances) {
    const struct cma *cma = state;
    unsigned reasons = direction_has_no_effect(cma) ? STOP_NO_EFFECT : 0;
    bool within_tol_x = tolerances.x > 0;
    for (size_t i = 0; i < cma->n; i++) {
        double deviation = cma_deviation(cma, i);
        double drift = fabs(cma->sigma * cma->scale[i] * cma->path_c[i]);
        double tolerance = tolerances.x * cma->sigma0[i];
        // A stepped variable never shrinks far below its step.
        if (space_axis_parameter(cma->space, i)->step > 0) {
            tolerance =
                fmax(tolerance, SETTLED_STEPS * space_cell(cma->space, i, cma->mean[i]).width);
        }
        within_tol_x = within_tol_x && deviation < tolerance && drift < tolerance;
        if (cma->mean[i] + 0.2 * deviation == cma->mean[i] || deviation < SMALLEST_DEVIATION) {
            reasons |= STOP_NO_EFFECT;
        }
        if (!(deviation < METHOD_MOST_GROWTH * cma->sigma0[i])) {
            reasons |= STOP_DIVERGED;
        }
    }
    if (within_tol_x) {
        reasons |= STOP_TOL_X;
    }
    if (covariance_is_degenerate(&cma->covariance)) {
        reasons |= STOP_CONDITION;
    }
    return reasons;
}
