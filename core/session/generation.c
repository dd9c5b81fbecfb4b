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

// Ranks count down with every new winner, so that they improve as values would.
static double cost_of(const struct session *session, const struct trial *trial) {
    if (trial->status != TRIAL_COMPLETED) {
        return INFINITY;
    }
    return session->ranks ? trial->value - (double)session->winners
                          : spec_cost(&session->spec, trial->value);
}

// The waiting results, best first, for the caller to free.
static struct method_result *rank_waiting(struct session *session, struct fault *fault) {
    const struct trial_list *waiting = &session->generation.waiting;
    uint64_t late_below = session->run.has_parted ? UINT64_MAX : session->run.late_below;
    if (session->hindsight && !session_look_ahead(session, fault)) {
        return NULL;
    }
    struct method_result *ranked = malloc((waiting->count + 1) * sizeof *ranked);
    if (!ranked) {
        (void)FAIL_NO_MEMORY(fault);
        return NULL;
    }
    for (size_t i = 0; i < waiting->count; i++) {
        const struct trial *trial = waiting->slots[i].trial;
        ranked[i] = (struct method_result){
            .search = trial->search,
            .draw = trial->draw ? trial->draw : UINT64_MAX / 2 + trial->id,
            .cost = cost_of(session, trial),
            .late = trial->id < session->generation.first_id || trial->id < late_below,
            .foreign = trial->foreign,
        };
    }
    qsort(ranked, waiting->count, sizeof *ranked, by_rank);
    return ranked;
}

void session_open_generation(struct session *session, size_t population) {
    struct generation *generation = &session->generation;
    trial_list_clear(&generation->waiting);
    trial_list_clear(&generation->returned);
    generation->abandoned = 0;
    generation->unasked = 0;
    generation->first_id = session->next_id;
    generation->first_draw = session->next_draw;
    generation->population = population;
    generation->pending = 0;
}

bool session_apply_warm_start(struct session *session, struct fault *fault) {
    struct method_result *ranked = rank_waiting(session, fault);
    struct method_generation data = {.ranked = ranked, .count = session->generation.waiting.count};
    bool ok = ranked && (data.count == 0 ||
                         session->spec.method->warm_start(session->run.method_state, &data, fault));
    free(ranked);
    session_open_generation(session, session->generation.population);
    return ok;
}

static bool learn(struct session *session, struct method_result *ranked, size_t count,
                  struct cost_summary *costs, struct fault *fault) {
    const struct spec *spec = &session->spec;
    struct method_generation results = {.ranked = ranked, .count = count};
    *costs = progress_record(&session->run.progress, &results, &spec->space,
                             spec->revision.stop.tol_value);
    if (isnan(costs->best)) {
        return true;
    }
    void *state = session->run.method_state;
    if (!session_penalise(session, ranked, count, fault) ||
        !spec->method->tell(state, &results, fault)) {
        return false;
    }
    // A search that is still wide has not been trying the neighbours of a lucky early result.
    if (space_is_discrete(&spec->space) &&
        !(spec->method->stop_reasons(state, spec->revision.stop.tol_x) & STOP_TOL_X)) {
        progress_discount_stale(&session->run.progress);
    }
    return true;
}

bool session_close_generation(struct session *session, struct event *event, struct fault *fault) {
    struct method_result *ranked = rank_waiting(session, fault);
    size_t count = session->generation.waiting.count;
    struct cost_summary costs = {NAN, NAN, NAN};
    bool ok = ranked && (count < 2 || learn(session, ranked, count, &costs, fault));
    event->generation.costs = session->ranks ? (struct cost_summary){NAN, NAN, NAN} : costs;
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
    const struct generation *generation = &session->generation;
    if (session->run.stop_reasons || !session_has_asked(session)) {
        return false;
    }
    if (session->spec.generational) {
        return generation->waiting.count - generation->unasked >= generation->population;
    }
    return generation->waiting.count >= generation->population &&
           (asking || session->run.pending == 0);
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

bool session_close_now(struct session *session, struct fault *fault) {
    struct event event = {.kind = EVENT_GENERATION,
                          .generation.next_population = next_population(session)};
    return session_emit(session, &event, fault);
}

bool session_close_if_due(struct session *session, bool asking, struct fault *fault) {
    if (asking && !session_has_asked(session) && session->generation.waiting.count > 0) {
        return session_emit(session, &(struct event){.kind = EVENT_WARM_START}, fault);
    }
    return !closing_is_due(session, asking) || session_close_now(session, fault);
}

bool session_settle(struct session *session, bool asking, struct fault *fault) {
    return session_close_if_due(session, asking, fault) &&
           (!session_restart_is_due(session) || session_restart_automatically(session, fault));
}
