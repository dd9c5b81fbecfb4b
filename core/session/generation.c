// When a generation closes, and what closing it does.
#include "core/base/size.h"
#include "core/session/state.h"

size_t session_generation_size(const struct session *session) {
    if (session->spec.method->batch_size) {
        return session->spec.method->batch_size(session->run.method_state);
    }
    size_t population = session->generation.population;
    return session->spec.handles_noise
               ? (population + noise_retests(population)) * session->run.noise.repeats
               : population;
}

void session_open_generation(struct session *session, size_t population) {
    struct generation *generation = &session->generation;
    trial_list_clear(&generation->waiting);
    trial_list_clear(&generation->returned);
    generation->abandoned = 0;
    generation->unasked = 0;
    trial_list_clear(&generation->lead);
    generation->points = 0;
    generation->repeats_owed = 0;
    generation->first_id = session->next_id;
    generation->first_draw = session->next_draw;
    generation->population = population;
    generation->pending = 0;
}

bool session_close_generation(struct session *session, struct event *event, struct fault *fault) {
    if (!session_check_population(session, event->generation.next_population, fault)) {
        return false;
    }
    bool ok = session_learn(session, &event->generation.costs, fault);
    lag_close_generation(&session->lag);
    session->generation.number++;
    session_open_generation(session, event->generation.next_population);
    session_judge_run(session);
    return ok;
}

// Counting is not enough: a point that was given up may have been told since.
static bool batch_is_in(const struct session *session) {
    const struct generation *generation = &session->generation;
    const struct trial_list *waiting = &generation->waiting;
    size_t size = session_generation_size(session);
    if (waiting->count - generation->unasked + generation->abandoned < size ||
        session->next_draw - generation->first_draw < size || generation->returned.count > 0) {
        return false;
    }
    for (size_t i = 0; i < session->pending.used; i++) {
        const struct trial *trial = session->pending.slots[i].trial;
        if (trial && trial->id >= generation->first_id &&
            trial_list_locate_draw(waiting, trial->draw) == waiting->used) {
            return false;
        }
    }
    return true;
}

// Waiting for what is pending makes a batch one generation; not waiting past the next ask keeps
// an abandoned trial from holding up the search.
static bool closing_is_due(const struct session *session, bool asking) {
    const struct generation *generation = &session->generation;
    if (session->run.stop_reasons || !session_has_asked(session)) {
        return false;
    }
    if (session->spec.method->batch_size) {
        return batch_is_in(session);
    }
    if (session->spec.generational) {
        return generation->waiting.count - generation->unasked >= session_generation_size(session);
    }
    return generation->waiting.count >= session_generation_size(session) &&
           (asking || session->run.pending == 0);
}

// A method that can use single results gets them when a generation would close. Where the points
// must not depend on the order of the tells, or a result is not final by itself, it waits until
// the session ends.
static bool observation_is_due(const struct session *session, bool asking) {
    const struct spec *spec = &session->spec;
    const struct trial_list *waiting = &session->generation.waiting;
    if (!spec->method->observe || session->run.stop_reasons || !session_has_asked(session) ||
        session->ranks || !(asking || session->run.pending == 0)) {
        return false;
    }
    size_t seen = waiting->count;
    while (seen > 0 && waiting->slots[seen - 1].trial->observed) {
        seen--;
    }
    bool needs_whole = spec->generational || spec->handles_noise || spec->space.measured > 0;
    return seen > 0 && (!needs_whole || session_goal_reasons(session, &spec->revision.stop));
}

static size_t next_population(const struct session *session) {
    const struct run_plan *plan = &session->run.plan;
    size_t wanted = lag_population(&session->lag);
    size_t limit = method_population_limit(session->spec.space.dimension);
    if (session->spec.generational || !plan->adapt_population || wanted < plan->population) {
        return plan->population;
    }
    return size_min(wanted, limit);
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
    if (closing_is_due(session, asking)) {
        return session_close_now(session, fault);
    }
    return !observation_is_due(session, asking) ||
           session_emit(session, &(struct event){.kind = EVENT_OBSERVATION}, fault);
}

bool session_settle(struct session *session, bool asking, struct fault *fault) {
    return session_close_if_due(session, asking, fault) &&
           (!session_restart_is_due(session) || session_restart_automatically(session, fault));
}
