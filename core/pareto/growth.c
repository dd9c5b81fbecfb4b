#include "core/pareto/growth.h"

#include "core/base/vector.h"
#include "core/history/hypervolume.h"

enum { RESULTS_PER_CHECK = 200, RESULTS_PER_CHECK_AND_VARIABLE = 50 };

static double limit_of(const struct archive *archive, size_t objective) {
    return fmin(goal_cost_limit(archive->history->goal, objective), INFINITY);
}

static bool has_same_limits(const struct archive_growth *growth, const struct archive *archive) {
    size_t same = 0;
    while (same < archive->front.objectives && growth->limits[same] == limit_of(archive, same)) {
        same++;
    }
    return same == archive->front.objectives;
}

void growth_check(struct archive_growth *growth, const struct archive *archive, uint64_t results) {
    const struct front *front = &archive->front;
    uint64_t interval =
        RESULTS_PER_CHECK + RESULTS_PER_CHECK_AND_VARIABLE * archive->history->space->dimension;
    if (front->count == 0 || results < growth->results + interval) {
        return;
    }
    struct frame frame = archive_frame(archive);
    growth->is_known = growth->results > 0 && has_same_limits(growth, archive);
    growth->gain = (hypervolume(front, growth->reference) - growth->volume) /
                   frame_volume(&frame, front->objectives);
    growth->results = results;
    for (size_t k = 0; k < front->objectives; k++) {
        growth->limits[k] = limit_of(archive, k);
    }
    vector_copy(growth->reference, frame.reference, front->objectives);
    growth->volume = hypervolume(front, frame.reference);
}

bool growth_is_below(const struct archive_growth *growth, const struct archive *archive,
                     double tolerance) {
    return growth->is_known && has_same_limits(growth, archive) && growth->gain < tolerance;
}

void growth_fields(void *state, struct tagged *fields) {
    struct archive_growth *growth = state;
    tagged_count(fields, 1, &growth->results);
    tagged_reals(fields, 2, growth->limits, SPACE_MAX_OBJECTIVES);
    tagged_reals(fields, 3, growth->reference, SPACE_MAX_OBJECTIVES);
    tagged_real(fields, 4, &growth->volume);
    tagged_bool(fields, 5, &growth->is_known);
    tagged_real(fields, 6, &growth->gain);
}
