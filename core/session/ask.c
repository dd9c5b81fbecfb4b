// How many trials an ask gets.
#include "core/session/state.h"

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

// Pending trials hold their share, so that asks never overspend.
static size_t budget_left(const struct session *session) {
    uint64_t budget = session->spec.revision.stop.max_evaluations;
    uint64_t taken = session_evaluations(session) + session->pending.count;
    if (budget == 0) {
        return SIZE_MAX;
    }
    return budget > taken ? budget - taken : 0;
}

static size_t generation_lacks(const struct generation *generation) {
    size_t out = generation->pending + generation->waiting.count;
    return out < generation->population ? generation->population - out : 0;
}

static size_t grantable(const struct session *session, const struct ask_request *request) {
    size_t count = least(request->count, budget_left(session));
    if (request->whole_generation) {
        size_t lacking = generation_lacks(&session->generation);
        count = least(count, lacking ? lacking : session->generation.population);
    }
    return count;
}

bool session_ask(struct session *session, const struct ask_request *request,
                 struct ask_reply *reply, struct fault *fault) {
    *reply = (struct ask_reply){0};
    if (!session_stop_reasons(session) && !session_settle(session, true, fault)) {
        return false;
    }
    size_t count = session_stop_reasons(session) ? 0 : grantable(session, request);
    if (count == 0) {
        return true;
    }
    struct event event = {.kind = EVENT_ASK, .trial = session->next_id, .ask.count = count};
    if (!session_emit(session, &event, fault)) {
        return false;
    }
    *reply = (struct ask_reply){event.ask.slots, count};
    return true;
}
