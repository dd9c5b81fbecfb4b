#include "core/session/state.h"

#include "core/session/session.h"

#include <stdlib.h>

struct session *session_new(struct spec *spec, struct journal journal, bool with_search,
                            struct fault *fault) {
    struct session *session = calloc(1, sizeof *session);
    if (!session) {
        spec_free(spec);
        (void)FAIL_NO_MEMORY(fault);
        return NULL;
    }
    if (!record_init(&session->record, spec, journal, fault) ||
        (with_search && !(session->search = search_new(&session->record, fault)))) {
        session_free(session);
        return NULL;
    }
    return session;
}

struct session *session_create(struct spec *spec, struct journal journal, struct fault *fault) {
    return session_new(spec, journal, true, fault);
}

void session_free(struct session *session) {
    if (session) {
        answers_free(session->answers);
        front_cache_free(session->front);
        search_free(session->search);
        record_free(&session->record);
        free(session->best_valid);
        free(session);
    }
}

void session_set_time(struct session *session, int64_t now) {
    session->record.history.now = now;
}

void session_forget_best_valid(struct session *session) {
    free(session->best_valid);
    session->best_valid = NULL;
}

bool session_is_noisy(const struct session *session) {
    return session->record.spec.handles_noise || session->search->has_seen_noise ||
           search_advice(session->search).sees_noise;
}
