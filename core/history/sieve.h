// The front of a stream of results, and its hypervolume. However long the stream is, the memory
// goes with the size of the front, and the time per result grows only slowly with that.
#pragma once

#include "core/history/front.h"

// The point up to which a hypervolume is measured.
struct reference {
    double costs[SPACE_MAX_OBJECTIVES];
    // Each axis is measured in this power of two, so that no unit makes a product overflow.
    int exponents[SPACE_MAX_OBJECTIVES];
};

// A limit where there is one, or else the worst of the box plus its whole span.
struct reference reference_beyond(const struct front_extent *extent, const double *limits,
                                  size_t objectives);
// From a sieve's volume to the product of the objectives' own units. It stays finite.
double reference_volume_in_units(const struct reference *reference, double volume);

// It starts as a zeroed struct with its number of objectives.
struct sieve {
    size_t objectives;
    size_t count;
    size_t settled; // the first so many are a front, and the others wait
    size_t capacity;
    struct front_member *members; // in the order in which they came

    const struct reference *reference; // or NULL, and then no volume is measured
    double volume;
    double *gains; // or NULL: by id, the volume that results with that id added when they came
};

void sieve_free(struct sieve *sieve);
size_t sieve_memory(const struct sieve *sieve);

// These are false if there is no memory. The costs must be finite.
bool sieve_add(struct sieve *sieve, uint64_t id, const double *costs);
// Leaves only the front.
bool sieve_settle(struct sieve *sieve);
// Measures the volume of a settled sieve anew, and goes on with this reference.
bool sieve_measure(struct sieve *sieve, const struct reference *reference);

// A view of a settled sieve, for what needs neither the order of a front nor its work space.
struct front sieve_members(const struct sieve *sieve);
// As front_extent, of a settled sieve.
struct front_extent sieve_extent(const struct sieve *sieve, const double *limits);
