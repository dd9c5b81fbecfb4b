// Where a session stands.
#include "core/session/answers.h"
#include "core/session/course.h"
#include "core/session/session.h"
#include "core/session/time_limit.h"

#include <math.h>
#include <string.h>

const struct spec *session_spec(const struct session *session) {
    return &session->record.spec;
}

const struct goal *session_goal(const struct session *session) {
    return &session->record.history.goal;
}

bool session_check_id(const struct session *session, uint64_t id, struct fault *fault) {
    return history_check_id(&session->record.history, id, fault);
}

struct trial *session_copy_trial(const struct session *session, uint64_t id, struct fault *fault) {
    const struct record *record = &session->record;
    const struct trial *pending = trial_list_find(&record->history.pending, id);
    if (!pending) {
        return session_check_id(session, id, fault) ? record_fetch(record, id, false, fault) : NULL;
    }
    struct trial *copy = trial_clone(pending, &record->spec.space);
    if (!copy) {
        (void)FAIL_NO_MEMORY(fault);
    }
    return copy;
}

const struct trial_list *session_pending(const struct session *session) {
    return &session->record.history.pending;
}

size_t session_footprint(const struct session *session) {
    const struct record *record = &session->record;
    const struct spec *spec = &record->spec;
    size_t open_trials = record->history.pending.count + record->generation.waiting.count;
    size_t text = spec->changeable.description ? strlen(spec->changeable.description) : 0;
    return sizeof *session + sizeof(struct search) + spec_search_footprint(spec) +
           3 * spec->space.dimension * sizeof(double) + open_trials * sizeof(struct trial) + text;
}

uint64_t session_memory(const struct session *session) {
    return record_memory(&session->record, session->record.run.plan.population, 0) +
           answers_memory(session->answers) + front_cache_memory(session->front);
}

struct session_status session_status(const struct session *session) {
    const struct record *record = &session->record;
    const struct history *history = &record->history;
    struct session_status status = {
        .stop_reasons = record_stop_reasons(record),
        .generation = record->generation.number,
        .restarts = record->restarts.count,
        .run_population = record->run.plan.population,
        .evaluations = history_evaluations(history),
        .unasked = history->unasked,
        .ranks = history->goal.ranks,
        .can_relearn = record->can_relearn,
        .next_deadline = history->leased ? history->next_deadline : INT64_MAX,
        .best = history->best->id ? history->best : NULL,
    };
    int64_t time_is_up = time_limit_deadline(record);
    status.next_deadline = time_is_up < status.next_deadline ? time_is_up : status.next_deadline;
    memcpy(status.trials, history->counts, sizeof status.trials);
    const struct search *search = session->search;
    if (search) {
        status.population = search->method->batch_size ? search_generation_size(search)
                                                       : record->generation.population;
        status.repeats = search->noise.repeats;
        struct method_advice advice = search_advice(search);
        status.multipliers =
            advice.model_leads ? advice.multipliers : search->lagrangian.multipliers;
        status.can_hand_out = course_available(session) > 0;
    }
    return status;
}

void session_report(struct session *session, struct method_report *report) {
    session->search->method->report(session->search->state, report);
}

double session_covariance(const struct session *session, size_t row, size_t column) {
    return session->search->method->covariance(session->search->state, row, column);
}

struct history_row session_history_row(struct session *session, const struct event *closed,
                                       double *mean) {
    const struct record *record = &session->record;
    const struct history *history = &record->history;
    const struct goal *goal = &history->goal;
    struct history_row row = {
        .generation = record->generation.number - 1,
        .restarts = record->restarts.count,
        .evaluations = history_evaluations(history),
        .best = closed->generation.values.best,
        .median = closed->generation.values.median,
        .worst = closed->generation.values.worst,
        .best_so_far = history->best->id && !goal->ranks ? history->best->value : NAN,
    };
    search_describe(session->search, &row, mean);
    return row;
}
