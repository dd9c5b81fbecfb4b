// When a run ends, and when the session does.
#pragma once

#include "core/history/history.h"
#include "core/policy/progress.h"

#define STOP_MOST_SECONDS 1e9

struct stop_rules {
    double target;            // NaN: none
    uint64_t max_evaluations; // 0: none
    double tol_x;
    double tol_value;
    double max_seconds; // 0: none
};

struct stop_rules stop_rules_default(void);
tagged_walk stop_rules_fields;

// In milliseconds; 0 if there is none.
uint64_t stops_time_limit(const struct stop_rules *rules);
// Whether evaluations or time are limited, so that restarts need no limit of their own.
bool stops_have_budget(const struct stop_rules *rules);
// Whether the target is met, the budget spent or the time up. Each stops the session.
unsigned stops_of_session(const struct stop_rules *rules, const struct history *history);
// Why the run should end, by its values and by the state of its method.
unsigned stops_of_run(const struct stop_rules *rules, const struct space *space,
                      const struct progress *progress, const struct method *method,
                      const void *state);
// How many generations in a row may fail before the session stops.
uint64_t stops_failure_limit(const struct progress *progress, const struct method *method);
