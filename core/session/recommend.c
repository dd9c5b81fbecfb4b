// The setting to use: the search's estimate of the optimum, or else the best trial that is valid
// today. With several objectives, the best is the compromise.
#include "core/base/vector.h"
#include "core/session/session.h"
#include "core/session/state.h"

#include <stdlib.h>

// Its id is 0 if there is none. NULL on failure.
static const struct trial *find_best_valid(struct session *session, struct fault *fault) {
    const struct record *record = &session->record;
    const struct trial *best = record->history.best;
    if (!best->id || record_is_valid_today(record, best)) {
        return best;
    }
    if (!session->best_valid) {
        session->best_valid = trial_new(&record->spec.space);
        if (!(session->best_valid || FAIL_NO_MEMORY(fault)) ||
            !record_find_best(record, record_is_valid_today, session->best_valid, fault)) {
            session_forget_best_valid(session);
        }
    }
    return session->best_valid;
}

// Before the first ask the method has learned nothing. Under measured constraints its centre
// converges onto an active one from either side, and may not meet it.
static bool has_only_trials_to_go_by(const struct record *record) {
    return !generation_has_drawn(&record->generation) || record->spec.method->keeps_best ||
           record->spec.space.measured > 0;
}

// A run that has just begun does not know yet that the best trial is only the luckiest, or the
// latest winner of a ranking. Nor does it know that an earlier run has averaged the noise out.
static struct method_advice advice_for_session(const struct search *search) {
    const struct history *history = &search->record->history;
    struct method_advice advice = search_advice(search);
    bool misjudges_noise =
        (search->has_seen_noise && !advice.sees_noise) ||
        (search->record->spec.handles_noise && advice.recommendation == RECOMMEND_BEST_TRIAL);
    bool centre_is_safe =
        history->counts[TRIAL_FAILED] == 0 && search->record->spec.space.measured == 0;
    if (history->goal.ranks || (misjudges_noise && centre_is_safe)) {
        advice.recommendation = RECOMMEND_CENTRE;
    }
    return advice;
}

// The way through search coordinates leaves a setting on a bound a rounding error short of it.
static void snap_to_bounds(const struct space *space, double *point) {
    for (size_t i = 0; !space->polytope && i < space->count; i++) {
        const struct parameter *parameter = &space->parameters[i];
        double bound =
            point[i] - parameter->min < parameter->max - point[i] ? parameter->min : parameter->max;
        if (fabs(point[i] - bound) < 8 * DBL_EPSILON * fabs(bound)) {
            point[i] = bound;
        }
    }
}

static bool fetch_point(const struct record *record, uint64_t id, double *point,
                        struct fault *fault) {
    struct trial *trial = record_fetch(record, id, false, fault);
    if (trial) {
        vector_copy(point, trial->point, record->spec.space.count);
    }
    bool ok = trial;
    free(trial);
    return ok;
}

// Before the first ask, the default search has not looked at the results that were brought along.
// The best of them may be the luckiest, or a slip. On a coarse grid it may as well be a real jump.
static bool recommend_among_earlier_data(struct session *session, double *point,
                                         struct fault *fault) {
    const struct record *record = &session->record;
    uint64_t id = 0;
    if (!record->spec.method->advise || generation_has_drawn(&record->generation) ||
        gp_space_is_coarse(&record->spec.space)) {
        return true;
    }
    return session_rate_trials(session, &id, fault) &&
           (id == 0 || fetch_point(record, id, point, fault));
}

static bool recommend_for_one(struct session *session, double *point, struct fault *fault) {
    const struct record *record = &session->record;
    const struct search *search = session->search;
    const struct space *space = &record->spec.space;
    const struct trial *best = find_best_valid(session, fault);
    if (!best) {
        return false;
    }
    const double *centre = NULL;
    struct method_advice advice = advice_for_session(search);
    if (advice.recommendation == RECOMMEND_ADVISED && generation_has_drawn(&record->generation)) {
        centre = advice.setting;
    } else if ((advice.recommendation == RECOMMEND_CENTRE && !has_only_trials_to_go_by(record)) ||
               !record->history.best->id) {
        centre = estimates_choose(&search->estimates, search->progress.latest.median,
                                  search->method->centre(search->state), best->id);
    }
    if (centre) {
        space_to_point(space, centre, point);
        snap_to_bounds(space, point);
        return true;
    }
    // If no trial is valid today, the setting that is nearest to the best is all there is.
    vector_copy(point, best->id ? best->point : record->history.best->point, space->count);
    bool ok = recommend_among_earlier_data(session, point, fault);
    space_make_valid(space, point);
    return ok;
}

bool session_recommend_trial(struct session *session, uint64_t *id, struct fault *fault) {
    *id = 0;
    if (session_is_noisy(session) && !session_estimate_compromise(session, id, fault)) {
        return false;
    }
    struct compromise compromise = {.id = *id};
    bool ok = *id || session_compromise(session, FRONT_OF_VALID_TODAY, &compromise, fault);
    *id = compromise.id;
    return ok;
}

// If no trial is valid today, the setting that is nearest to the compromise is all there is.
static bool recommend_for_several(struct session *session, double *point, struct fault *fault) {
    const struct space *space = &session->record.spec.space;
    struct compromise chosen;
    if (!session_recommend_trial(session, &chosen.id, fault) ||
        (chosen.id == 0 && !session_compromise(session, FRONT_OF_ALL, &chosen, fault))) {
        return false;
    }
    if (chosen.id == 0) {
        space_to_point(space, session->search->method->centre(session->search->state), point);
        snap_to_bounds(space, point);
        return true;
    }
    bool ok = fetch_point(&session->record, chosen.id, point, fault);
    space_make_valid(space, point);
    return ok;
}

bool session_recommend(struct session *session, double *point, struct fault *fault) {
    return session->record.spec.space.objectives > 0 ? recommend_for_several(session, point, fault)
                                                     : recommend_for_one(session, point, fault);
}
