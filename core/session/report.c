// Where a session stands.
#include "core/base/vector.h"
#include "core/session/state.h"

#include <math.h>

uint64_t session_evaluations(const struct session *session) {
    return session->counts[TRIAL_COMPLETED] + session->counts[TRIAL_FAILED] - session->unasked;
}

// Corrections can take back evaluations of earlier runs.
uint64_t session_run_evaluations(const struct session *session) {
    uint64_t all = session_evaluations(session);
    return all > session->run.evaluations_before ? all - session->run.evaluations_before : 0;
}

unsigned session_goal_reasons(const struct session *session, const struct stop_rules *stop) {
    const struct spec *spec = &session->spec;
    unsigned reasons = 0;
    if (session->best->id && !session->ranks &&
        spec_cost(spec, session->best->value) <= spec_cost(spec, stop->target)) {
        reasons |= STOP_TARGET;
    }
    if (stop->max_evaluations && session_evaluations(session) >= stop->max_evaluations) {
        reasons |= STOP_MAX_EVALUATIONS;
    }
    return reasons;
}

unsigned session_stop_reasons(const struct session *session) {
    return session_goal_reasons(session, &session->spec.revision.stop) | session->run.stop_reasons;
}

struct session_status session_status(const struct session *session) {
    struct session_status status = {
        .stop_reasons = session_stop_reasons(session),
        .generation = session->generation.number,
        .restarts = session->restarts,
        .population = session->spec.method->batch_size ? session_generation_size(session)
                                                       : session->generation.population,
        .evaluations = session_evaluations(session),
        .unasked = session->unasked,
        .ranks = session->ranks,
        .repeats = session->run.noise.repeats,
        .multipliers = session->run.lagrangian.multipliers,
        .misled = session->run.misleading > 0,
        .can_hand_out = session_available(session) > 0,
        .next_deadline = session->leased ? session->next_deadline : INT64_MAX,
        .best = session->best->id ? session->best : NULL,
    };
    for (size_t i = 0; i < TRIAL_STATUS_COUNT; i++) {
        status.trials[i] = session->counts[i];
    }
    return status;
}

// Runs compete on the median of their last generation, which one lucky result cannot move.
void session_recommend(const struct session *session, double *point) {
    const struct run *run = &session->run;
    // The mean converges onto an active constraint from either side, and may not meet it.
    if ((!session_has_asked(session) || session->spec.method->keeps_best ||
         session->spec.space.measured > 0) &&
        session->best->id) {
        vector_copy(point, session->best->point, session->spec.space.count);
        space_make_valid(&session->spec.space, point);
        return;
    }
    bool earlier_is_better =
        isfinite(session->earlier_cost) && !(run->progress.latest.median <= session->earlier_cost);
    const double *centre = earlier_is_better ? session->earlier_centre
                                             : session->spec.method->centre(run->method_state);
    space_to_point(&session->spec.space, centre, point);
}

void session_report(struct session *session, struct method_report *report) {
    session->spec.method->report(session->run.method_state, report);
}

double session_covariance(const struct session *session, size_t row, size_t column) {
    return session->spec.method->covariance(session->run.method_state, row, column);
}
