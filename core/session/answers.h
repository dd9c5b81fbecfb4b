// What a session's results mean. None of this changes the session, nor reads the search but for its
// recommendation. The model is fitted when it is first needed, and kept until a result changes.
#pragma once

#include "core/answers/outlook.h"
#include "core/session/event.h"

struct session;
struct answers;

// It lasts until the next command. NULL on failure, with the code "no_model" if there can be none.
struct response *session_response(struct session *session, struct fault *fault);

// For the status. The prediction at the recommended point is NaN without a model.
bool session_outlook(struct session *session, const double *recommended, struct verdict *outlook,
                     struct prediction *prediction, struct fault *fault);

// After that: the id of a suspect at this setting, or 0.
uint64_t session_suspect_at(const struct session *session, const double *point);
// The id of the feasible trial within today's bounds that a model worth believing rates best, or 0.
bool session_rate_trials(struct session *session, uint64_t *best_id, struct fault *fault);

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

// After session_response.
bool session_confirmation(struct session *session, struct confirmation *confirmation,
                          struct fault *fault);

// For the session itself. Each takes NULL.
void answers_note_event(struct answers *answers, const struct event *event);
size_t answers_memory(const struct answers *answers);
void answers_free(struct answers *answers);
