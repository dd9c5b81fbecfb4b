// The compromise on a front. Among the members within the limits, each cost becomes a gap from 0,
// the best of theirs, to 1, the worst. The member whose largest weighted gap is least wins (the
// weighted Chebyshev distance), so no unit matters. If none is within the limits, gaps are measured
// over the whole front, and the member whose largest excess over a limit is least wins.
#pragma once

#include "core/history/front.h"
#include "core/history/goal.h"

// The preferences, in terms of costs.
struct wishes {
    size_t objectives;
    double limits[SPACE_MAX_OBJECTIVES];  // or NaN
    double weights[SPACE_MAX_OBJECTIVES]; // the largest is 1, unless all are 0
};

struct wishes wishes_of_goal(const struct goal *goal);
// As goal_front_costs, but the costs are finite, and a trial with a damaged setting has none.
bool compromise_costs(const struct goal *goal, const struct trial *trial, double *costs);

// Less is better, by the first of these that differs.
struct rank {
    float distance; // rounded, so that a tie in one unit is a tie in another
    float gap_sum;
    uint64_t id;
};

struct rank compromise_rank(const struct wishes *wishes, const struct front_extent *extent,
                            uint64_t id, const double *costs);
int rank_compare(const struct rank *a, const struct rank *b);
// The least distance under the extent `now` of any costs that had at least this one `before`.
float compromise_least_distance(const struct wishes *wishes, const struct front_extent *before,
                                float distance, const struct front_extent *now);

struct compromise {
    uint64_t id;  // 0 if the front is empty
    size_t count; // of the front
    size_t within_limits;
};

struct compromise compromise_of_front(const struct front *front, const struct wishes *wishes);
