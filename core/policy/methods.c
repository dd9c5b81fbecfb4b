#include "core/policy/methods.h"

#include "core/cma/cma.h"
#include "core/guided/surrogate_cma.h"

#include <string.h>

// Every method that is served by name, in the order in which users see them.
// clang-format off
#define EACH_METHOD(X) \
    X(cma_method) \
    X(one_plus_one_method) \
    X(self_adaptive_method) \
    X(emna_method) \
    X(genetic_method) \
    X(differential_evolution_method) \
    X(particle_swarm_method) \
    X(nelder_mead_method) \
    X(bfgs_method) \
    X(newton_method) \
    X(gradient_descent_method) \
    X(random_method) \
    X(pareto_method)
// clang-format on

#define DECLARE(name) extern const struct method name;
#define ADDRESS_OF(name) &(name),

EACH_METHOD(DECLARE)
const struct method *const method_list[] = {EACH_METHOD(ADDRESS_OF) NULL};

static size_t no_footprint(const double *options, const struct space *space) {
    (void)options;
    (void)space;
    return 0;
}

const struct method unknown_method = {
    .name = "unknown",
    .options = &(const struct method_option){"population", OPTION_INTEGER, 1, METHOD_MAX_POPULATION,
                                             NULL, 1, NULL},
    .option_count = 1,
    .footprint = no_footprint,
};

const struct method *method_named(const char *name) {
    const struct method *const *method = method_list;
    while (*method && strcmp((*method)->name, name) != 0) {
        method++;
    }
    return *method ? *method : &unknown_method;
}

const struct method *method_for_options(const struct method *method, const double *options) {
    bool has_surrogate = method == &cma_method && options[CMA_OPTION_SURROGATE] != 0;
    return has_surrogate ? &surrogate_cma_method : method;
}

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
    if (space->objectives > 0 && !(method->abilities & ABLE_OBJECTIVES)) {
        return FAIL(fault, FAULT_INVALID, "unsupported",
                    "The algorithm \"%s\" cannot work with several objectives. \"%s\" can, which "
                    "is the default for them.",
                    method->name, pareto_method.name);
    }
    if (space->objectives == 0 && method == &pareto_method) {
        return FAIL(fault, FAULT_INVALID, "unsupported",
                    "The algorithm \"%s\" needs two to four \"objectives\". For one, leave the "
                    "algorithm out.",
                    method->name);
    }
    if (method->max_dimension && space->dimension > method->max_dimension) {
        return FAIL(
            fault, FAULT_INVALID, "limit_exceeded",
            "The algorithm \"%s\" takes at most %zu free variables, not %zu. \"%s\" takes more.",
            method->name, method->max_dimension, space->dimension,
            (space->objectives > 0 ? &random_method : &cma_method)->name);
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
