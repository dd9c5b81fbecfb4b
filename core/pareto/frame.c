#include "core/pareto/frame.h"

#include "core/base/size.h"
#include "core/base/vector.h"

// While nothing is within the limits, they are moved this much past the nearest member.
#define LIMIT_LEEWAY 0.1
// Until the front has a span of its own, it is taken to be this share of a typical gap.
#define FIRST_SPAN 0.5
enum { SAMPLED_RESULTS = 64 };

// From the best cost to the median of the latest that are worse. A front of a few members says
// little of how far it will reach.
static double typical_gap(const struct history_view *history, size_t objective, double best) {
    double gaps[SAMPLED_RESULTS];
    size_t count = 0;
    for (size_t i = history->count; i-- > 0 && count < SAMPLED_RESULTS;) {
        gaps[count] =
            goal_front_cost(history->goal, objective, history->objective_readings[objective][i]) -
            best;
        count += gaps[count] > 0 && gaps[count] < SPACE_LARGEST;
    }
    return count ? vector_median(gaps, count) : fmax(1, fabs(best));
}

// In units: by how much the nearest member misses the limits.
static double least_miss(const struct frame *frame, const struct front *front,
                         const double *limits) {
    double least = INFINITY;
    for (size_t i = 0; i < front->count; i++) {
        double miss = -INFINITY;
        for (size_t k = 0; k < front->objectives; k++) {
            miss = fmax(miss, (front->members[i].costs[k] - limits[k]) / frame->units[k]);
        }
        least = fmin(least, miss);
    }
    return least;
}

struct frame frame_around(const struct front *front, const struct history_view *history,
                          double margin) {
    double limits[SPACE_MAX_OBJECTIVES] = {0};
    double edges[SPACE_MAX_OBJECTIVES] = {0};
    for (size_t k = 0; k < front->objectives; k++) {
        limits[k] = goal_cost_limit(history->goal, k);
        edges[k] = fmin(limits[k], front_chasm_edge(front, k));
    }
    struct front_extent extent = front_extent(front, edges);
    size_t members = extent.count ? extent.count : front->count;
    struct frame frame = {0};
    for (size_t k = 0; k < front->objectives; k++) {
        double span = extent.worst[k] - extent.best[k];
        frame.best[k] = extent.best[k];
        frame.units[k] = members > front->objectives && span > 0
                             ? span
                             : fmax(span, FIRST_SPAN * typical_gap(history, k, extent.best[k]));
    }
    double miss = least_miss(&frame, front, limits);
    double leeway = miss < 0 ? 0 : miss + LIMIT_LEEWAY;
    for (size_t k = 0; k < front->objectives; k++) {
        frame.reference[k] = isnan(limits[k]) ? extent.worst[k] + margin * frame.units[k]
                                              : limits[k] + leeway * frame.units[k];
    }
    return frame;
}

double frame_volume(const struct frame *frame, size_t objectives) {
    double volume = 1;
    for (size_t k = 0; k < objectives; k++) {
        volume *= frame->units[k];
    }
    return volume;
}

double frame_shortfall(const struct frame *frame, const struct front *front, const double *costs) {
    double shortfall = 0;
    double per_unit[SPACE_MAX_OBJECTIVES] = {0};
    for (size_t k = 0; k < front->objectives; k++) {
        per_unit[k] = 1 / frame->units[k];
        shortfall = fmax(shortfall, (costs[k] - frame->reference[k]) * per_unit[k]);
    }
    for (size_t i = front_position_after(front, costs[0]); i-- > 0;) {
        double lead = INFINITY;
        for (size_t k = 0; k < front->objectives; k++) {
            double gap = (costs[k] - front->members[i].costs[k]) * per_unit[k];
            lead = gap < lead ? gap : lead;
        }
        shortfall = lead > shortfall ? lead : shortfall;
    }
    return shortfall;
}
