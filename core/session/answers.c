#include "core/session/answers.h"

#include "core/base/size.h"
#include "core/session/state.h"
#include "core/space/features.h"

#include <stdlib.h>

// In sigma0: a setting that was measured, and not set, is off by up to this.
#define SAME_SETTING 0.1
enum {
    // Past so many trials a session is likely to be fast, and a fit after every result would slow
    // its status. The model then leaves out the latest, under one in LAG_GRAIN.
    MOST_WITHOUT_LAG = 256,
    LAG_GRAIN = 16,
    // It reads so many of the latest trials, and the first ones, which show the most of the space.
    MOST_READ = 5000,
    FIRST_READ = 200,
};

struct answers {
    struct tunings tunings;
    bool is_fitted;
    bool is_current;
    struct evidence evidence;
    struct response response;
};

static const struct prediction unknown = {NAN, NAN, NAN, NAN, NAN};

static void forget(struct answers *answers) {
    if (answers->is_fitted) {
        response_free(&answers->response);
        evidence_free(&answers->evidence);
    }
    answers->is_fitted = answers->is_current = false;
}

void answers_free(struct answers *answers) {
    if (answers) {
        forget(answers);
    }
    free(answers);
}

size_t answers_memory(const struct answers *answers) {
    if (!answers || !answers->is_fitted) {
        return answers ? sizeof *answers : 0;
    }
    const struct history_view *results = &answers->evidence.results;
    return sizeof *answers + response_memory(&answers->response) +
           history_view_footprint(results->space, results->capacity);
}

void answers_note_event(struct answers *answers, const struct event *event) {
    // The priors depend on the bounds.
    if (answers && event->kind == EVENT_SPEC_CHANGE) {
        answers->tunings = (struct tunings){0};
    }
    if (!answers || !answers->is_fitted) {
        return;
    }
    const struct evidence *evidence = &answers->evidence;
    bool is_read = event->trial <= evidence->last_id || evidence_is_booked(evidence, event->trial);
    if ((event_is_result(event) && is_read) || event->kind == EVENT_SPEC_CHANGE ||
        (event->kind == EVENT_ASK && event->ask.is_booking)) {
        forget(answers);
    }
}

// Results that were brought along are all read, however many: nobody waits for those in a loop.
static uint64_t last_id_to_read(const struct history *history) {
    uint64_t asked = history->next_id - 1 - history->unasked;
    if (asked <= MOST_WITHOUT_LAG) {
        return UINT64_MAX;
    }
    return history->unasked + size_round_down(size_min(asked, SIZE_MAX), LAG_GRAIN);
}

static bool can_have_model(const struct record *record) {
    return !record->history.goal.ranks && models_can_fit(&record->spec.space);
}

static bool read_evidence(struct evidence *evidence, const struct record *record,
                          struct fault *fault) {
    uint64_t end = size_min(evidence->last_id, record->history.next_id);
    uint64_t after = end - size_min(end, MOST_READ);
    bool ok = true;
    for (uint64_t id = 1; ok && id <= size_min(after, FIRST_READ); id++) {
        struct trial *trial = record_fetch(record, id, false, fault);
        // A damaged trial must not cost the status.
        ok = trial ? evidence_add(evidence, trial, fault) : fault->kind == FAULT_DAMAGED;
        free(trial);
    }
    return ok &&
           (record->history.counts[TRIAL_COMPLETED] == 0 ||
            record->journal.scan(record->journal.context, after, evidence_add, evidence, fault));
}

static bool fit(struct answers *answers, const struct record *record, struct fault *fault) {
    const struct history *history = &record->history;
    uint64_t last_id = last_id_to_read(history);
    if (answers->is_current && answers->evidence.last_id == last_id) {
        return true;
    }
    forget(answers);
    answers->is_fitted = true;
    answers->response = (struct response){0};
    answers->is_current =
        (evidence_init(&answers->evidence, &history->goal, last_id, 2 * (size_t)MOST_READ) ||
         FAIL_NO_MEMORY(fault)) &&
        read_evidence(&answers->evidence, record, fault) &&
        (response_fit(&answers->response, &answers->evidence, false, &answers->tunings) ||
         FAIL_NO_MEMORY(fault));
    if (!answers->is_current) {
        forget(answers);
    }
    return answers->is_current;
}

static struct response *current_response(struct session *session, struct fault *fault) {
    if (!session->answers && !(session->answers = calloc(1, sizeof *session->answers))) {
        (void)FAIL_NO_MEMORY(fault);
        return NULL;
    }
    return fit(session->answers, &session->record, fault) ? &session->answers->response : NULL;
}

#define NO_MODEL(...) (fault_describe(fault, FAULT_CONFLICT, "no_model", __VA_ARGS__), NULL)

