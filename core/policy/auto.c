#include "core/policy/auto.h"

#include "core/cma/cma.h"
#include "core/model/limits.h"
#include "core/pareto/pareto.h"

enum { CHEAP_EVALUATIONS_PER_VARIABLE = 20000 };

const struct method *auto_choose(const struct space *space, uint64_t budget, double *options) {
    if (space->objectives > 0) {
        return &pareto_method;
    }
    bool is_full = space->numeric <= CMA_MAX_FULL_DIMENSION;
    // So large a budget says that evaluations are cheaper than fitting a model to them.
    bool evaluations_are_cheap = budget > CHEAP_EVALUATIONS_PER_VARIABLE * space->dimension;
    options[CMA_OPTION_COVARIANCE] = is_full ? COVARIANCE_FULL : COVARIANCE_DIAGONAL;
    options[CMA_OPTION_SURROGATE] =
        models_can_fit(space) && !evaluations_are_cheap && space->limits <= MODEL_MAX_CONSTRAINTS;
    // A quadratic model finds the scales sooner, and the two together are slower on rotated
    // problems. Under measured constraints there is no quadratic.
    options[CMA_OPTION_DIAGONAL_DECODING] =
        is_full && space->numeric > 1 &&
        (options[CMA_OPTION_SURROGATE] == 0 || space->measured > 0);
    return &cma_method;
}
