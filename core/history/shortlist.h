// As much of a front as it takes to know its compromise while results arrive, in bounded memory.
//
// A small front is kept whole. Of a large one it keeps the members that rank best, and the worst in
// each objective, which set the scale. From what it knows of the others it can tell whether they
// could change the answer, and then it has to be made anew from all results.
#pragma once

#include "core/history/compromise.h"
#include "core/history/sieve.h"

enum { SHORTLIST_MOST = 4096 };

// A zeroed struct is in doubt.
struct shortlist {
    enum { SHORTLIST_IN_DOUBT, SHORTLIST_WHOLE, SHORTLIST_CUT } state;
    struct front kept;

    // Only once it is cut. It then holds for the wishes of that time alone.
    size_t count;               // of the front at that time
    struct front_extent extent; // likewise
    struct rank cutoff;         // under that extent, no result that was left out ranks better
    double edges[SPACE_MAX_OBJECTIVES]; // and none that is on the front has higher costs
    double best[SPACE_MAX_OBJECTIVES];  // today's
};

// From a settled sieve. False if there is no memory.
bool shortlist_make(struct shortlist *list, const struct sieve *sieve, const struct wishes *wishes);
// Frees it, and leaves it in doubt.
void shortlist_forget(struct shortlist *list);

// Takes note of a new result. Without memory it falls into doubt.
void shortlist_offer(struct shortlist *list, const struct wishes *wishes, uint64_t id,
                     const double *costs);
// False if it is in doubt. Once it is cut, the counts are those of that time.
bool shortlist_compromise(const struct shortlist *list, const struct wishes *wishes,
                          struct compromise *compromise);
