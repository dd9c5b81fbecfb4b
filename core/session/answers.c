#include "core/session/answers.h"

#include "core/base/size.h"
#include "core/session/state.h"
#include "core/space/features.h"

#include <stdlib.h>
#include <string.h>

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

// What follows from the results of several objectives under today's limits and weights.
struct judgement {
    bool is_made;
    struct verdict outlook;
    uint64_t estimated_compromise;
    uint64_t decisive_suspect;
};

struct answers {
    struct tunings tunings[SPACE_MAX_OBJECTIVES];

    // All zero until it is needed.
    struct fitted {
        uint64_t last_id; // of the trials that it reads
        size_t models;    // one per objective, or none where there can be no model
        struct evidence evidence[SPACE_MAX_OBJECTIVES];
        struct response responses[SPACE_MAX_OBJECTIVES];

        // Only with several objectives.
        struct tradeoffs tradeoffs;
        struct judgement judgement;
    } fitted;
};

static const struct prediction unknown = {NAN, NAN, NAN, NAN, NAN};

static void forget(struct fitted *fitted) {
    for (size_t k = 0; k < fitted->models; k++) {
        response_free(&fitted->responses[k]);
        evidence_free(&fitted->evidence[k]);
    }
    tradeoffs_free(&fitted->tradeoffs);
    *fitted = (struct fitted){0};
}

void answers_free(struct answers *answers) {
    if (answers) {
        forget(&answers->fitted);
    }
    free(answers);
}

size_t answers_memory(const struct answers *answers) {
    if (!answers) {
        return 0;
    }
    const struct fitted *fitted = &answers->fitted;
    size_t bytes = sizeof *answers + tradeoffs_memory(&fitted->tradeoffs);
    for (size_t k = 0; k < fitted->models; k++) {
        const struct history_view *results = &fitted->evidence[k].results;
        bytes += response_memory(&fitted->responses[k]) +
                 history_view_footprint(results->space, results->capacity);
    }
    return bytes;
}

static bool is_outdated_by(const struct fitted *fitted, const struct event *event) {
    bool is_read =
        event->trial <= fitted->last_id || evidence_is_booked(&fitted->evidence[0], event->trial);
    return (event_is_result(event) && is_read) || event_changes_space(event) ||
           (event->kind == EVENT_ASK && event->ask.is_booking);
}

