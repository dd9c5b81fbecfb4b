#include "core/answers/tradeoffs.h"

#include "core/base/vector.h"
#include "core/history/sieve.h"

#include <stdlib.h>

// A front of one point still needs a width: this share of its cost, or else this number.
#define LEAST_RELATIVE_SPAN 1e-9
#define LEAST_SPAN 1e-300
enum { FIRST_CAPACITY = 16 };

void tradeoffs_free(struct tradeoffs *tradeoffs) {
    free(tradeoffs->outcomes);
}

size_t tradeoffs_memory(const struct tradeoffs *tradeoffs) {
    return tradeoffs->capacity * sizeof *tradeoffs->outcomes;
}

bool tradeoffs_add(struct tradeoffs *tradeoffs, const struct trial *trial, bool is_valid_today) {
    if (!trial_status_is_evaluation(trial->status)) {
        return true;
    }
    tradeoffs->brought += trial_is_unasked(trial) && tradeoffs->brought == tradeoffs->results;
    tradeoffs->valued += trial->status == TRIAL_COMPLETED;
    struct outcome outcome = {
        .id = trial->id, .place = tradeoffs->results++, .is_valid_today = is_valid_today};
    if (!compromise_costs(tradeoffs->goal, trial, outcome.costs)) {
        return true;
    }
    vector_copy(outcome.estimates, outcome.costs, SPACE_MAX_OBJECTIVES);
    if (tradeoffs->count == tradeoffs->capacity) {
        size_t capacity = FIRST_CAPACITY + tradeoffs->capacity + tradeoffs->capacity / 2;
        void *outcomes = realloc(tradeoffs->outcomes, capacity * sizeof outcome);
        if (!outcomes) {
            return false;
        }
        tradeoffs->outcomes = outcomes;
        tradeoffs->capacity = capacity;
    }
    tradeoffs->outcomes[tradeoffs->count++] = outcome;
    return true;
}

// The outcomes and the evidence are both by rising id.
void tradeoffs_estimate(struct tradeoffs *tradeoffs, const struct response *response) {
    const struct history_view *results = &response->evidence->results;
    size_t row = 0;
    for (size_t i = 0; i < tradeoffs->count; i++) {
        struct outcome *outcome = &tradeoffs->outcomes[i];
        while (row < results->count && results->ids[row] < outcome->id) {
            row++;
        }
        if (row < results->count && results->ids[row] == outcome->id) {
            double cost = response_cost(response, history_view_row(results, row));
            outcome->estimates[response->evidence->objective] =
                fmax(-DBL_MAX, fmin(evidence_shortfall(response->evidence, cost), DBL_MAX));
        }
    }
}

// Of the valid settings but one, by their estimates or else by their readings. Free it even on
// failure.
static bool find_front(const struct tradeoffs *tradeoffs, bool by_estimates, uint64_t left_out,
                       struct sieve *sieve) {
    *sieve = (struct sieve){.objectives = tradeoffs->goal->space->objectives};
    bool ok = true;
    for (size_t i = 0; ok && i < tradeoffs->count; i++) {
        const struct outcome *outcome = &tradeoffs->outcomes[i];
        ok = !outcome->is_valid_today || outcome->id == left_out ||
             sieve_add(sieve, outcome->id, by_estimates ? outcome->estimates : outcome->costs);
    }
    return ok && sieve_settle(sieve);
}

static bool find_compromise(const struct tradeoffs *tradeoffs, bool by_estimates, uint64_t left_out,
                            uint64_t *id) {
    struct sieve sieve;
    bool ok = find_front(tradeoffs, by_estimates, left_out, &sieve);
    if (ok) {
        struct wishes wishes = wishes_of_goal(tradeoffs->goal);
        struct front members = sieve_members(&sieve);
        *id = compromise_of_front(&members, &wishes).id;
    }
    sieve_free(&sieve);
    return ok;
}

bool tradeoffs_estimated_compromise(const struct tradeoffs *tradeoffs, uint64_t *id) {
    return find_compromise(tradeoffs, true, 0, id);
}

