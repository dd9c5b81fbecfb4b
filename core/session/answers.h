// What a session's results mean. None of this changes the session, nor reads the search but for its
// recommendation. The models are fitted when first needed, and kept until a result changes.
#pragma once

#include "core/answers/outlook.h"
#include "core/session/event.h"

struct session;
struct answers;

// One for each objective, so one for a single one. They last until the next command, and some of
// several may lack their process. NULL on failure, with the code "no_model" if none can have one.
struct response *session_responses(struct session *session, struct fault *fault);
// After that, with several objectives: how many results with any reading the models have read.
size_t session_results_read(const struct session *session);

// For the status. It writes a prediction at the recommended point for each objective, which is NaN
// without a model.
bool session_outlook(struct session *session, const double *recommended, struct verdict *outlook,
                     struct prediction *predictions, struct fault *fault);

// After that: the id of a suspect that the recommended setting rests on, or 0.
uint64_t session_suspect_behind(const struct session *session, const double *point);
// The id of the feasible trial within today's bounds that a model worth believing rates best, or 0.
bool session_rate_trials(struct session *session, uint64_t *best_id, struct fault *fault);
// For several objectives: the id of the compromise by the models' estimates, among the
// trials that they have read and that are valid today. 0 if there is none.
bool session_estimate_compromise(struct session *session, uint64_t *id, struct fault *fault);

// The trials of the latest ask that gave every parameter, against a model that has not seen them.
struct confirmation {
    uint64_t first_id;
    size_t count; // 0 if there has been no such ask
    size_t pending;
    const double *point;
    double mean;                // NaN while none has a value
    struct prediction expected; // NaN if the other results allow no model
    bool has_failure;
};

// After session_responses.
bool session_confirmation(struct session *session, size_t objective,
                          struct confirmation *confirmation, struct fault *fault);

// For the session itself. Each takes NULL.
void answers_note_event(struct answers *answers, const struct event *event);
size_t answers_memory(const struct answers *answers);
void answers_free(struct answers *answers);
