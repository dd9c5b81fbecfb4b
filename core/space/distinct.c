#include "core/space/distinct.h"

#include "core/base/vector.h"
#include "core/space/polytope.h"

#include <math.h>
#include <stdlib.h>
#include <xxhash.h>

// Our choices for finding a free setting: one as near as may be, in a bounded time.
enum {
    NEARBY_TRIES = 24,              // random moves by one level
    RANDOM_TRIES = 96,              // in all; the later ones are ever bolder
    TRIES_PER_EXTRA_MOVE = 4,       // among those, so many tries add one more parameter to move
    LARGEST_SCANNED_GRID = 2000000, // when they all fail, a grid up to this size is scanned whole
};
// Each bolder try reaches so much further, and the last some 20,000 levels.
#define REACH_GROWTH 1.15

// Continuous values that are closer than this share of their spread differ only by rounding.
#define RESOLUTION 1e-6

// The table grows when it is half full, to so many slots per setting and some to start with.
enum { SLOTS_PER_SETTING = 4, EXTRA_SLOTS = 64 };

static uint64_t hash_of(const struct point_set *set, const struct space *space,
                        const double *point) {
    uint64_t hash = 0;
    for (size_t axis = 0; axis < space->dimension; axis++) {
        const struct parameter *parameter = space_axis_parameter(space, axis);
        double value = point[space->axes[axis].parameter];
        if (parameter->step == 0) {
            value = parameter_to_scale(parameter, value);
            value = round(value / (RESOLUTION * set->spread[axis]));
            value += 0.0; // turns -0 into 0, which has other bytes
        }
        hash = XXH3_64bits_withSeed(&value, sizeof value, hash);
    }
    return hash | 1; // never 0
}

bool space_samples_can_coincide(const struct space *space) {
    for (size_t axis = 0; !space->polytope && axis < space->numeric; axis++) {
        const struct parameter *parameter = space_axis_parameter(space, axis);
        if (parameter->step == 0 && !parameter_is_fixed(parameter)) {
            return false;
        }
    }
    return true;
}

// The slot that holds this hash, or else the free one where it belongs.
static uint64_t *find_slot(const struct point_set *set, uint64_t hash) {
    size_t at = (hash >> 1) % set->capacity; // the lowest bit is always 1
    while (set->slots[at] && set->slots[at] != hash) {
        at = (at + 1) % set->capacity;
    }
    return &set->slots[at];
}

static bool grow(struct point_set *set) {
    struct point_set grown = *set;
    grown.capacity = SLOTS_PER_SETTING * set->count + EXTRA_SLOTS;
    grown.slots = calloc(grown.capacity, sizeof *grown.slots);
    if (!grown.slots) {
        return false;
    }
    for (size_t i = 0; i < set->capacity; i++) {
        if (set->slots[i]) {
            *find_slot(&grown, set->slots[i]) = set->slots[i];
        }
    }
    free(set->slots);
    *set = grown;
    return true;
}

bool point_set_add(struct point_set *set, const struct space *space, const double *point,
                   struct fault *fault) {
    if (2 * set->count >= set->capacity && !grow(set)) {
        return FAIL_NO_MEMORY(fault);
    }
    uint64_t hash = hash_of(set, space, point);
    uint64_t *slot = find_slot(set, hash);
    if (*slot == 0) {
        *slot = hash;
        set->count++;
    }
    return true;
}

bool point_set_has(const struct point_set *set, const struct space *space, const double *point) {
    return set->count > 0 && *find_slot(set, hash_of(set, space, point));
}

void point_set_free(struct point_set *set) {
    free(set->slots);
    *set = (struct point_set){0};
}

// Any level within `reach` of this one but itself, picked by a uniform random number.
static double other_level(const struct parameter *parameter, double value, double reach,
                          double uniform) {
    double number = round(parameter_level_number(parameter, value));
    double below = fmin(reach, number - parameter_first_level(parameter));
    double above = fmin(reach, parameter_last_level(parameter) - number);
    double change = floor(uniform * (below + above)) - below; // from -below to above - 1
    return parameter_level(parameter, number + (change >= 0 ? change + 1 : change));
}

