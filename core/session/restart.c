// A restart, or a change of the spec, that a client asks for.
#include "core/base/vector.h"
#include "core/session/apply.h"
#include "core/session/course.h"
#include "core/session/session.h"

#include <stdlib.h>

bool session_change_spec(struct session *session, const struct spec_change *change,
                         struct fault *fault) {
    struct event event = {.kind = EVENT_SPEC_CHANGE, .change = *change};
    return apply_new_event(session, &event, fault) && course_settle(session, false, fault);
}

static bool check_restart(const struct record *record, const struct restart_request *request,
                          struct fault *fault) {
    const struct history *history = &record->history;
    const struct stop_rules *stop = request->stop ? request->stop : &record->spec.changeable.stop;
    unsigned reasons = stops_of_session(stop, history);
    if (stop->max_seconds > 0 && history_elapsed_now(history) >= stops_time_limit(stop)) {
        return FAIL(fault, FAULT_CONFLICT, "budget_spent",
                    "The time is up, so a new run could not begin. Give it a new \"stop\" whose "
                    "max_seconds is above the %.1f that have passed.",
                    (double)history_elapsed_now(history) / 1000);
    }
    if (reasons & STOP_MAX_EVALUATIONS) {
        return FAIL(fault, FAULT_CONFLICT, "budget_spent",
                    "The budget is spent, so a new run could not begin. Give it a new \"stop\" "
                    "whose max_evaluations is above the %.0f used so far.",
                    (double)history_evaluations(history));
    }
    if (reasons & STOP_TARGET) {
        return FAIL(fault, FAULT_CONFLICT, "target_met",
                    "The target is met, so a new run could not begin. Give it a new \"stop\" with "
                    "a harder target, or with none.");
    }
    return true;
}

static bool start_from_best(struct session *session, double *start, struct fault *fault) {
    const struct record *record = &session->record;
    const struct space *space = &record->spec.space;
    if (space->objectives == 0) {
        space_to_search(space, record->history.best->point, start);
        return true;
    }
    struct compromise compromise;
    struct trial *best = session_compromise(session, FRONT_OF_ALL, &compromise, fault)
                             ? record_fetch(record, compromise.id, false, fault)
                             : NULL;
    if (!best) {
        return false;
    }
    space_to_search(space, best->point, start);
    free(best);
    return true;
}

static bool check_origin(struct session *session, const struct restart_request *request,
                         struct fault *fault) {
    if (request->point || request->origin != ORIGIN_BEST) {
        return true;
    }
    if (session->record.spec.space.objectives == 0) {
        return session->record.history.best->id ||
               FAIL(fault, FAULT_CONFLICT, "no_best",
                    "No trial has a value yet, so there is no best to start from.");
    }
    struct compromise compromise;
    return session_compromise(session, FRONT_OF_ALL, &compromise, fault) &&
           (compromise.id || FAIL(fault, FAULT_CONFLICT, "no_best",
                                  "The front is still empty, so there is no best to start from."));
}

// The plan has the initial start until then.
static bool set_start(struct session *session, const struct restart_request *request,
                      struct run_plan *plan, struct fault *fault) {
    const struct record *record = &session->record;
    const struct search *search = session->search;
    const struct space *space = &record->spec.space;
    // Whoever names a new place wants that place searched, and not the old optimum again.
    plan->starts_afresh = request->point || request->origin == ORIGIN_RANDOM;
    if (request->point) {
        space_to_search(space, request->point, plan->start);
    } else if (request->origin == ORIGIN_BEST) {
        return start_from_best(session, plan->start, fault);
    } else if (request->origin == ORIGIN_MEAN) {
        vector_copy(plan->start, search->method->centre(search->state), space->dimension);
    } else if (request->origin == ORIGIN_RANDOM) {
        struct restart_situation situation = record_restart_situation(record);
        restarts_scatter_start(&situation, plan->start);
    }
    return true;
}

static bool begin_requested_run(struct session *session, const struct restart_request *request,
                                size_t population, struct fault *fault) {
    const struct record *record = &session->record;
    struct event event = {.kind = EVENT_RESTART};
    struct run_plan *plan = &event.restart.plan;
    bool ok = run_plan_init(plan, &record->spec.space, fault);
    if (ok) {
        plan->population = population;
        plan->adapt_population = record->run.plan.adapt_population && !request->population;
        if (request->sigma0) {
            vector_copy(plan->sigma0, request->sigma0, plan->dimension);
        }
        ok = set_start(session, request, plan, fault) && apply_new_event(session, &event, fault);
    }
    run_plan_free(plan);
    return ok;
}

bool session_restart(struct session *session, const struct restart_request *request,
                     struct fault *fault) {
    const struct record *record = &session->record;
    struct restart_situation situation = record_restart_situation(record);
    size_t population = request->population
                            ? request->population
                            : restarts_grow_population(&situation, RESTARTS_DEFAULT_FACTOR);
    // Results that make a whole generation still count for the run that ends.
    if (!check_restart(record, request, fault) || !check_origin(session, request, fault) ||
        !record_reserve(record, population, 0, fault) ||
        !course_learn_if_due(session, true, fault) ||
        !begin_requested_run(session, request, population, fault)) {
        return false;
    }
    if (!request->stop) {
        return true;
    }
    struct spec_change change = {.stop = *request->stop,
                                 .preferences = record->spec.changeable.preferences,
                                 .description = record->spec.changeable.description};
    return session_change_spec(session, &change, fault);
}
