// How many trials an ask gets.
#include "core/base/size.h"
#include "core/session/state.h"

// Pending trials hold their share, so that asks never overspend.
size_t session_budget_left(const struct session *session) {
    uint64_t budget = session->spec.revision.stop.max_evaluations;
    uint64_t taken = session_evaluations(session) + session->pending.count;
    if (budget == 0) {
        return SIZE_MAX;
    }
    return budget > taken ? budget - taken : 0;
}

static size_t generation_lacks(const struct session *session) {
    size_t out = session->generation.pending + session->generation.waiting.count;
    size_t size = session_generation_size(session);
    return out < size ? size - out : size;
}

static size_t points_left(const struct session *session) {
    const struct generation *generation = &session->generation;
    // A ranking needs several trials, so any that drops out is replaced.
    if (session->ranks) {
        return generation->population - size_min(generation->pending, generation->population);
    }
    size_t drawn = session->next_draw - generation->first_draw;
    // A point of a method's own batch has no substitute.
    size_t substitutes = session->spec.method->batch_size ? 0 : generation->abandoned;
    size_t wanted = session_generation_size(session) + substitutes;
    return wanted - size_min(drawn, wanted) + generation->returned.count;
}

size_t session_available(const struct session *session) {
    if (session_stop_reasons(session)) {
        return 0;
    }
    return size_min(session_budget_left(session),
                    session->spec.generational ? points_left(session) : SIZE_MAX);
}

static size_t grantable(const struct session *session, const struct ask_request *request) {
    size_t count = size_min(request->count, session_available(session));
    if (request->whole_generation && !session->spec.generational) {
        count = size_min(count, generation_lacks(session));
    }
    return count;
}

bool session_ask(struct session *session, const struct ask_request *request,
                 struct ask_reply *reply, struct fault *fault) {
    *reply = (struct ask_reply){0};
    if (!session_stop_reasons(session) && !session_settle(session, true, fault)) {
        return false;
    }
    size_t count = grantable(session, request);
    if (count == 0) {
        return true;
    }
    struct event event = {.kind = EVENT_ASK,
                          .trial = session->next_id,
                          .ask = {count, request->lease, request->worker, NULL}};
    if (!session_reserve(session, session->run.plan.population, count, fault) ||
        !session_emit(session, &event, fault)) {
        return false;
    }
    *reply = (struct ask_reply){event.ask.slots, count};
    return true;
}
