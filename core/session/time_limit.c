#include "core/session/time_limit.h"

#include "core/session/session.h"

int64_t time_limit_deadline(const struct record *record) {
    const struct history *history = &record->history;
    uint64_t limit = stops_time_limit(&record->spec.changeable.stop);
    if (limit == 0 || history->elapsed == 0 || record_stop_reasons(record)) {
        return INT64_MAX;
    }
    return history->elapsed_at + (int64_t)(limit - history->elapsed);
}

bool time_limit_enforce(struct session *session, struct fault *fault) {
    const struct record *record = &session->record;
    if (record->history.now < time_limit_deadline(record)) {
        return true;
    }
    // Any event notes the time, and this one does nothing else.
    struct spec_change same = {.stop = record->spec.changeable.stop,
                               .preferences = record->spec.changeable.preferences,
                               .description = record->spec.changeable.description};
    return session_change_spec(session, &same, fault);
}
