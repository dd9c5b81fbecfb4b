#include "core/answers/tradeoffs.h"

#include "core/history/sieve.h"

#include <stdlib.h>

// A front of one point still needs a width: this share of its cost, or else this number.
#define LEAST_RELATIVE_SPAN 1e-9
#define LEAST_SPAN 1e-300
enum { FIRST_CAPACITY = 16 };

void tradeoffs_free(struct tradeoffs *tradeoffs) {
    free(tradeoffs->outcomes);
    front_free(&tradeoffs->estimated);
}

size_t tradeoffs_memory(const struct tradeoffs *tradeoffs) {
    return tradeoffs->capacity * sizeof *tradeoffs->outcomes +
           (tradeoffs->estimated.count ? front_memory(&tradeoffs->estimated) : 0);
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
static void estimate_objective(struct tradeoffs *tradeoffs, size_t objective,
                               const struct response *response) {
    const struct history_view *results = &response->evidence->results;
    size_t row = 0;
    for (size_t i = 0; i < tradeoffs->count; i++) {
        struct outcome *outcome = &tradeoffs->outcomes[i];
        while (row < results->count && results->ids[row] < outcome->id) {
            row++;
        }
        if (row < results->count && results->ids[row] == outcome->id) {
            double cost = response_cost(response, history_view_row(results, row));
            outcome->costs[objective] =
                fmax(-DBL_MAX, fmin(evidence_shortfall(response->evidence, cost), DBL_MAX));
        }
    }
}

bool tradeoffs_estimate(struct tradeoffs *tradeoffs, const struct response *responses) {
    size_t objectives = tradeoffs->goal->space->objectives;
    struct sieve measured = {.objectives = objectives};
    bool ok = true;
    for (size_t i = 0; ok && i < tradeoffs->count; i++) {
        const struct outcome *outcome = &tradeoffs->outcomes[i];
        ok = !outcome->is_valid_today || sieve_add(&measured, i, outcome->costs);
    }
    ok = ok && sieve_settle(&measured);
    for (size_t k = 0; ok && k < objectives; k++) {
        if (responses[k].gp) {
            estimate_objective(tradeoffs, k, &responses[k]);
        }
    }
    tradeoffs->estimated.objectives = objectives;
    for (size_t i = 0; ok && i < measured.count; i++) {
        const struct outcome *outcome = &tradeoffs->outcomes[measured.members[i].id];
        ok = front_add(&tradeoffs->estimated, outcome->id, outcome->costs);
    }
    sieve_free(&measured);
    return ok;
}

// The sieve's ids are 1 for the results from this place on, and 0 for those before.
static bool sift(const struct tradeoffs *tradeoffs, const struct resolution *resolutions,
                 size_t first_recent, struct sieve *sieve) {
    bool ok = true;
    for (size_t i = 0; ok && i < tradeoffs->count; i++) {
        struct outcome outcome = tradeoffs->outcomes[i];
        for (size_t k = 0; k < sieve->objectives; k++) {
            outcome.costs[k] = resolutions[k].is_ignored ? 0 : outcome.costs[k];
        }
        ok = sieve_add(sieve, outcome.place >= first_recent, outcome.costs);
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
