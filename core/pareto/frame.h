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

// Without a limit, the reference lies a margin beyond the front, in units. A wide one makes the
// ends of the front count, and so extends it. A narrow one fills it in.
#define FRAME_WIDE_MARGIN 1.0
#define FRAME_NARROW_MARGIN 0.15

// The front must not be empty.
struct frame frame_around(const struct front *front, const struct history_view *history,
                          double margin);
// The volume of one unit in each objective.
double frame_volume(const struct frame *frame, size_t objectives);
// How many units these costs have to fall, in every objective at once, to add to the hypervolume.
double frame_shortfall(const struct frame *frame, const struct front *front, const double *costs);
