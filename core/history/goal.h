// What makes one result better than another. This is the only definition of "best".
#pragma once

#include "core/history/trial.h"

#include <float.h>
#include <math.h>

struct objective {
    char *name; // or NULL
    char *unit; // or NULL
    bool maximize;
    double target; // the value to match; NaN where it is minimised or maximised
};

// What the user wants of several objectives.
struct preferences {
    double limits[SPACE_MAX_OBJECTIVES]; // the worst value still of interest, or NaN
    double weights[SPACE_MAX_OBJECTIVES];
};

struct goal {
    const struct space *space;
    bool maximize;
    bool ranks;   // the results are ranks within their generations, and not values
    bool matches; // the best value is the one nearest to the target
    double target;

    // With several objectives, each has a goal of its own, and no single trial is the best.
    const struct objective *objectives;
    const struct preferences *preferences;
};

static inline struct goal goal_of_objective(const struct goal *goal, size_t index) {
    const struct objective *objective = &goal->objectives[index];
    return (struct goal){.space = goal->space,
                         .maximize = objective->maximize,
                         .matches = isfinite(objective->target),
                         .target = objective->target};
}

// Of two values, the better has less of this.
static inline double goal_shortfall(const struct goal *goal, double value) {
    if (goal->matches) {
        return fabs(value - goal->target);
    }
    return goal->maximize ? -value : value;
}

// A value as something to minimise. The distance from a target is squared, so that the cost has no
// kink at its minimum. It stays finite, since an infinite cost stands for a failure.
static inline double goal_cost(const struct goal *goal, double value) {
    double shortfall = goal_shortfall(goal, value);
    return goal->matches ? fmin(shortfall * shortfall, DBL_MAX) : shortfall;
}

// The way back. Not for a goal that matches, where two values have each cost.
static inline double goal_value(const struct goal *goal, double cost) {
    return goal->maximize ? -cost : cost;
}

// Whether a value is at least as good as `enough`, which may be NaN. Around a target of 7.4, 7.35
// is as good as 7.45, though their distances round differently.
static inline bool goal_is_reached(const struct goal *goal, double value, double enough) {
    double rounding = goal->matches ? 2 * DBL_EPSILON * (fabs(goal->target) + fabs(enough)) : 0;
    return goal_shortfall(goal, value) <= goal_shortfall(goal, enough) + rounding;
}

// On the front, the cost of an objective is its shortfall. It is NaN for NaN.
static inline double goal_front_cost(const struct goal *goal, size_t index, double reading) {
    struct goal own = goal_of_objective(goal, index);
    return goal_shortfall(&own, reading);
}

// An objective's limit as such a cost, or NaN.
static inline double goal_cost_limit(const struct goal *goal, size_t index) {
    return goal_front_cost(goal, index, goal->preferences->limits[index]);
}

// Whether a trial can be on the front: it is feasible, and lacks no reading.
static inline bool goal_front_costs(const struct goal *goal, const struct trial *trial,
                                    double *costs) {
    bool is_eligible = trial_is_feasible(trial, goal->space);
    for (size_t k = 0; is_eligible && k < goal->space->objectives; k++) {
        costs[k] = goal_front_cost(goal, k, trial_objectives(trial, goal->space)[k]);
        is_eligible = !isnan(costs[k]);
    }
    return is_eligible;
}

// Whether `trial` takes the place of `best`, which has the id 0 while there is none. Only a
// feasible trial does. Of equally good values the lower id wins, and of rankings the latest winner.
static inline bool goal_prefers(const struct goal *goal, const struct trial *trial,
                                const struct trial *best) {
    if (goal->space->objectives > 0 || !trial_is_feasible(trial, goal->space)) {
        return false;
    }
    if (goal->ranks) {
        return trial->value == 1;
    }
    double shortfall = goal_shortfall(goal, trial->value);
    double least = goal_shortfall(goal, best->value);
    return !best->id || shortfall < least || (shortfall == least && trial->id < best->id);
}

// Makes `best` a copy of the trial if that is the better of the two, and says whether it was.
static inline bool goal_keep_better(const struct goal *goal, const struct trial *trial,
                                    struct trial *best) {
    bool is_better = goal_prefers(goal, trial, best);
    if (is_better) {
        trial_copy(best, trial, goal->space);
    }
    return is_better;
}
