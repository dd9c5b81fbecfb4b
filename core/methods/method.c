#include "core/methods/method.h"

#include "core/cma/cma.h"

// The coordinates of one generation, which must fit in memory several times over.
enum { MAX_GENERATION_NUMBERS = 20000000 };

const struct method *const method_list[] = {&cma_method, NULL};

const struct method *method_choose(const struct space *space, double *options) {
    if (space->numeric > CMA_MAX_FULL_DIMENSION) {
        options[CMA_OPTION_COVARIANCE] = COVARIANCE_DIAGONAL;
    }
    return &cma_method;
}

size_t method_population_limit(size_t dimension) {
    size_t limit = MAX_GENERATION_NUMBERS / dimension;
    return limit < METHOD_MAX_POPULATION ? limit : METHOD_MAX_POPULATION;
}
