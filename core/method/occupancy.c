#include "core/method/occupancy.h"

#include "core/base/vector.h"
#include "core/space/features.h"

#include <stdlib.h>
#include <xxhash.h>

// In populations.
enum { PATIENCE = 16 };

bool occupancy_init(struct occupancy *occupancy, const struct history_view *history) {
    *occupancy = (struct occupancy){
        .history = history,
        .out = (const struct trial **)calloc(OCCUPANCY_MOST_OUT, sizeof *occupancy->out),
        .point = vector_new(history->space->count),
    };
    return occupancy->out && occupancy->point;
}

void occupancy_free(struct occupancy *occupancy) {
    free((void *)occupancy->out);
    free(occupancy->point);
}

void occupancy_look_around(struct occupancy *occupancy, uint64_t first_id, size_t population) {
    uint64_t latest = occupancy->history->latest_draw;
    uint64_t patience = PATIENCE * population;
    occupancy->out_count =
        history_view_out(occupancy->history, first_id, latest > patience ? latest - patience : 1,
                         occupancy->out, OCCUPANCY_MOST_OUT);
}

uint64_t occupancy_hash_of_out(const struct occupancy *occupancy, size_t index) {
    return XXH3_64bits(occupancy->out[index]->point,
                       occupancy->history->space->count * sizeof(double));
}

void occupancy_make_valid(const struct occupancy *occupancy, double *features) {
    const struct space *space = occupancy->history->space;
    features_make_valid(space, occupancy->point, features);
    if (occupancy->pins) {
        pins_apply(occupancy->pins, occupancy->point);
        features_of_point(space, occupancy->point, features);
    }
}

static bool is_out(const struct occupancy *occupancy, const double *features) {
    const struct space *space = occupancy->history->space;
    for (size_t i = 0; i < occupancy->out_count; i++) {
        features_of_point(space, occupancy->out[i]->point, occupancy->point);
        if (vector_equal(occupancy->point, features, space->dimension)) {
            return true;
        }
    }
    return false;
}

bool occupancy_is_new(const struct occupancy *occupancy, const double *features) {
    const struct history_view *history = occupancy->history;
    return history_view_find(history, features, history->count) == history->count &&
           !is_out(occupancy, features);
}
