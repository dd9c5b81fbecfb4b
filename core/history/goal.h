// What makes one result better than another. This is the only definition of "best".
#pragma once

#include "core/history/trial.h"

#include <float.h>
#include <math.h>

struct goal {
    const struct space *space;
    bool maximize;
    bool ranks;   // the results are ranks within their generations, and not values
    bool matches; // the best value is the one nearest to the target
    double target;
};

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

// Whether `trial` takes the place of `best`, which has the id 0 while there is none. Only a
// feasible trial does. Of equally good values the lower id wins, and of rankings the latest winner.
static inline bool goal_prefers(const struct goal *goal, const struct trial *trial,
                                const struct trial *best) {
    if (!trial_is_feasible(trial, goal->space)) {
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
