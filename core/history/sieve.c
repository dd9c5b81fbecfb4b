#include "core/history/sieve.h"

#include "core/base/vector.h"
#include "core/history/cost_tree.h"
#include "core/history/hypervolume.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

// Results wait until they are as many as the front and these, which pays for building a tree.
enum { LEAST_BATCH = 1024, FIRST_CAPACITY = 16 };

struct reference reference_beyond(const struct front_extent *extent, const double *limits,
                                  size_t objectives) {
    struct reference reference = {0};
    for (size_t k = 0; k < objectives; k++) {
        double beyond = extent->worst[k] + (extent->worst[k] - extent->best[k]);
        reference.costs[k] = fmin(isnan(limits[k]) ? beyond : limits[k], DBL_MAX);
        (void)frexp(reference.costs[k] / 2 - extent->best[k] / 2, &reference.exponents[k]);
    }
    return reference;
}

double reference_volume_in_units(const struct reference *reference, double volume) {
    int exponent = 0;
    for (size_t k = 0; k < SPACE_MAX_OBJECTIVES; k++) {
        exponent += reference->exponents[k];
    }
    return fmin(ldexp(volume, exponent), DBL_MAX);
}

void sieve_free(struct sieve *sieve) {
    free(sieve->members);
    *sieve = (struct sieve){.objectives = sieve->objectives};
}

size_t sieve_memory(const struct sieve *sieve) {
    return sieve->capacity * sizeof *sieve->members;
}

static void rescale(const struct sieve *sieve, double *costs) {
    const struct reference *reference = sieve->reference;
    for (size_t k = 0; k < sieve->objectives; k++) {
        costs[k] = ldexp(fmin(costs[k], reference->costs[k]), -reference->exponents[k]);
    }
}

static void add_gain(struct sieve *sieve, struct front_member member, struct front *rivals) {
    for (size_t k = 0; k < sieve->objectives; k++) {
        if (member.costs[k] >= sieve->reference->costs[k]) {
            return;
        }
    }
    struct reference corner = *sieve->reference;
    rescale(sieve, corner.costs);
    rescale(sieve, member.costs);
    for (size_t i = 0; i < rivals->count; i++) {
        rescale(sieve, rivals->members[i].costs);
    }
    double gain = hypervolume_gain(rivals, member.costs, corner.costs);
    sieve->volume += gain;
    if (sieve->gains) {
        sieve->gains[member.id] += gain;
    }
}

static bool enter_waiting(struct sieve *sieve, struct cost_tree *tree) {
    struct front rivals = {.objectives = sieve->objectives};
    enum cost_tree_entry entry = ENTRY_ADDS_NOTHING;
    for (size_t i = sieve->settled; entry != ENTRY_NO_MEMORY && i < sieve->count; i++) {
        entry = cost_tree_enter(tree, i, sieve->reference ? &rivals : NULL);
        if (entry == ENTRY_EXTENDS_FRONT && sieve->reference) {
            add_gain(sieve, sieve->members[i], &rivals);
        }
    }
    front_free(&rivals);
    return entry != ENTRY_NO_MEMORY;
}

bool sieve_settle(struct sieve *sieve) {
    if (sieve->settled == sieve->count) {
        return true;
    }
    struct cost_tree *tree =
        cost_tree_new(sieve->members, sieve->count, sieve->settled, sieve->objectives);
    bool ok = tree && enter_waiting(sieve, tree);
    if (ok) {
        size_t kept = 0;
        for (size_t i = 0; i < sieve->count; i++) {
            sieve->members[kept] = sieve->members[i];
            kept += cost_tree_is_on_front(tree, i);
        }
        sieve->count = sieve->settled = kept;
    }
    cost_tree_free(tree);
    return ok;
}

bool sieve_add(struct sieve *sieve, uint64_t id, const double *costs) {
    if (sieve->count == sieve->capacity) {
        size_t capacity = FIRST_CAPACITY + sieve->capacity + sieve->capacity / 2;
        void *members = realloc(sieve->members, capacity * sizeof *sieve->members);
        if (!members) {
            return false;
        }
        sieve->members = members;
        sieve->capacity = capacity;
    }
    struct front_member *member = &sieve->members[sieve->count++];
    *member = (struct front_member){.id = id};
    vector_copy(member->costs, costs, sieve->objectives);
    return sieve->count < 2 * sieve->settled + LEAST_BATCH || sieve_settle(sieve);
}

bool sieve_measure(struct sieve *sieve, const struct reference *reference) {
    sieve->reference = reference;
    sieve->volume = 0;
    sieve->settled = 0;
    return sieve_settle(sieve);
}

struct front sieve_members(const struct sieve *sieve) {
    return (struct front){
        .objectives = sieve->objectives, .count = sieve->count, .members = sieve->members};
}

struct front_extent sieve_extent(const struct sieve *sieve, const double *limits) {
    struct front members = sieve_members(sieve);
    return front_extent(&members, limits);
}
