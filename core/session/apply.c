// What each event does to a session. Nothing here decides anything.
#include "core/base/vector.h"
#include "core/session/state.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static struct trial *sample_trial(struct session *session, struct fault *fault) {
    const struct spec *spec = &session->spec;
    struct trial *trial = trial_new(&spec->space);
    if (!trial) {
        (void)FAIL_NO_MEMORY(fault);
        return NULL;
    }
    trial->id = session->next_id;
    trial->generation = session->generation.number;
    trial->draw = session->next_draw;
    struct method_request request = {trial->draw, session->generation.first_draw,
                                     session->generation.population};
    if (!spec->method->ask(session->run.method_state, &request, trial->search, fault)) {
        free(trial);
        return NULL;
    }
    space_to_point(&spec->space, trial->search, trial->point);
    return trial;
}

// A point that came back goes out again before any new one is drawn.
static struct trial *next_trial(struct session *session, struct fault *fault) {
    struct trial_list *returned = &session->generation.returned;
    if (returned->count == 0) {
        return sample_trial(session, fault);
    }
    struct trial *trial = trial_list_swap_out(returned, returned->count - 1);
    trial->id = session->next_id;
    trial->attempt++;
    return trial;
}

// A replay takes the points that were really handed out, and does not sample them again.
static struct trial *recorded_trial(struct session *session, struct fault *fault) {
    struct trial_list *returned = &session->generation.returned;
    struct trial *trial = session_fetch(session, session->next_id, fault);
    size_t position = trial ? trial_list_locate_draw(returned, trial->draw) : returned->used;
    if (trial && position < returned->used) {
        struct trial *earlier = trial_list_swap_out(returned, position);
        trial->attempt = earlier->attempt + 1;
        free(earlier);
    }
    return trial;
}

static bool apply_ask(struct session *session, struct event *event, bool replaying,
                      struct fault *fault) {
    if (event->trial != session->next_id) {
        return FAIL_DAMAGED(fault, "The record skips trial %" PRIu64 ".", session->next_id);
    }
    for (size_t i = 0; i < event->ask.count; i++) {
        struct trial *trial =
            replaying ? recorded_trial(session, fault) : next_trial(session, fault);
        if (!trial) {
            return false;
        }
        trial->batch_end = event->trial + event->ask.count;
        trial->lease = event->ask.lease;
        session->next_id++;
        session->next_draw += trial->draw == session->next_draw;
        session->counts[TRIAL_PENDING]++;
        if (!session_add_pending(session, trial, fault)) {
            return false;
        }
    }
    lag_note_ask(&session->lag, session->pending.count);
    event->ask.slots = session->pending.slots + session->pending.used - event->ask.count;
    return true;
}

static bool apply_lease(struct session *session, const struct event *event, struct fault *fault) {
    struct trial *trial = trial_list_find(&session->pending, event->trial);
    if (!trial || event->lease == 0) {
        return FAIL_DAMAGED(fault, "The record has a lease that cannot be.");
    }
    session->leased += trial->lease == 0;
    session_start_lease(session, trial, event->lease);
    return true;
}

static bool apply_restart(struct session *session, const struct event *event, struct fault *fault) {
    const struct run *run = &session->run;
    if (run->progress.latest.median < session->earlier_cost) {
        session->earlier_cost = run->progress.latest.median;
        vector_copy(session->earlier_centre, session->spec.method->centre(run->method_state),
                    session->spec.space.dimension);
    }
    session->restarts++;
    session->automatic_restarts += event->restart.automatic;
    return session_begin_run(session, &event->restart.plan, fault);
}

static bool apply_revision(struct session *session, const struct event *event,
                           struct fault *fault) {
    struct spec_revision *revision = &session->spec.revision;
    const char *description = event->revision.description;
    if (description != revision->description) {
        free(revision->description);
        revision->description = description ? strdup(description) : NULL;
        if (description && !revision->description) {
            return FAIL_NO_MEMORY(fault);
        }
    }
    revision->stop = event->revision.stop;
    session_judge_run(session);
    return true;
}

static bool apply(struct session *session, struct event *event, bool replaying,
                  struct fault *fault) {
    switch (event->kind) {
    case EVENT_ASK:
        return apply_ask(session, event, replaying, fault);
    case EVENT_TELL:
    case EVENT_EXPIRY:
        return session_apply_result(session, event, fault);
    case EVENT_LEASE:
        return apply_lease(session, event, fault);
    case EVENT_GENERATION:
        return session_close_generation(session, event, fault);
    case EVENT_RESTART:
        return apply_restart(session, event, fault);
    case EVENT_REVISION:
        return apply_revision(session, event, fault);
    case EVENT_KIND_COUNT:
        break;
    }
    return FAIL_DAMAGED(fault, "The record has an event of an unknown kind.");
}

bool session_emit(struct session *session, struct event *event, struct fault *fault) {
    return apply(session, event, false, fault) &&
           session->journal.record(session->journal.context, event, fault);
}

bool session_replay(struct session *session, enum event_kind kind, uint64_t trial,
                    struct unpacker *in, struct fault *fault) {
    struct event event = {.kind = kind, .trial = trial};
    bool ok = event_unpack(&event, session->spec.space.dimension, in, fault) &&
              apply(session, &event, true, fault);
    event_release_unpacked(&event);
    return ok;
}
