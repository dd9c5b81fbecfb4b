// A Pareto front: results of which none beats another. One beats ("dominates") another if none of
// its costs is higher and one is lower.
#pragma once

#include "core/space/space.h"

#include <stdint.h>

struct front_member {
    uint64_t id; // whatever its owner knows it by
    double costs[SPACE_MAX_OBJECTIVES];
};

// It starts as a zeroed struct with its number of objectives. Members may have equal costs.
struct front {
    size_t objectives;
    size_t count;
    size_t capacity;
    struct front_member *members; // by rising first cost; behind them, work space for hypervolume.h
};

void front_free(struct front *front);
size_t front_memory(const struct front *front);

bool costs_beat(const double *costs, const double *others, size_t objectives);
// Whether a member beats these costs.
bool front_beats(const struct front *front, const double *costs);
// The position of the first member whose first cost is higher than this.
size_t front_position_after(const struct front *front, double first_cost);

// Adds a result unless it is beaten, and drops the members that it beats. False if there is no
// memory.
bool front_add(struct front *front, uint64_t id, const double *costs);
void front_remove(struct front *front, size_t position);

// Users report a broken trial as a huge number, which stays on the front if its other readings are
// good. This finds the highest cost in one objective below such a chasm, or else +infinity.
double front_chasm_edge(const struct front *front, size_t objective);

// A box around the members that lie within the limits, which are costs, or NaN where there is none.
struct front_extent {
    size_t count; // of those members; if it is 0 the box is around all of them
    double best[SPACE_MAX_OBJECTIVES];
    double worst[SPACE_MAX_OBJECTIVES];
};

bool costs_are_within(const double *costs, const double *limits, size_t objectives);
// The front must not be empty.
struct front_extent front_extent(const struct front *front, const double *limits);
