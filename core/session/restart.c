// When and how a new run begins.
#include "core/base/random.h"
#include "core/base/vector.h"
#include "core/session/state.h"

#include <math.h>
#include <stdlib.h>

#define LOCAL_SIGMA_SHARE 0.1

static size_t limited_population(const struct session *session, double wanted) {
    const struct method_option *option = &session->spec.method->options[METHOD_OPTION_POPULATION];
    return (size_t)fmin(vector_clamp(ceil(wanted), option->min, option->max),
                        (double)method_population_limit(session->spec.space.dimension));
}

static size_t grown_population(const struct session *session, double factor) {
    return limited_population(session, factor * (double)session->run.plan.population);
}

static void find_start(const struct session *session, const struct restart_request *request,
                       double *start) {
    const struct spec *spec = &session->spec;
    const struct space *space = &spec->space;
    if (request->point) {
        space_to_search(space, request->point, start);
        return;
    }
    switch (request->origin) {
    case ORIGIN_INITIAL:
        space_initial_search(space, start);
        break;
    case ORIGIN_BEST:
        space_to_search(space, session->best->point, start);
        break;
    case ORIGIN_MEAN:
        vector_copy(start, spec->method->centre(session->run.method_state), space->dimension);
        break;
    case ORIGIN_RANDOM:
        random_uniforms((struct random_key){spec->seed, RANDOM_RESTART, session->restarts, 0},
                        start, space->dimension);
        space_scatter(space, start);
        break;
    }
}

static bool begin_next_run(struct session *session, const struct restart_request *request,
                           double sigma_share, uint64_t budget, bool automatic,
                           struct fault *fault) {
    const struct space *space = &session->spec.space;
    struct event event = {.kind = EVENT_RESTART, .restart.automatic = automatic};
    struct run_plan *plan = &event.restart.plan;
    bool ok = run_plan_init(plan, space->dimension, fault);
    if (ok) {
        plan->population = request->population ? request->population : grown_population(session, 2);
        // An automatic restart that memory cannot grow goes on with the population that it has.
        struct fault refusal;
        if (automatic && !session_reserve(session, plan->population, 0, &refusal)) {
            plan->population = session->run.plan.population;
        }
        plan->adapt_population =
            session->run.plan.adapt_population && (automatic || !request->population);
        plan->budget = budget;
        find_start(session, request, plan->start);
        space_sigma0(space, plan->sigma0);
        for (size_t i = 0; i < space->dimension; i++) {
            plan->sigma0[i] = request->sigma0 ? request->sigma0[i] : sigma_share * plan->sigma0[i];
        }
        ok = session_emit(session, &event, fault);
    }
    run_plan_free(plan);
    return ok;
}

static bool has_restarts_left(const struct session *session) {
    const struct spec *spec = &session->spec;
    if (spec->restarts.strategy == RESTART_NONE) {
        return false;
    }
    if (spec->restarts.max >= 0) {
        return session->automatic_restarts < (uint64_t)spec->restarts.max;
    }
    return spec->revision.stop.max_evaluations ||
           session->automatic_restarts < SPEC_DEFAULT_MAX_RESTARTS;
}

bool session_will_grow(const struct session *session) {
    const struct restart_rules *rules = &session->spec.restarts;
    return has_restarts_left(session) && rules->strategy != RESTART_LOCAL && rules->factor > 1;
}

// When everything fails, the evaluator is the likely cause, and another run would not help.
bool session_restart_is_due(const struct session *session) {
    const struct run *run = &session->run;
    // Only between generations: within one, the end would depend on the number of workers.
    bool is_spent = run->plan.budget && session->next_draw == session->generation.first_draw &&
                    session_run_evaluations(session) >= run->plan.budget;
    return (run->stop_reasons || is_spent) && !(run->stop_reasons & STOP_ALL_FAILED) &&
           has_restarts_left(session) &&
           !session_goal_reasons(session, &session->spec.revision.stop);
}

// BIPOP (Hansen 2009) gives as many evaluations to small, local runs as to ever larger ones.
static bool restart_in_two_regimes(struct session *session, struct fault *fault) {
    const struct run *run = &session->run;
    const struct spec *spec = &session->spec;
    uint64_t spent = session_run_evaluations(session);
    bool was_small = run->plan.budget > 0;
    double large = (double)(was_small ? session->large_population : run->plan.population);
    uint64_t spent_large = session->spent_large + (was_small || session->restarts == 0 ? 0 : spent);
    struct restart_request request = {.origin = ORIGIN_RANDOM};
    if (session->spent_small + (was_small ? spent : 0) >= spent_large) {
        request.population = limited_population(session, large * spec->restarts.factor);
        return begin_next_run(session, &request, 1, 0, true, fault);
    }
    double dice[2];
    random_uniforms((struct random_key){spec->seed, RANDOM_RESTART, session->restarts, 1}, dice, 2);
    double least = spec->options[METHOD_OPTION_POPULATION];
    request.population = (size_t)(least * pow(fmax(1, large / least / 2), dice[0] * dice[0]));
    uint64_t budget = 1 + (was_small ? session->large_run_evaluations : spent) / 2;
    return begin_next_run(session, &request, pow(100, -dice[1]), budget, true, fault);
}

bool session_restart_automatically(struct session *session, struct fault *fault) {
    const struct restart_rules *rules = &session->spec.restarts;
    if (rules->strategy == RESTART_BIPOP) {
        return restart_in_two_regimes(session, fault);
    }
    bool local = rules->strategy == RESTART_LOCAL;
    struct restart_request request = {
        .population = grown_population(session, local ? 1 : rules->factor),
        // Without a population to grow, the same start would lead to the same end.
        .origin =
            local || method_is_sequential(session->spec.method) ? ORIGIN_RANDOM : ORIGIN_INITIAL,
    };
    return begin_next_run(session, &request, local ? LOCAL_SIGMA_SHARE : 1, 0, true, fault);
}

static bool check_restart(const struct session *session, const struct restart_request *request,
                          struct fault *fault) {
    unsigned reasons =
        session_goal_reasons(session, request->stop ? request->stop : &session->spec.revision.stop);
    if (reasons & STOP_MAX_EVALUATIONS) {
        return FAIL(fault, FAULT_CONFLICT, "budget_spent",
                    "The budget is spent, so a new run could not begin. Send a new \"stop\" whose "
                    "max_evaluations is above the %.0f used so far.",
                    (double)session_evaluations(session));
    }
    if (reasons & STOP_TARGET) {
        return FAIL(fault, FAULT_CONFLICT, "target_met",
                    "The target is met, so a new run could not begin. Send a new \"stop\" with a "
                    "harder target, or with none.");
    }
    if (!request->point && request->origin == ORIGIN_BEST && session->best->id == 0) {
        return FAIL(fault, FAULT_CONFLICT, "no_best",
                    "No trial has a value yet, so there is no best to start from.");
    }
    return true;
}

bool session_restart(struct session *session, const struct restart_request *request,
                     struct fault *fault) {
    size_t population = request->population ? request->population : grown_population(session, 2);
    if (!check_restart(session, request, fault) ||
        !session_reserve(session, population, 0, fault)) {
        return false;
    }
    // Results that make a whole generation still count for the run that ends.
    if (!session_close_if_due(session, true, fault) ||
        !begin_next_run(session, request, 1, 0, false, fault)) {
        return false;
    }
    if (!request->stop) {
        return true;
    }
    struct spec_revision revision = {*request->stop, session->spec.revision.description, NULL};
    return session_revise(session, &revision, fault);
}
