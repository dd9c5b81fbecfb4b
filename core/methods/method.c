#include "core/methods/method.h"

#include "core/cma/cma.h"
#include "core/cma/surrogate/assisted.h"

// The coordinates of one generation, which must fit in memory several times over.
enum { MAX_GENERATION_NUMBERS = 20000000 };
enum { CHEAP_EVALUATIONS_PER_VARIABLE = 20000 };

const struct method *const method_list[] = {&cma_method, NULL};

const struct method *method_choose(const struct space *space, uint64_t budget, double *options) {
    bool is_full = space->numeric <= CMA_MAX_FULL_DIMENSION;
    // So large a budget says that evaluations are cheaper than fitting a model to them.
    bool evaluations_are_cheap = budget > CHEAP_EVALUATIONS_PER_VARIABLE * space->dimension;
    options[CMA_OPTION_COVARIANCE] = is_full ? COVARIANCE_FULL : COVARIANCE_DIAGONAL;
    // Under measured constraints, the costs that a model would learn keep being priced anew.
    options[CMA_OPTION_SURROGATE] =
        assisted_can_model(space) && !evaluations_are_cheap && space->measured == 0;
    // A quadratic model finds the scales sooner, and the two together are slower on rotated
    // problems.
    options[CMA_OPTION_DIAGONAL_DECODING] =
        is_full && space->numeric > 1 && options[CMA_OPTION_SURROGATE] == 0;
    return &cma_method;
}

size_t method_population_limit(size_t dimension) {
    size_t limit = MAX_GENERATION_NUMBERS / dimension;
    return limit < METHOD_MAX_POPULATION ? limit : METHOD_MAX_POPULATION;
}
