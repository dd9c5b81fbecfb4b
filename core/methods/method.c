#include "core/methods/method.h"

#include "core/base/size.h"
#include "core/cma/cma.h"
#include "core/cma/surrogate/assisted.h"

// The coordinates of one generation, which must fit in memory several times over.
enum { MAX_GENERATION_NUMBERS = 20000000 };
enum { CHEAP_EVALUATIONS_PER_VARIABLE = 20000 };

extern const struct method one_plus_one_method;
extern const struct method self_adaptive_method;
extern const struct method emna_method;
extern const struct method genetic_method;
extern const struct method differential_evolution_method;
extern const struct method particle_swarm_method;
extern const struct method nelder_mead_method;
extern const struct method bfgs_method;
extern const struct method newton_method;
extern const struct method gradient_descent_method;
extern const struct method random_method;

const struct method *const method_list[] = {
    &cma_method,
    &one_plus_one_method,
    &self_adaptive_method,
    &emna_method,
    &genetic_method,
    &differential_evolution_method,
    &particle_swarm_method,
    &nelder_mead_method,
    &bfgs_method,
    &newton_method,
    &gradient_descent_method,
    &random_method,
    NULL,
};

bool method_check_ability(const struct method *method, enum ability ability, struct fault *fault) {
    static const char *const needs[] = {
        [ABLE_STEPS] = "steps, integers or booleans",
        [ABLE_CATEGORIES] = "categories",
        [ABLE_RANKS] = "rankings, since it needs values",
        [ABLE_CONSTRAINTS] = "measured constraints",
    };
    return method->abilities & ability ||
           FAIL(fault, FAULT_INVALID, "unsupported",
                "The algorithm \"%s\" cannot work with %s. \"%s\" can.", method->name,
                needs[ability], cma_method.name);
}

bool method_check_space(const struct method *method, const struct space *space,
                        struct fault *fault) {
    if (method->max_dimension && space->dimension > method->max_dimension) {
        return FAIL(
            fault, FAULT_INVALID, "limit_exceeded",
            "The algorithm \"%s\" takes at most %zu free variables, not %zu. \"%s\" takes more.",
            method->name, method->max_dimension, space->dimension, cma_method.name);
    }
    if (method->follows_slopes && space->polytope) {
        return FAIL(fault, FAULT_INVALID, "unsupported",
                    "The algorithm \"%s\" cannot work with linear constraints. \"%s\" can.",
                    method->name, cma_method.name);
    }
    return (space->numeric == space->dimension ||
            method_check_ability(method, ABLE_CATEGORIES, fault)) &&
           (space->discrete == 0 || method_check_ability(method, ABLE_STEPS, fault)) &&
           (space->measured == 0 || method_check_ability(method, ABLE_CONSTRAINTS, fault));
}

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

bool method_is_sequential(const struct method *method) {
    return !method->options[METHOD_OPTION_POPULATION].name;
}

size_t method_population_limit(size_t dimension) {
    size_t limit = MAX_GENERATION_NUMBERS / dimension;
    return size_min(limit, METHOD_MAX_POPULATION);
}
