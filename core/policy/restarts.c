#include "core/policy/restarts.h"

#include "core/base/random.h"
#include "core/base/vector.h"

#include <math.h>
#include <stdlib.h>

// A local run is to stay in the basin that its random start lies in.
#define LOCAL_SIGMA_SHARE 0.1
// The steps of BIPOP's small runs are spread over two decades, as in the paper.
#define SMALL_RUN_SIGMA_RANGE 100

// The random numbers of one restart.
enum { PART_START, PART_SMALL_RUN };

struct restart_rules restart_rules_default(const struct stop_rules *stop) {
    bool has_end = stops_have_budget(stop) || !isnan(stop->target);
    return (struct restart_rules){.strategy = has_end ? RESTART_IPOP : RESTART_NONE,
                                  .max = stops_have_budget(stop) ? -1 : RESTARTS_DEFAULT_MAX,
                                  .factor = RESTARTS_DEFAULT_FACTOR};
}

bool run_plan_init(struct run_plan *plan, const struct space *space, struct fault *fault) {
    *plan = (struct run_plan){.dimension = space->dimension,
                              .start = vector_new(space->dimension),
                              .sigma0 = vector_new(space->dimension)};
    if (!plan->start || !plan->sigma0) {
        return FAIL_NO_MEMORY(fault);
    }
    space_initial_search(space, plan->start);
    space_sigma0(space, plan->sigma0);
    return true;
}

void run_plan_copy(struct run_plan *to, const struct run_plan *from) {
    struct run_plan copy = *from;
    copy.start = to->start;
    copy.sigma0 = to->sigma0;
    vector_copy(copy.start, from->start, from->dimension);
    vector_copy(copy.sigma0, from->sigma0, from->dimension);
    *to = copy;
}

void run_plan_free(struct run_plan *plan) {
    free(plan->start);
    free(plan->sigma0);
    *plan = (struct run_plan){0};
}

void run_plan_fields(void *state, struct tagged *fields) {
    struct run_plan *plan = state;
    tagged_size(fields, 1, &plan->population, method_population_limit(plan->dimension));
    tagged_bool(fields, 2, &plan->adapt_population);
    tagged_count(fields, 3, &plan->budget);
    tagged_reals(fields, 4, plan->start, plan->dimension);
    tagged_reals(fields, 5, plan->sigma0, plan->dimension);
    tagged_bool(fields, 6, &plan->starts_afresh);
}

void restart_ledger_close_run(struct restart_ledger *ledger, const struct run_plan *ended,
                              uint64_t evaluations) {
    if (ended->budget) {
        ledger->spent_small += evaluations;
    } else {
        ledger->large_population = ended->population;
        ledger->large_run_evaluations = evaluations;
        // The first run belongs to neither kind.
        ledger->spent_large += ledger->count > 0 ? evaluations : 0;
    }
    ledger->count++;
}

void restart_ledger_fields(void *state, struct tagged *fields) {
    struct restart_ledger *ledger = state;
    tagged_count(fields, 1, &ledger->count);
    tagged_count(fields, 2, &ledger->toward_max);
    tagged_size(fields, 3, &ledger->large_population, METHOD_MAX_POPULATION);
    tagged_count(fields, 4, &ledger->large_run_evaluations);
    tagged_count(fields, 5, &ledger->spent_large);
    tagged_count(fields, 6, &ledger->spent_small);
}

bool restarts_are_left(const struct restart_situation *situation) {
    const struct restart_rules *rules = situation->rules;
    uint64_t used = situation->ledger->toward_max;
    if (rules->strategy == RESTART_NONE) {
        return false;
    }
    if (rules->max >= 0) {
        return used < (uint64_t)rules->max;
    }
    return stops_have_budget(situation->stop) || used < RESTARTS_DEFAULT_MAX;
}

bool restarts_will_grow(const struct restart_situation *situation) {
    const struct restart_rules *rules = situation->rules;
    return restarts_are_left(situation) && rules->strategy != RESTART_LOCAL && rules->factor > 1;
}

static size_t limited_population(const struct restart_situation *situation, double wanted) {
    const struct method_option *option = &situation->method->options[METHOD_OPTION_POPULATION];
    return (size_t)fmin(vector_clamp(ceil(wanted), option->min, option->max),
                        (double)method_population_limit(situation->space->dimension));
}

size_t restarts_grow_population(const struct restart_situation *situation, double factor) {
    return limited_population(situation, factor * (double)situation->plan->population);
}

static struct random_key restart_key(const struct restart_situation *situation, uint32_t part) {
    return (struct random_key){situation->seed, RANDOM_RESTART, situation->ledger->count, part};
}

void restarts_scatter_start(const struct restart_situation *situation, double *start) {
    random_uniforms(restart_key(situation, PART_START), start, situation->space->dimension);
    space_scatter(situation->space, start);
}

static void scale_sigma0(struct run_plan *plan, double share) {
    for (size_t i = 0; i < plan->dimension; i++) {
        plan->sigma0[i] *= share;
    }
}

// BIPOP gives as many evaluations to small, local runs as to ever larger ones. A small run has up
// to half the population of the last large one, and half its evaluations.
static void plan_bipop(const struct restart_situation *situation, struct run_plan *plan) {
    struct restart_ledger ledger = *situation->ledger;
    restart_ledger_close_run(&ledger, situation->plan, situation->evaluations);
    double large = (double)ledger.large_population;
    if (ledger.spent_small >= ledger.spent_large) {
        plan->population = limited_population(situation, large * situation->rules->factor);
        return;
    }
    double dice[2];
    random_uniforms(restart_key(situation, PART_SMALL_RUN), dice, 2);
    double least = situation->first_population;
    plan->population = (size_t)(least * pow(fmax(1, large / least / 2), dice[0] * dice[0]));
    plan->budget = 1 + ledger.large_run_evaluations / 2;
    scale_sigma0(plan, pow(SMALL_RUN_SIGMA_RANGE, -dice[1]));
}

void restarts_plan_next(const struct restart_situation *situation, struct run_plan *plan) {
    enum restart_strategy strategy = situation->rules->strategy;
    plan->adapt_population = situation->plan->adapt_population;
    plan->starts_afresh = true;
    // Without a population to grow, the same start would lead to the same end.
    if (strategy != RESTART_IPOP || method_is_sequential(situation->method)) {
        restarts_scatter_start(situation, plan->start);
    }
    if (strategy == RESTART_BIPOP) {
        plan_bipop(situation, plan);
    } else if (strategy == RESTART_LOCAL) {
        plan->population = restarts_grow_population(situation, 1);
        scale_sigma0(plan, LOCAL_SIGMA_SHARE);
    } else {
        plan->population = restarts_grow_population(situation, situation->rules->factor);
    }
}
