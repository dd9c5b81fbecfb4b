#include "core/history/shortlist.h"

#include "core/base/size.h"
#include "core/base/vector.h"

#include <stdlib.h>

// A cut keeps so many by rank, and so many for each objective. That leaves half the room for more.
enum { KEPT_BY_RANK = 512, KEPT_PER_EDGE = 384 };
// In the id of a result that came after the cut: one that was left out may beat it.
#define UNSURE (UINT64_C(1) << 63U)

void shortlist_forget(struct shortlist *list) {
    front_free(&list->kept);
    *list = (struct shortlist){0};
}

// Once a result is within the limits, those beyond them no longer matter.
static bool is_contender(const struct shortlist *list, const struct wishes *wishes,
                         const double *costs) {
    return list->extent.count == 0 || costs_are_within(costs, wishes->limits, wishes->objectives);
}

struct contender {
    const struct front_member *member;
    struct rank rank;
    double cost; // in the objective that is being sorted by
    bool is_kept;
};

static int by_rank(const void *left, const void *right) {
    return rank_compare(&((const struct contender *)left)->rank,
                        &((const struct contender *)right)->rank);
}

static int by_falling_cost(const void *left, const void *right) {
    double a = ((const struct contender *)left)->cost;
    double b = ((const struct contender *)right)->cost;
    return (a < b) - (a > b);
}

// Returns the first that it does not keep, or NULL.
static const struct contender *keep_first(struct contender *contenders, size_t count, size_t most,
                                          int (*compare)(const void *, const void *)) {
    qsort(contenders, count, sizeof *contenders, compare);
    for (size_t i = 0; i < size_min(count, most); i++) {
        contenders[i].is_kept = true;
    }
    return count > most ? &contenders[most] : NULL;
}

static void choose_kept(struct shortlist *list, struct contender *contenders, size_t count) {
    const struct contender *next = keep_first(contenders, count, KEPT_BY_RANK, by_rank);
    list->cutoff = next ? next->rank : (struct rank){.distance = INFINITY};
    for (size_t k = 0; k < list->kept.objectives; k++) {
        for (size_t i = 0; i < count; i++) {
            contenders[i].cost = contenders[i].member->costs[k];
        }
        next = keep_first(contenders, count, KEPT_PER_EDGE, by_falling_cost);
        list->edges[k] = next ? next->cost : -INFINITY;
    }
}

// The list is empty, and has its extent.
static bool cut(struct shortlist *list, const struct front_member *members, size_t count,
                const struct wishes *wishes) {
    struct contender *contenders = malloc(count * sizeof *contenders);
    if (!contenders) {
        return false;
    }
    list->count = count;
    vector_copy(list->best, list->extent.best, wishes->objectives);
    size_t contending = 0;
    for (const struct front_member *member = members; member < members + count; member++) {
        if (is_contender(list, wishes, member->costs)) {
            contenders[contending++] = (struct contender){
                .member = member,
                .rank = compromise_rank(wishes, &list->extent, member->id, member->costs)};
        }
    }
    choose_kept(list, contenders, contending);
    bool ok = true;
    for (size_t i = 0; ok && i < contending; i++) {
        const struct front_member *member = contenders[i].member;
        ok = !contenders[i].is_kept || front_add(&list->kept, member->id, member->costs);
    }
    free(contenders);
    return ok;
}

bool shortlist_make(struct shortlist *list, const struct sieve *sieve,
                    const struct wishes *wishes) {
    shortlist_forget(list);
    list->kept.objectives = wishes->objectives;
    list->state = sieve->count > SHORTLIST_MOST ? SHORTLIST_CUT : SHORTLIST_WHOLE;
    bool ok = true;
    if (list->state == SHORTLIST_CUT) {
        list->extent = sieve_extent(sieve, wishes->limits);
        ok = cut(list, sieve->members, sieve->count, wishes);
    }
    for (size_t i = 0; ok && list->state == SHORTLIST_WHOLE && i < sieve->count; i++) {
        ok = front_add(&list->kept, sieve->members[i].id, sieve->members[i].costs);
    }
    if (!ok) {
        shortlist_forget(list);
    }
    return ok;
}

static bool offer_to_whole(struct shortlist *list, const struct wishes *wishes, uint64_t id,
                           const double *costs) {
    bool ok = front_add(&list->kept, id, costs);
    if (ok && list->kept.count > SHORTLIST_MOST) {
        struct front whole = list->kept;
        *list = (struct shortlist){.state = SHORTLIST_CUT,
                                   .kept.objectives = wishes->objectives,
                                   .extent = front_extent(&whole, wishes->limits)};
        ok = cut(list, whole.members, whole.count, wishes);
        front_free(&whole);
    }
    return ok;
}

