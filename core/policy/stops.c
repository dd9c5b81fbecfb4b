#include "core/policy/stops.h"

#include <math.h>

// Both tolerances are pycma's.
struct stop_rules stop_rules_default(void) {
    return (struct stop_rules){.target = NAN, .tol_x = 1e-11, .tol_value = 1e-11};
}

void stop_rules_fields(void *state, struct tagged *fields) {
    struct stop_rules *rules = state;
    tagged_real(fields, 1, &rules->target);
    tagged_count(fields, 2, &rules->max_evaluations);
    tagged_real(fields, 3, &rules->tol_x);
    tagged_real(fields, 4, &rules->tol_value);
    tagged_real(fields, 5, &rules->max_seconds);
    tagged_require(fields, rules->max_seconds >= 0 && rules->max_seconds <= STOP_MOST_SECONDS);
}

uint64_t stops_time_limit(const struct stop_rules *rules) {
    return (uint64_t)ceil(1000 * rules->max_seconds);
}

bool stops_have_budget(const struct stop_rules *rules) {
    return rules->max_evaluations || rules->max_seconds > 0;
}

unsigned stops_of_session(const struct stop_rules *rules, const struct history *history) {
    const struct goal *goal = &history->goal;
    unsigned reasons = 0;
    if (history->best->id && !goal->ranks &&
        goal_is_reached(goal, history->best->value, rules->target)) {
        reasons |= STOP_TARGET;
    }
    if (rules->max_evaluations && history_evaluations(history) >= rules->max_evaluations) {
        reasons |= STOP_MAX_EVALUATIONS;
    }
    if (rules->max_seconds > 0 && history->elapsed >= stops_time_limit(rules)) {
        reasons |= STOP_MAX_SECONDS;
    }
    return reasons;
}

// A sequential method that backs away from a region of failures takes dozens of steps over it.
uint64_t stops_failure_limit(const struct progress *progress, const struct method *method) {
    return method_is_sequential(method) && progress->generations > 0
               ? PROGRESS_MAX_FAILED_STEPS
               : PROGRESS_MAX_FAILED_GENERATIONS;
}

unsigned stops_of_run(const struct stop_rules *rules, const struct space *space,
                      const struct progress *progress, const struct method *method,
                      const void *state) {
    unsigned reasons = progress_stop_reasons(progress, rules->tol_value);
    if (method->judges_itself) {
        reasons &= STOP_ALL_FAILED;
    }
    // A run that could end before its first generation would restart without end.
    if (progress->generations > 0 && method->stop_reasons) {
        reasons |=
            method->stop_reasons(state, (struct method_tolerances){rules->tol_x, rules->tol_value});
    }
    if (reasons & STOP_ALL_FAILED && method_is_sequential(method)) {
        // Steps that shrank to nothing among failures have not converged.
        bool has_ended = reasons != STOP_ALL_FAILED ||
                         progress->failed_generations >= stops_failure_limit(progress, method);
        reasons = has_ended ? STOP_ALL_FAILED : 0;
    }
    // With steps throughout, small steps say nothing until the neighbours have been tried.
    if (space_is_discrete(space) && !progress->is_stale) {
        reasons &= ~(unsigned)STOP_TOL_X;
    }
    return reasons;
}
