// Keeps settings from being handed out twice, in a space with steps or choices throughout.
#pragma once

#include "core/base/random.h"
#include "core/space/space.h"

// A set of points, by their hashes. A zeroed struct is empty.
struct point_set {
    uint64_t *slots;
    size_t capacity;
    size_t count;
    bool is_full; // no valid point outside it could be found
};

bool point_set_add(struct point_set *set, const struct space *space, const double *point,
                   struct fault *fault);
bool point_set_has(const struct point_set *set, const struct space *space, const double *point);
void point_set_free(struct point_set *set);

// Writes a valid point near `point` that is not in the set to `other`. False if it finds none.
bool variety_find_other(struct point_set *set, const struct space *space, const double *point,
                        struct random_key key, double *other);