// Drops the members that these costs beat. Returns whether they are at least as good as one that is
// surely on the front, since they are then on it too.
static bool displace(struct front *kept, const double *costs) {
    bool is_sure = false;
    for (size_t end = kept->count; end > 0 && kept->members[end - 1].costs[0] >= costs[0]; end--) {
        const struct front_member *member = &kept->members[end - 1];
        if (costs_are_within(costs, member->costs, kept->objectives)) {
            is_sure |= !(member->id & UNSURE);
            if (costs_beat(costs, member->costs, kept->objectives)) {
                front_remove(kept, end - 1);
            }
        }
    }
    return is_sure;
}

// False if the list falls into doubt.
static bool offer_to_cut(struct shortlist *list, const struct wishes *wishes, uint64_t id,
                         const double *costs) {
    size_t objectives = wishes->objectives;
    if (list->extent.count == 0 && costs_are_within(costs, wishes->limits, objectives)) {
        return false;
    }
    if (!is_contender(list, wishes, costs) || front_beats(&list->kept, costs)) {
        return true;
    }
    bool is_sure = displace(&list->kept, costs);
    for (size_t k = 0; k < objectives; k++) {
        is_sure |= costs[k] < list->best[k];
        list->best[k] = fmin(list->best[k], costs[k]);
    }
    struct rank rank = compromise_rank(wishes, &list->extent, id, costs);
    if (rank_compare(&rank, &list->cutoff) > 0 &&
        costs_are_within(costs, list->edges, objectives)) {
        return true;
    }
    // Whatever beats it ranks at least as well but for its id, and so would have been kept.
    rank.id = UINT64_MAX;
    is_sure |= rank_compare(&rank, &list->cutoff) < 0;
    return list->kept.count < SHORTLIST_MOST &&
           front_add(&list->kept, is_sure ? id : id | UNSURE, costs);
}

void shortlist_offer(struct shortlist *list, const struct wishes *wishes, uint64_t id,
                     const double *costs) {
    bool holds = list->state == SHORTLIST_WHOLE
                     ? offer_to_whole(list, wishes, id, costs)
                     : list->state == SHORTLIST_CUT && offer_to_cut(list, wishes, id, costs);
    if (!holds) {
        shortlist_forget(list);
    }
}

// Today's extent, if in each objective the worst of the sure members is the worst of the front.
static bool find_extent(const struct shortlist *list, struct front_extent *extent) {
    const struct front *kept = &list->kept;
    *extent = list->extent;
    bool is_known = true;
    for (size_t k = 0; k < kept->objectives; k++) {
        double worst_sure = -INFINITY;
        double worst_possible = list->edges[k];
        for (size_t i = 0; i < kept->count; i++) {
            double *worst = kept->members[i].id & UNSURE ? &worst_possible : &worst_sure;
            *worst = fmax(*worst, kept->members[i].costs[k]);
        }
        extent->best[k] = list->best[k];
        extent->worst[k] = worst_sure;
        is_known &= worst_sure >= worst_possible;
    }
    return is_known;
}

static bool outranks_those_left_out(const struct shortlist *list, const struct wishes *wishes,
                                    const struct front_extent *extent, const struct rank *rank) {
    if (isinf(list->cutoff.distance)) {
        return true;
    }
    if (vector_equal(extent->best, list->extent.best, wishes->objectives) &&
        vector_equal(extent->worst, list->extent.worst, wishes->objectives)) {
        return rank_compare(rank, &list->cutoff) < 0;
    }
    return rank->distance <
           compromise_least_distance(wishes, &list->extent, list->cutoff.distance, extent);
}

bool shortlist_compromise(const struct shortlist *list, const struct wishes *wishes,
                          struct compromise *compromise) {
    if (list->state == SHORTLIST_WHOLE) {
        *compromise = compromise_of_front(&list->kept, wishes);
        return true;
    }
    struct front_extent extent;
    if (list->state == SHORTLIST_IN_DOUBT || !find_extent(list, &extent)) {
        return false;
    }
    struct rank best = {.distance = INFINITY};
    bool is_sure = false;
    for (size_t i = 0; i < list->kept.count; i++) {
        const struct front_member *member = &list->kept.members[i];
        struct rank rank = compromise_rank(wishes, &extent, member->id & ~UNSURE, member->costs);
        if (rank_compare(&rank, &best) < 0) {
            best = rank;
            is_sure = !(member->id & UNSURE);
        }
    }
    *compromise = (struct compromise){best.id, list->count, list->extent.count};
    return is_sure && outranks_those_left_out(list, wishes, &extent, &best);
}