bool tradeoffs_decisive_suspect(const struct tradeoffs *tradeoffs, const struct response *responses,
                                uint64_t *id) {
    *id = 0;
    uint64_t with_all = 0;
    bool ok = true;
    for (size_t k = 0; k < tradeoffs->goal->space->objectives; k++) {
        for (size_t i = 0; ok && *id == 0 && i < responses[k].suspect_count; i++) {
            uint64_t suspect = responses[k].suspects[i].id;
            uint64_t without = 0;
            ok = (with_all || find_compromise(tradeoffs, false, 0, &with_all)) &&
                 find_compromise(tradeoffs, false, suspect, &without);
            *id = without != with_all ? suspect : 0;
        }
    }
    return ok;
}

// The sieve's ids are 1 for the results from this place on, and 0 for those before.
static bool sift(const struct tradeoffs *tradeoffs, const struct resolution *resolutions,
                 size_t first_recent, struct sieve *sieve) {
    bool ok = true;
    for (size_t i = 0; ok && i < tradeoffs->count; i++) {
        struct outcome outcome = tradeoffs->outcomes[i];
        for (size_t k = 0; k < sieve->objectives; k++) {
            outcome.estimates[k] = resolutions[k].is_ignored ? 0 : outcome.estimates[k];
        }
        ok = sieve_add(sieve, outcome.place >= first_recent, outcome.estimates);
    }
    return ok && sieve_settle(sieve);
}

// Limits that nothing lies inside of yet would hide all growth, so they are left out.
static void find_limits(const struct goal *goal, const struct resolution *resolutions,
                        const struct sieve *front, double *limits) {
    double inside[SPACE_MAX_OBJECTIVES];
    for (size_t k = 0; k < front->objectives; k++) {
        limits[k] = resolutions[k].is_ignored ? NAN : goal_cost_limit(goal, k);
        inside[k] = nextafter(limits[k], -INFINITY);
    }
    bool is_reached = sieve_extent(front, inside).count > 0;
    for (size_t k = 0; k < front->objectives; k++) {
        limits[k] = is_reached ? limits[k] : NAN;
    }
}

static struct reference find_reference(const struct goal *goal,
                                       const struct resolution *resolutions,
                                       const struct sieve *front, double *noise) {
    double limits[SPACE_MAX_OBJECTIVES];
    find_limits(goal, resolutions, front, limits);
    struct front_extent extent = sieve_extent(front, limits);
    struct front_extent wide = extent;
    for (size_t k = 0; k < front->objectives; k++) {
        double least = fmax(LEAST_SPAN, LEAST_RELATIVE_SPAN * fabs(extent.worst[k]));
        wide.best[k] =
            fmin(extent.best[k], extent.worst[k] - fmax(least, resolutions[k].least_span));
    }
    struct reference reference = reference_beyond(&wide, limits, front->objectives);
    *noise = 0;
    for (size_t k = 0; k < front->objectives; k++) {
        double depth = reference.costs[k] - extent.best[k];
        *noise += resolutions[k].noise / depth / (double)front->objectives;
    }
    return reference;
}

bool tradeoffs_growth(const struct tradeoffs *tradeoffs, const struct resolution *resolutions,
                      size_t recent, struct growth *growth) {
    size_t objectives = tradeoffs->goal->space->objectives;
    size_t first_recent = tradeoffs->results - recent;
    struct sieve sieve = {.objectives = objectives};
    bool ok = sift(tradeoffs, resolutions, first_recent, &sieve);
    if (ok) {
        struct reference reference =
            find_reference(tradeoffs->goal, resolutions, &sieve, &growth->noise);
        double gains[2] = {0};
        sieve_free(&sieve);
        sieve = (struct sieve){.objectives = objectives, .reference = &reference, .gains = gains};
        ok = sift(tradeoffs, resolutions, first_recent, &sieve);
        growth->gain = sieve.volume > 0 ? gains[1] / sieve.volume : 0;
    }
    sieve_free(&sieve);
    return ok;
}
