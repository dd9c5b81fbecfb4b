// Whether the archive's hypervolume still grows.
#pragma once

#include "core/pareto/archive.h"

// A zeroed struct knows of no growth yet.
struct archive_growth {
    // As of the last check.
    uint64_t results;
    double limits[SPACE_MAX_OBJECTIVES];
    double reference[SPACE_MAX_OBJECTIVES];
    double volume;

    bool is_known;
    double gain; // between the last two checks, in units of the front's box
};

// After so many results of the run.
void growth_check(struct archive_growth *growth, const struct archive *archive, uint64_t results);
// Under today's limits.
bool growth_is_below(const struct archive_growth *growth, const struct archive *archive,
                     double tolerance);

tagged_walk growth_fields;
