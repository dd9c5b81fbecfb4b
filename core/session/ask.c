// Handing out trials.
#include "core/base/size.h"
#include "core/session/apply.h"
#include "core/session/course.h"
#include "core/session/session.h"
#include "core/session/steering.h"
#include "core/session/time_limit.h"

static size_t generation_lacks(const struct session *session) {
    const struct generation *generation = &session->record.generation;
    size_t out = generation->pending + generation->waiting.count;
    size_t size = search_generation_size(session->search);
    return out < size ? size - out : size;
}

bool session_ask(struct session *session, const struct ask_request *request,
                 struct ask_reply *reply, struct fault *fault) {
    const struct record *record = &session->record;
    *reply = (struct ask_reply){0};
    // A booking is no step of the search. It is taken even after the end, to confirm the answer.
    bool is_booking = steering_is_booking(&record->spec.space, request);
    if (!steering_check(session, request, fault) || !time_limit_enforce(session, fault) ||
        (!is_booking && !record_stop_reasons(record) && !course_settle(session, true, fault))) {
        return false;
    }
    size_t count =
        is_booking ? request->count : size_min(request->count, course_available(session));
    if (request->whole_generation && (is_booking || !record->spec.generational)) {
        count = size_min(count, generation_lacks(session));
    }
    if (count == 0) {
        return true;
    }
    struct event event = {.kind = EVENT_ASK,
                          .trial = record->history.next_id,
                          .ask = {count, request->lease, request->worker, NULL,
                                  request->given ? request : NULL, is_booking}};
    if (!record_reserve(record, record->run.plan.population, count, fault) ||
        !apply_new_event(session, &event, fault)) {
        return false;
    }
    *reply = (struct ask_reply){event.ask.slots, count};
    return true;
}
