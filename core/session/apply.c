// What each event does to a session. Nothing here decides anything.
#include "core/base/vector.h"
#include "core/session/state.h"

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
    // The small runs of BIPOP come on top of the most restarts.
    session->automatic_restarts += event->restart.automatic && !event->restart.plan.budget;
    uint64_t spent = session_run_evaluations(session);
    if (run->plan.budget) {
        session->spent_small += spent;
    } else {
        session->large_population = run->plan.population;
        session->large_run_evaluations = spent;
        session->spent_large += session->restarts > 1 ? spent : 0;
    }
    return session_begin_run(session, &event->restart.plan, fault);
}

static bool apply(struct session *session, struct event *event, bool replaying,
                  struct fault *fault) {
    switch (event->kind) {
    case EVENT_ASK:
        return session_apply_ask(session, event, replaying, fault);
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
        return session_apply_revision(session, &event->revision, fault);
    case EVENT_UNASKED:
        return session_apply_unasked(session, event, fault);
    case EVENT_WARM_START:
        return session_apply_warm_start(session, fault);
    case EVENT_OBSERVATION:
        return session_apply_observation(session, fault);
    case EVENT_CORRECTION:
        return session_apply_correction(session, event, fault);
    case EVENT_RELEARN:
        return session_apply_relearn(session, event, fault);
    case EVENT_KIND_COUNT:
        break;
    }
    return FAIL_DAMAGED(fault, "The record has an event of an unknown kind.");
}

bool session_emit(struct session *session, struct event *event, struct fault *fault) {
    return apply(session, event, false, fault) &&
           session->journal.record(session->journal.context, event, fault);
}

bool session_blame_record(struct fault *fault) {
    if (fault->kind < FAULT_DAMAGED) {
        struct fault cause = *fault;
        (void)FAIL_DAMAGED(fault, "The record holds what cannot be: %s", cause.detail);
    }
    return false;
}

bool session_replay(struct session *session, enum event_kind kind, uint64_t trial,
                    struct unpacker *in, struct fault *fault) {
    struct event event = {.kind = kind, .trial = trial};
    bool ok = event_unpack(&event, &session->spec.space, in, fault) &&
              apply(session, &event, true, fault);
    event_release_unpacked(&event);
    return ok || session_blame_record(fault);
}