// Moves one random parameter by up to `reach` levels, to any other choice, or within its spread.
static void move_one(const struct space *space, const double *spread, double reach,
                     struct random_key *key, double *point) {
    double uniforms[2];
    random_uniforms(*key, uniforms, 2);
    key->part++;
    size_t axis = (size_t)(uniforms[0] * (double)space->dimension);
    const struct parameter *parameter = space_axis_parameter(space, axis);
    double *value = &point[space->axes[axis].parameter];
    if (parameter->step == 0) {
        double change = (2 * uniforms[1] - 1) * spread[axis];
        *value = parameter_from_scale(parameter, parameter_to_scale(parameter, *value) + change);
    } else if (axis < space->numeric) {
        *value = other_level(parameter, *value, reach, uniforms[1]);
    } else {
        *value = other_level(parameter, *value, (double)parameter->choice_count, uniforms[1]);
    }
}

// To the next level or choice on offer. Returns whether it had to start over from the first.
static bool advance_level(const struct parameter *parameter, double *value) {
    bool has_wrapped = false;
    do {
        double number = round(parameter_level_number(parameter, *value));
        bool wraps = number >= parameter_last_level(parameter);
        *value = parameter_level(parameter, wraps ? parameter_first_level(parameter) : number + 1);
        *value = parameter_nearest(parameter, *value);
        has_wrapped |= wraps;
    } while (parameter_has_dropped(parameter, *value));
    return has_wrapped;
}

void grid_advance(const struct space *space, double *point) {
    for (size_t axis = 0; axis < space->dimension; axis++) {
        const struct parameter *parameter = space_axis_parameter(space, axis);
        double *value = &point[space->axes[axis].parameter];
        if (parameter->step == 0) {
            continue;
        }
        if (!advance_level(parameter, value)) {
            return;
        }
    }
}

double grid_size(const struct space *space) {
    double size = 1;
    for (size_t axis = 0; axis < space->dimension; axis++) {
        const struct parameter *parameter = space_axis_parameter(space, axis);
        if (parameter->choices) {
            size *= (double)choices_offered(parameter->choices, parameter->choice_count);
        } else if (parameter->step > 0) {
            size *= parameter_last_level(parameter) - parameter_first_level(parameter) + 1;
        }
    }
    return size;
}

// Advances `point` to the next valid setting that is not in the set. False if there is none, or if
// the grid is too large to look.
static bool scan_grid(const struct point_set *set, const struct space *space, double *point) {
    double size = grid_size(space);
    if (!(size <= LARGEST_SCANNED_GRID)) {
        return false;
    }
    for (size_t left = (size_t)size; left > 0; left--) {
        grid_advance(space, point);
        if ((!space->polytope || polytope_holds(space, point)) &&
            !point_set_has(set, space, point)) {
            return true;
        }
    }
    return false;
}

// Neighbours first, then ever further afield, and at last the whole grid.
bool point_set_find_other(struct point_set *set, const struct space *space, const double *point,
                          struct random_key key, double *other) {
    if (set->is_full) {
        return false;
    }
    for (int attempt = 0; attempt < RANDOM_TRIES; attempt++) {
        int boldness = attempt > NEARBY_TRIES ? attempt - NEARBY_TRIES : 0;
        double reach = floor(pow(REACH_GROWTH, boldness));
        int moves = 1 + boldness / TRIES_PER_EXTRA_MOVE;
        // Under an equality, one parameter cannot move alone.
        if (space->polytope && attempt % 2 == 1) {
            moves++;
        }
        vector_copy(other, point, space->count);
        for (int move = 0; move < moves; move++) {
            move_one(space, set->spread, reach, &key, other);
        }
        space_make_valid(space, other);
        if (!point_set_has(set, space, other)) {
            return true;
        }
    }
    set->is_full = !scan_grid(set, space, other);
    return !set->is_full;
}
