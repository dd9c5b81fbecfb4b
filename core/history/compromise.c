#include "core/history/compromise.h"

// Around a target of 7.4, 7.35 is within a limit of 7.45, though their distances round differently.
static double rounding_of_limit(const struct goal *goal, size_t k) {
    double target = goal->objectives[k].target;
    return isfinite(target) ? 2 * DBL_EPSILON * (fabs(target) + fabs(goal->preferences->limits[k]))
                            : 0;
}

struct wishes wishes_of_goal(const struct goal *goal) {
    const struct preferences *preferences = goal->preferences;
    struct wishes wishes = {.objectives = goal->space->objectives};
    double heaviest = DBL_MIN;
    for (size_t k = 0; k < wishes.objectives; k++) {
        heaviest = fmax(heaviest, preferences->weights[k]);
    }
    for (size_t k = 0; k < wishes.objectives; k++) {
        wishes.limits[k] = goal_cost_limit(goal, k) + rounding_of_limit(goal, k);
        wishes.weights[k] = preferences->weights[k] / heaviest;
    }
    return wishes;
}

bool compromise_costs(const struct goal *goal, const struct trial *trial, double *costs) {
    if (!goal_front_costs(goal, trial, costs) || !space_can_hold(goal->space, trial->point)) {
        return false;
    }
    for (size_t k = 0; k < goal->space->objectives; k++) {
        costs[k] = fmin(costs[k], DBL_MAX);
    }
    return true;
}

// Halves cannot overflow.
static double half_span(const struct front_extent *extent, size_t k) {
    return extent->worst[k] / 2 - extent->best[k] / 2;
}

static double gap(const struct front_extent *extent, size_t k, double from, double cost) {
    double half = half_span(extent, k);
    return half > 0 ? (cost / 2 - from / 2) / half : 0;
}

// An objective's part in the distance is its gap from the origin times the weight.
struct measure {
    double origin;
    double weight;
};

static struct measure measure_of(const struct wishes *wishes, const struct front_extent *extent,
                                 size_t k) {
    if (extent->count > 0) {
        return (struct measure){extent->best[k], wishes->weights[k]};
    }
    return isnan(wishes->limits[k]) ? (struct measure){extent->best[k], 0}
                                    : (struct measure){wishes->limits[k], 1};
}

static double part_in_distance(const struct wishes *wishes, const struct front_extent *extent,
                               size_t k, double cost) {
    struct measure measure = measure_of(wishes, extent, k);
    return measure.weight > 0 ? measure.weight * gap(extent, k, measure.origin, cost) : 0;
}

static float rounded(double number) {
    return (float)fmax(-FLT_MAX, fmin(number, FLT_MAX));
}

struct rank compromise_rank(const struct wishes *wishes, const struct front_extent *extent,
                            uint64_t id, const double *costs) {
    double distance = 0;
    double gap_sum = 0;
    for (size_t k = 0; k < wishes->objectives; k++) {
        distance = fmax(distance, part_in_distance(wishes, extent, k, costs[k]));
        gap_sum += gap(extent, k, extent->best[k], costs[k]);
    }
    return (struct rank){rounded(distance), rounded(gap_sum), id};
}

int rank_compare(const struct rank *a, const struct rank *b) {
    if (a->distance != b->distance) {
        return a->distance < b->distance ? -1 : 1;
    }
    if (a->gap_sum != b->gap_sum) {
        return a->gap_sum < b->gap_sum ? -1 : 1;
    }
    return (a->id > b->id) - (a->id < b->id);
}

// Such costs reach that distance in some objective, which takes at least a certain cost there.
float compromise_least_distance(const struct wishes *wishes, const struct front_extent *before,
                                float distance, const struct front_extent *now) {
    double unrounded = nextafterf(distance, 0);
    double least = unrounded > 0 ? INFINITY : 0;
    for (size_t k = 0; k < wishes->objectives; k++) {
        struct measure measure = measure_of(wishes, before, k);
        if (measure.weight > 0 && half_span(before, k) > 0) {
            double half_cost =
                measure.origin / 2 + unrounded / measure.weight * half_span(before, k);
            least = fmin(least, part_in_distance(wishes, now, k, 2 * half_cost));
        }
    }
    return rounded(least);
}

struct compromise compromise_of_front(const struct front *front, const struct wishes *wishes) {
    if (front->count == 0) {
        return (struct compromise){0};
    }
    struct front_extent extent = front_extent(front, wishes->limits);
    struct rank best = {.distance = INFINITY};
    for (size_t i = 0; i < front->count; i++) {
        const struct front_member *member = &front->members[i];
        if (extent.count == 0 ||
            costs_are_within(member->costs, wishes->limits, wishes->objectives)) {
            struct rank rank = compromise_rank(wishes, &extent, member->id, member->costs);
            best = rank_compare(&rank, &best) < 0 ? rank : best;
        }
    }
    return (struct compromise){best.id, front->count, extent.count};
}