struct response *session_response(struct session *session, struct fault *fault) {
    const struct record *record = &session->record;
    if (record->history.goal.ranks) {
        return NO_MODEL("This session takes rankings, which give no values to model.");
    }
    if (!can_have_model(record)) {
        return NO_MODEL("A model is limited to %d free parameters and %d choices, and this session "
                        "has %zu and %zu.",
                        MODEL_MAX_DIMENSION, MODEL_MAX_CHOICES, record->spec.space.dimension,
                        space_choice_count(&record->spec.space));
    }
    struct response *response = current_response(session, fault);
    if (!response || response->gp) {
        return response;
    }
    size_t results = response->results;
    size_t fewest = response_fewest_results(&record->spec.space);
    return results < fewest
               ? NO_MODEL("There are too few results: a model needs %zu with a value, and there "
                          "are %zu.",
                          fewest, results)
               : NO_MODEL("The results are all equal, or all of one setting, so there is nothing "
                          "to model yet.");
}

bool session_outlook(struct session *session, const double *recommended, struct verdict *outlook,
                     struct prediction *prediction, struct fault *fault) {
    const struct history *history = &session->record.history;
    *prediction = unknown;
    if (!can_have_model(&session->record)) {
        uint64_t told = history->next_id - 1 - history->pending.count;
        // Every ranking has a new winner, so its age says nothing.
        *outlook =
            history->goal.ranks
                ? (struct verdict){"too_early", "Rankings give no values to judge progress by."}
                : outlook_by_best(told, told - size_min(told, history->best->id));
        return true;
    }
    const struct response *response = current_response(session, fault);
    if (!response) {
        return false;
    }
    double features[MODEL_MAX_DIMENSION];
    features_of_point(&session->record.spec.space, recommended, features);
    *outlook = outlook_by_response(response, features);
    if (response->gp) {
        *prediction = response_predict(response, features, 1);
    }
    return true;
}

bool session_rate_trials(struct session *session, uint64_t *best_id, struct fault *fault) {
    *best_id = 0;
    if (!can_have_model(&session->record)) {
        return true;
    }
    const struct response *response = current_response(session, fault);
    if (response && response->gp) {
        *best_id = outlook_best_trial(response);
    }
    return response;
}

uint64_t session_suspect_at(const struct session *session, const double *point) {
    const struct answers *answers = session->answers;
    if (!answers || !answers->is_current) {
        return 0;
    }
    const struct history_view *results = &answers->evidence.results;
    double features[MODEL_MAX_DIMENSION];
    features_of_point(results->space, point, features);
    for (size_t k = 0; k < answers->response.suspect_count; k++) {
        uint64_t id = answers->response.suspects[k].id;
        const double *suspect = history_view_row(results, history_view_find_id(results, id));
        if (features_squared_distance(results->space, suspect, features) <=
            SAME_SETTING * SAME_SETTING) {
            return id;
        }
    }
    return 0;
}

// Returns how many have a value.
static size_t average_booked(const struct evidence *evidence, const double *booked,
                             struct confirmation *confirmation) {
    size_t valued = 0;
    double sum = 0;
    for (size_t i = 0; i < evidence->results.count; i++) {
        double cost = evidence->results.costs[i];
        // A run that was made at another setting confirms nothing.
        if (evidence_is_booked(evidence, evidence->results.ids[i]) &&
            features_squared_distance(evidence->goal.space, history_view_row(&evidence->results, i),
                                      booked) <= SAME_SETTING * SAME_SETTING) {
            valued += isfinite(cost) != 0;
            sum += isfinite(cost) ? cost : 0;
            confirmation->has_failure |= !isfinite(cost);
        }
    }
    confirmation->mean = valued ? evidence_turn(evidence, sum / (double)valued) : NAN;
    return valued;
}

bool session_confirmation(struct session *session, struct confirmation *confirmation,
                          struct fault *fault) {
    struct answers *answers = session->answers;
    const struct evidence *evidence = &answers->evidence;
    *confirmation = (struct confirmation){.first_id = evidence->first_booked,
                                          .count = evidence->booked,
                                          .pending = evidence->booked_pending,
                                          .point = evidence->booked_point,
                                          .expected = unknown};
    if (evidence->booked == 0) {
        return true;
    }
    double features[MODEL_MAX_DIMENSION];
    features_of_point(evidence->goal.space, evidence->booked_point, features);
    size_t valued = average_booked(evidence, features, confirmation);
    struct response others;
    bool ok = response_fit(&others, evidence, true, &answers->tunings);
    if (ok && others.gp) {
        confirmation->expected =
            response_predict(&others, features, valued ? valued : evidence->booked);
    }
    response_free(&others);
    return ok || FAIL_NO_MEMORY(fault);
}
