// What a session consists of.
#pragma once

#include "core/session/answers.h"
#include "core/session/front.h"
#include "core/session/search.h"

struct session {
    struct record record;
    struct search *search;     // NULL if only the record was loaded
    struct answers *answers;   // NULL until they are first asked for
    struct front_cache *front; // likewise, and always with one objective

    // The best of the trials that today's bounds allow, once the best of all is not among them.
    // NULL until it is needed, and whenever it has to be looked for again.
    struct trial *best_valid;
    // Reading must not write, so a carry-over goes to the journal only with the next event.
    bool carry_over_is_unrecorded;
};

// Takes over what the spec holds, also on failure.
struct session *session_new(struct spec *spec, struct journal journal, bool with_search,
                            struct fault *fault);
void session_forget_best_valid(struct session *session);
// Whether noise was declared, or a repeat has shown it in this run or an earlier one.
bool session_is_noisy(const struct session *session);

// Whether it changes bounds or choices, and with them which settings are valid.
static inline bool event_changes_space(const struct event *event) {
    return event->kind == EVENT_SPEC_CHANGE &&
           (event->change.bounds || event->change.choices.count > 0);
}
