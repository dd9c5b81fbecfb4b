// Where a proposal may go: not to a setting that is tried or out, and not away from its pins.
#pragma once

#include "core/history/view.h"
#include "core/space/pins.h"

// Beyond this many trials out at once, looking at each costs more than it gains.
enum { OCCUPANCY_MOST_OUT = 256 };

struct occupancy {
    const struct history_view *history;
    const struct trial **out; // by draw, as of occupancy_look_around
    size_t out_count;
    const struct pins *pins; // of the proposal under way, or NULL
    double *point;           // work space
};

// False if there is no memory; free it even then.
bool occupancy_init(struct occupancy *occupancy, const struct history_view *history);
void occupancy_free(struct occupancy *occupancy);

// Finds the trials from `first_id` on that are out. One that many populations of later ones have
// overtaken is taken to be lost.
void occupancy_look_around(struct occupancy *occupancy, uint64_t first_id, size_t population);
// Of its setting, which changes if the trial is told with another.
uint64_t occupancy_hash_of_out(const struct occupancy *occupancy, size_t index);

// Makes any numbers the features of a setting that may be proposed, in place.
void occupancy_make_valid(const struct occupancy *occupancy, double *features);
// Whether a setting is neither out nor tried.
bool occupancy_is_new(const struct occupancy *occupancy, const double *features);
