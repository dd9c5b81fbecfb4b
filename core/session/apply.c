#include "core/session/apply.h"

#include "core/session/run_events.h"
#include "core/session/trial_events.h"

static bool apply(struct session *session, struct event *event, bool replaying,
                  struct fault *fault) {
    switch (event->kind) {
    case EVENT_ASK:
        return apply_ask(session, event, replaying, fault);
    case EVENT_TELL:
    case EVENT_EXPIRY:
        return apply_result(session, event, fault);
    case EVENT_LEASE:
        return apply_lease(session, event, fault);
    case EVENT_UNASKED:
        return apply_unasked(session, event, fault);
    case EVENT_CORRECTION:
        return apply_correction(session, event, fault);
    case EVENT_GENERATION:
        return apply_generation(session, event, replaying, fault);
    case EVENT_OBSERVATION:
        return apply_observation(session, fault);
    case EVENT_WARM_START:
        return apply_warm_start(session, fault);
    case EVENT_RESTART:
        return apply_restart(session, event, fault);
    case EVENT_SPEC_CHANGE:
        return apply_spec_change(session, &event->change, fault);
    case EVENT_RELEARN:
    case EVENT_CARRY_OVER:
        return apply_other_search(session, event, fault);
    case EVENT_KIND_COUNT:
        break;
    }
    return FAIL_DAMAGED(fault, "The record has an event of an unknown kind.");
}

static bool can_change_stop_reasons(enum event_kind kind) {
    return kind == EVENT_GENERATION || kind == EVENT_OBSERVATION || kind == EVENT_SPEC_CHANGE ||
           kind == EVENT_RELEARN;
}

bool event_of_search(struct event *event, enum event_kind kind, struct search *search,
                     struct buffer *state, struct fault *fault) {
    tagged_write(state, search_fields, search);
    *event = (struct event){.kind = kind,
                            .revision = search->method->revision,
                            .search = {unpacker_of(state), search->has_parted}};
    return !state->failed || FAIL_NO_MEMORY(fault);
}

static bool send_to_journal(const struct record *record, struct event *event, struct fault *fault) {
    event->stop_reasons = record->run.stop_reasons;
    event->elapsed = record->history.elapsed;
    return record->journal.record(record->journal.context, event, fault);
}

bool record_carry_over(struct session *session, struct fault *fault) {
    if (!session->carry_over_is_unrecorded) {
        return true;
    }
    session->carry_over_is_unrecorded = false;
    struct event event;
    struct buffer state = {0};
    bool ok = event_of_search(&event, EVENT_CARRY_OVER, session->search, &state, fault);
    event.search.has_parted = true;
    ok = ok && send_to_journal(&session->record, &event, fault);
    buffer_free(&state);
    return ok;
}

bool apply_new_event(struct session *session, struct event *event, struct fault *fault) {
    struct record *record = &session->record;
    if (record->run.revision == 0 || event->kind == EVENT_RESTART) {
        event->revision = record->run.revision = record->spec.method->revision;
    }
    uint64_t elapsed = history_elapsed_now(&record->history);
    history_set_elapsed(&record->history, elapsed == 0 && event->kind == EVENT_ASK ? 1 : elapsed);
    answers_note_event(session->answers, event);
    front_cache_note_event(session, event);
    if (!record_carry_over(session, fault) || !apply(session, event, false, fault)) {
        return false;
    }
    if (can_change_stop_reasons(event->kind)) {
        record->run.stop_reasons = search_stop_reasons(session->search);
    }
    return send_to_journal(record, event, fault);
}

bool apply_recorded_event(struct session *session, struct event *event, struct fault *fault) {
    struct run *run = &session->record.run;
    struct search *search = session->search;
    // The revision of a restart is that of the run which it begins.
    bool names_next_run = event->kind == EVENT_RESTART;
    run->revision = event->revision ? event->revision : run->revision;
    if (search && event->revision && !names_next_run) {
        search_note_revision(search, event->revision);
    }
    history_set_elapsed(&session->record.history, event->elapsed);
    if (!apply(session, event, true, fault)) {
        return false;
    }
    if (search && names_next_run) {
        search_note_revision(search, run->revision);
    }
    run->stop_reasons = event->stop_reasons;
    run->is_unjudged = event->is_unjudged;
    return true;
}