void answers_note_event(struct answers *answers, const struct event *event) {
    if (!answers) {
        return;
    }
    // The priors depend on the bounds.
    if (event_changes_space(event)) {
        memset(answers->tunings, 0, sizeof answers->tunings);
    }
    if (event->kind == EVENT_SPEC_CHANGE) {
        answers->fitted.judgement.is_made = false;
    }
    if (answers->fitted.last_id > 0 && is_outdated_by(&answers->fitted, event)) {
        forget(&answers->fitted);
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

static size_t objective_count(const struct record *record) {
    return record->spec.space.objectives > 0 ? record->spec.space.objectives : 1;
}

struct reader {
    const struct record *record;
    struct fitted *fitted;
};

static bool read_trial(void *context, const struct trial *trial, struct fault *fault) {
    const struct record *record = ((const struct reader *)context)->record;
    struct fitted *fitted = ((const struct reader *)context)->fitted;
    bool ok = true;
    for (size_t k = 0; ok && k < fitted->models; k++) {
        ok = evidence_add(&fitted->evidence[k], trial, fault);
    }
    if (!ok || record->spec.space.objectives == 0 || trial->id > fitted->last_id) {
        return ok;
    }
    bool is_valid =
        space_can_hold(&record->spec.space, trial->point) && record_is_valid_today(record, trial);
    return tradeoffs_add(&fitted->tradeoffs, trial, is_valid) || FAIL_NO_MEMORY(fault);
}

static bool read_trials(struct fitted *fitted, const struct record *record, struct fault *fault) {
    struct reader reader = {record, fitted};
    uint64_t end = size_min(fitted->last_id, record->history.next_id);
    uint64_t after = end - size_min(end, MOST_READ);
    bool ok = true;
    for (uint64_t id = 1; ok && id <= size_min(after, FIRST_READ); id++) {
        struct trial *trial = record_fetch(record, id, false, fault);
        // A damaged trial must not cost the status.
        ok = trial ? read_trial(&reader, trial, fault) : fault->kind == FAULT_DAMAGED;
        free(trial);
    }
    return ok && (record->history.counts[TRIAL_COMPLETED] == 0 ||
                  record->journal.scan(record->journal.context, after, read_trial, &reader, fault));
}

// False if there is no memory, as in the next.
static bool begin_evidence(struct fitted *fitted, const struct record *record) {
    const struct goal *goal = &record->history.goal;
    fitted->last_id = last_id_to_read(&record->history);
    fitted->models = can_have_model(record) ? objective_count(record) : 0;
    fitted->tradeoffs.goal = goal;
    bool ok = true;
    for (size_t k = 0; ok && k < fitted->models; k++) {
        ok = evidence_init(&fitted->evidence[k], goal, k, fitted->last_id, 2 * (size_t)MOST_READ);
    }
    return ok;
}

static bool fit_models(struct fitted *fitted, struct tunings *tunings) {
    bool ok = true;
    for (size_t k = 0; ok && k < fitted->models; k++) {
        ok = response_fit(&fitted->responses[k], &fitted->evidence[k], false, &tunings[k]);
        if (ok && fitted->responses[k].gp) {
            tradeoffs_estimate(&fitted->tradeoffs, &fitted->responses[k]);
        }
    }
    return ok;
}

static struct fitted *current_fit(struct session *session, struct fault *fault) {
    if (!session->answers && !(session->answers = calloc(1, sizeof *session->answers))) {
        (void)FAIL_NO_MEMORY(fault);
        return NULL;
    }
    const struct record *record = &session->record;
    struct fitted *fitted = &session->answers->fitted;
    if (fitted->last_id == last_id_to_read(&record->history)) {
        return fitted;
    }
    forget(fitted);
    if ((begin_evidence(fitted, record) || FAIL_NO_MEMORY(fault)) &&
        read_trials(fitted, record, fault) &&
        (fit_models(fitted, session->answers->tunings) || FAIL_NO_MEMORY(fault))) {
        return fitted;
    }
    forget(fitted);
    return NULL;
}

#define NO_MODEL(...) (fault_describe(fault, FAULT_CONFLICT, "no_model", __VA_ARGS__), NULL)

struct response *session_responses(struct session *session, struct fault *fault) {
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
    struct fitted *fitted = current_fit(session, fault);
    if (!fitted) {
        return NULL;
    }
    size_t results = 0;
    for (size_t k = 0; k < fitted->models; k++) {
        if (fitted->responses[k].gp) {
            return fitted->responses;
        }
        results = fitted->responses[k].results > results ? fitted->responses[k].results : results;
    }
    size_t fewest = response_fewest_results(&record->spec.space);
    return results < fewest
               ? NO_MODEL("There are too few results: a model needs %zu with a value, and there "
                          "are %zu.",
                          fewest, results)
               : NO_MODEL("The results are all equal, or all of one setting, so there is nothing "
                          "to model yet.");
}

size_t session_results_read(const struct session *session) {
    return session->answers->fitted.tradeoffs.valued;
}

static struct verdict outlook_without_model(const struct history *history) {
    uint64_t told = history->next_id - 1 - history->pending.count;
    // Every ranking has a new winner, so its age says nothing.
    return history->goal.ranks
               ? (struct verdict){"too_early", "Rankings give no values to judge progress by."}
               : outlook_by_best(told, told - size_min(told, history->best->id));
}

static bool judge(struct fitted *fitted, struct fault *fault) {
    const struct tradeoffs *tradeoffs = &fitted->tradeoffs;
    struct judgement *judgement = &fitted->judgement;
    const struct response *responses = fitted->models > 0 ? fitted->responses : NULL;
    if (!judgement->is_made) {
        judgement->is_made =
            outlook_by_tradeoffs(tradeoffs, responses, &judgement->outlook) &&
            (!responses ||
             (tradeoffs_estimated_compromise(tradeoffs, &judgement->estimated_compromise) &&
              tradeoffs_decisive_suspect(tradeoffs, responses, &judgement->decisive_suspect)));
    }
    return judgement->is_made || FAIL_NO_MEMORY(fault);
}

bool session_outlook(struct session *session, const double *recommended, struct verdict *outlook,
                     struct prediction *predictions, struct fault *fault) {
    const struct record *record = &session->record;
    const struct space *space = &record->spec.space;
    for (size_t k = 0; k < objective_count(record); k++) {
        predictions[k] = unknown;
    }
    if (space->objectives == 0 && !can_have_model(record)) {
        *outlook = outlook_without_model(&record->history);
        return true;
    }
    struct fitted *fitted = current_fit(session, fault);
    if (!fitted) {
        return false;
    }
    double features[MODEL_MAX_DIMENSION];
    if (fitted->models > 0) {
        features_of_point(space, recommended, features);
    }
    for (size_t k = 0; k < fitted->models; k++) {
        if (fitted->responses[k].gp) {
            predictions[k] = response_predict(&fitted->responses[k], features, 1);
        }
    }
    if (space->objectives > 0) {
        bool ok = judge(fitted, fault);
        *outlook = fitted->judgement.outlook;
        return ok;
    }
    *outlook = outlook_by_response(&fitted->responses[0], features);
    return true;
}

bool session_rate_trials(struct session *session, uint64_t *best_id, struct fault *fault) {
    *best_id = 0;
    if (!can_have_model(&session->record)) {
        return true;
    }
    const struct fitted *fitted = current_fit(session, fault);
    if (fitted && fitted->responses[0].gp) {
        *best_id = outlook_best_trial(&fitted->responses[0]);
    }
    return fitted;
}

bool session_estimate_compromise(struct session *session, uint64_t *id, struct fault *fault) {
    struct fitted *fitted = current_fit(session, fault);
    bool ok = fitted && judge(fitted, fault);
    *id = ok ? fitted->judgement.estimated_compromise : 0;
    return ok;
}

static uint64_t suspect_at(const struct response *response, const double *point) {
    const struct history_view *results = &response->evidence->results;
    double features[MODEL_MAX_DIMENSION];
    features_of_point(results->space, point, features);
    for (size_t k = 0; k < response->suspect_count; k++) {
        uint64_t id = response->suspects[k].id;
        const double *suspect = history_view_row(results, history_view_find_id(results, id));
        if (features_squared_distance(results->space, suspect, features) <=
            SAME_SETTING * SAME_SETTING) {
            return id;
        }
    }
    return 0;
}

uint64_t session_suspect_behind(const struct session *session, const double *point) {
    const struct answers *answers = session->answers;
    uint64_t id = 0;
    for (size_t k = 0; answers && id == 0 && k < answers->fitted.models; k++) {
        id = suspect_at(&answers->fitted.responses[k], point);
    }
    // Under noise the recommendation goes by the models, which leave their suspects out.
    bool goes_by_readings = answers && !session_is_noisy(session);
    return id == 0 && goes_by_readings ? answers->fitted.judgement.decisive_suspect : id;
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

bool session_confirmation(struct session *session, size_t objective,
                          struct confirmation *confirmation, struct fault *fault) {
    struct answers *answers = session->answers;
    const struct evidence *evidence = &answers->fitted.evidence[objective];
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
    bool ok = response_fit(&others, evidence, true, &answers->tunings[objective]);
    if (ok && others.gp) {
        confirmation->expected =
            response_predict(&others, features, valued ? valued : evidence->booked);
    }
    response_free(&others);
    return ok || FAIL_NO_MEMORY(fault);
}
