// The part of the objectives' space that the search works on: the reference point of its
// hypervolume, and a unit for each objective. So their scales need no setting.
#pragma once

#include "core/history/front.h"
#include "core/history/view.h"

struct frame {
    double best[SPACE_MAX_OBJECTIVES];
    double units[SPACE_MAX_OBJECTIVES]; // the span of the front, and never 0
    double reference[SPACE_MAX_OBJECTIVES];
};

// The front must not be empty.
struct frame frame_around(const struct front *front, const struct history_view *history);
// The same, with the reference so many units beyond the front where there is no limit.
struct frame frame_with_margin(const struct front *front, const struct history_view *history,
                               double margin);
// The volume of one unit in each objective.
double frame_volume(const struct frame *frame, size_t objectives);
// How many units these costs have to fall, in every objective at once, to add to the hypervolume.
double frame_shortfall(const struct frame *frame, const struct front *front, const double *costs);
