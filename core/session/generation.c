// When a generation closes, and what closing it does.
#include "core/session/state.h"

#include <math.h>
#include <stdlib.h>

// Ties break by draw, so the order of the tells changes nothing.
static int by_rank(const void *left, const void *right) {
    const struct method_result *a = left;
    const struct method_result *b = right;
    if (a->cost != b->cost) {
        return a->cost < b->cost ? -1 : 1;
    }
    return (a->draw > b->draw) - (a->draw < b->draw);
}

static void rank_waiting(const struct session *session, struct method_result *ranked) {
    const struct trial_list *waiting = &session->generation.waiting;
    for (size_t i = 0; i < waiting->count; i++) {
        const struct trial *trial = waiting->slots[i].trial;
        bool failed = trial->status != TRIAL_COMPLETED;
        ranked[i] = (struct method_result){
            .search = trial->search,
            .draw = trial->draw,
            .cost = failed ? INFINITY : spec_cost(&session->spec, trial->value),
            .late = trial->id < session->generation.first_id,
        };
    }
    qsort(ranked, waiting->count, sizeof *ranked, by_rank);
}

void session_open_generation(struct session *session, size_t population) {
    struct generation *generation = &session->generation;
    trial_list_clear(&generation->waiting);
    trial_list_clear(&generation->returned);
    generation->abandoned = 0;
    generation->first_id = session->next_id;
    generation->first_draw = session->next_draw;
    generation->population = population;
    generation->pending = 0;
}

bool session_close_generation(struct session *session, struct event *event, struct fault *fault) {
    const struct spec *spec = &session->spec;
    size_t count = session->generation.waiting.count;
    if (count < 2) {
        return FAIL_DAMAGED(fault, "The record closes a generation that has no results.");
    }
    struct method_result *ranked = malloc(count * sizeof *ranked);
    if (!ranked) {
        return FAIL_NO_MEMORY(fault);
    }
    rank_waiting(session, ranked);
    struct method_generation results = {.ranked = ranked, .count = count};
    event->generation.costs = progress_record(&session->run.progress, &results,
                                              spec->space.dimension, spec->revision.stop.tol_value);
    bool all_failed = isnan(event->generation.costs.best);
    bool ok = all_failed || spec->method->tell(session->run.method_state, &results, fault);
    free(ranked);

    lag_close_generation(&session->lag);
    session->generation.number++;
    session_open_generation(session, event->generation.next_population);
    session_judge_run(session);
    return ok;
}

// Waiting for what is pending makes a batch one generation; not waiting past the next ask keeps
// an abandoned trial from holding up the search.
static bool closing_is_due(const struct session *session, bool asking) {
    return !session->run.stop_reasons &&
           session->generation.waiting.count >= session->generation.population &&
           (asking || session->run.pending == 0 || session->spec.generational);
}

static size_t next_population(const struct session *session) {
    const struct run_plan *plan = &session->run.plan;
    size_t wanted = lag_population(&session->lag);
    size_t limit = method_population_limit(session->spec.space.dimension);
    if (session->spec.generational || !plan->adapt_population || wanted < plan->population) {
        return plan->population;
    }
    return wanted < limit ? wanted : limit;
}

bool session_close_if_due(struct session *session, bool asking, struct fault *fault) {
    if (!closing_is_due(session, asking)) {
        return true;
    }
    struct event event = {.kind = EVENT_GENERATION,
                          .generation.next_population = next_population(session)};
    return session_emit(session, &event, fault);
}

bool session_settle(struct session *session, bool asking, struct fault *fault) {
    return session_close_if_due(session, asking, fault) &&
           (!session_restart_is_due(session) || session_restart_automatically(session, fault));
}
