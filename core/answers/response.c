#include "core/answers/response.h"

#include "core/base/size.h"
#include "core/base/vector.h"

#include <stdlib.h>
#include <xxhash.h>

// Nine in ten normal numbers lie within this of their mean.
#define NINETY_PERCENT 1.645
// A smooth model misses a little that the noise hides, and a recommended setting is one where such
// errors flatter. So the true value is unsure by at least this share of the noise.
#define HIDDEN_ERROR 0.25
// The logarithm of the stretch is looked for in these steps, under a normal prior.
#define STRETCH_STEP 0.1
#define STRETCH_PRIOR_WIDTH 0.6
// A result is examined if it lies so many deviations from its prediction, or the square root of the
// results times this share, since one outlier among few inflates the deviations.
#define EXAMINED_DEVIATIONS 3.5
#define EXAMINED_SHARE 0.55
// It is a suspect if a model without it puts it so many deviations away, and so many standard
// deviations of all the values.
#define SUSPECT_DEVIATIONS 4.5
#define SUSPECT_SPREADS 0.5
enum {
    FEWEST_RESULTS = 5,
    TUNING_STEPS = 40,
    STRETCH_STEPS = 10,
    // Tuning reads all of up to twice so many results, and otherwise leaves out under one in so
    // many.
    TUNING_GRAIN = 12,
    // Fewer cannot say what contradicts them.
    FEWEST_TO_SUSPECT = 12,
};

size_t response_fewest_results(const struct space *space) {
    return size_min(space->dimension, 2 * (size_t)FEWEST_RESULTS) / 2 + FEWEST_RESULTS;
}

static uint64_t hash_of(const struct dataset *data) {
    uint64_t hash = 0;
    for (size_t i = 0; i < data->count; i++) {
        double cost = dataset_cost(data, i);
        hash =
            XXH3_64bits_withSeed(&cost, sizeof cost, hash ^ data->history->hashes[data->rows[i]]);
    }
    return hash;
}

static bool tune(const struct dataset *data, struct tunings *tunings, double *parameters) {
    size_t count = gp_parameter_count(data->space);
    uint64_t hash = hash_of(data);
    for (size_t k = 0; k < RESPONSE_TUNINGS; k++) {
        if (tunings->hashes[k] == hash) {
            vector_copy(parameters, tunings->parameters[k], count);
            return true;
        }
    }
    struct gp *gp;
    vector_fill(parameters, count, NAN);
    if (!gp_fit_to_explain(data, parameters, TUNING_STEPS, &gp)) {
        return false;
    }
    gp_free(gp);
    size_t slot = tunings->next++ % RESPONSE_TUNINGS;
    tunings->hashes[slot] = hash;
    vector_copy(tunings->parameters[slot], parameters, count);
    return true;
}

static bool fit(const struct dataset *data, struct tunings *tunings, struct gp **gp) {
    double parameters[MODEL_MAX_DIMENSION + 1];
    struct dataset earlier = *data;
    earlier.count = size_round_down(data->count, TUNING_GRAIN);
    *gp = NULL;
    // The earlier results may all be equal.
    return tune(&earlier, tunings, parameters) &&
           (!isnan(parameters[0]) || tune(data, tunings, parameters)) &&
           gp_fit_to_explain(data, parameters, 0, gp);
}

// The index in the data of the result that the others predict worst, if that is worth a look.
static size_t find_candidate(const struct response *response) {
    const struct gp *gp = response->gp;
    size_t worst = 0;
    for (size_t a = 1; a < gp->count; a++) {
        worst = fabs(gp->surprises[a]) > fabs(gp->surprises[worst]) ? a : worst;
    }
    double least = fmin(EXAMINED_DEVIATIONS, EXAMINED_SHARE * sqrt((double)gp->count));
    return gp->count >= FEWEST_TO_SUSPECT && fabs(gp->surprises[worst]) > least
               ? gp->sources[worst]
               : response->data.count;
}

static bool is_contradicted(struct gp *others, const struct dataset *data, size_t row,
                            double *expected) {
    const struct history_view *results = data->history;
    struct gp_prediction at = gp_predict(others, history_view_row(results, row), false);
    double deviation = hypot(at.deviation, sqrt(others->noise * others->variance));
    *expected = gp_expand(others, at.mean);
    return fabs(gp_compress(others, results->costs[row]) - at.mean) >
               SUSPECT_DEVIATIONS * deviation &&
           fabs(results->costs[row] - *expected) >
               SUSPECT_SPREADS * dataset_spread(data, data->count);
}

// The process of the others is tuned anew, since the suspect has bent this one to fit.
static bool examine(struct response *response, size_t index, struct tunings *tunings) {
    const struct evidence *evidence = response->evidence;
    struct dataset *data = &response->data;
    size_t row = data->rows[index];
    dataset_drop(data, evidence->results.ids[row]);
    struct gp *others;
    double expected;
    if (!fit(data, tunings, &others)) {
        return false;
    }
    if (others && is_contradicted(others, data, row, &expected)) {
        response->suspects[response->suspect_count++] = (struct suspect){
            evidence->results.ids[row], evidence_turn(evidence, evidence->results.costs[row]),
            evidence_turn(evidence, expected)};
        gp_free(response->gp);
        response->gp = others;
        return true;
    }
    gp_free(others);
    for (size_t i = data->count++; i > index; i--) {
        data->rows[i] = data->rows[i - 1];
    }
    data->rows[index] = row;
    return true;
}

static double explained_share(const struct response *response) {
    const struct gp *gp = response->gp;
    double spread = dataset_spread(&response->data, response->data.count);
    double unexplained = 0;
    for (size_t a = 0; a < gp->count; a++) {
        double error =
            gp_expand(gp, gp_left_out(gp, a)) - dataset_cost(&response->data, gp->sources[a]);
        unexplained += (error / spread) * (error / spread) / (double)(gp->count - 1);
    }
    return fmax(0, 1 - unexplained);
}

// Noise is taken to be the same everywhere. The process saw it shrunk by the slope of its
// compression at each result.
static double noise_in_values(const struct gp *gp) {
    double squared_slope = 0;
    for (size_t a = 0; a < gp->count; a++) {
        squared_slope += exp(-2 * fabs(gp->targets[a])) / (double)gp->count;
    }
    return gp->knee * sqrt(gp->noise * gp->variance / squared_slope);
}

// What goes beyond the noise comes from the kernel's idea of how smooth the response is.
static double stretch_variance(const struct gp *gp, double variance, double stretch) {
    double of_noise = fmin(variance, gp->noise * gp->variance);
    return of_noise + stretch * stretch * (variance - of_noise);
}

// The factor on that part under which the errors of left-out results are the most likely.
static double find_stretch(const struct gp *gp) {
    double noise = gp->noise * gp->variance;
    double best = 1;
    double least = INFINITY;
    for (int k = -STRETCH_STEPS; k <= STRETCH_STEPS; k++) {
        double logarithm = STRETCH_STEP * k;
        double misfit = pow(logarithm / STRETCH_PRIOR_WIDTH, 2);
        for (size_t a = 0; a < gp->count; a++) {
            double squared_error = pow(gp->targets[a] - gp_left_out(gp, a), 2);
            double expected = squared_error / (gp->surprises[a] * gp->surprises[a]);
            double variance = noise + stretch_variance(gp, expected - noise, exp(logarithm));
            misfit += variance > 0 ? log(variance) + squared_error / variance : 0;
        }
        best = misfit < least ? exp(logarithm) : best;
        least = fmin(least, misfit);
    }
    return best;
}

static bool select_data(struct response *response, bool without_booked) {
    const struct evidence *evidence = response->evidence;
    if (!dataset_init(&response->data, &evidence->results,
                      size_min(evidence->results.count, GP_MOST_RESULTS)) ||
        !dataset_select_spread(&response->data, evidence_best_row(evidence))) {
        return false;
    }
    for (size_t k = 0; without_booked && k < evidence->booked; k++) {
        dataset_drop(&response->data, evidence->first_booked + k);
    }
    return true;
}

bool response_fit(struct response *response, const struct evidence *evidence, bool without_booked,
                  struct tunings *tunings) {
    *response = (struct response){.evidence = evidence};
    for (size_t i = 0; i < evidence->results.count; i++) {
        response->results += isfinite(evidence->results.costs[i]) != 0;
    }
    if (!select_data(response, without_booked)) {
        return false;
    }
    if (dataset_count_usable(&response->data) < response_fewest_results(evidence->goal.space)) {
        return true;
    }
    bool ok = fit(&response->data, tunings, &response->gp);
    for (size_t k = 0; ok && response->gp && k < RESPONSE_MOST_SUSPECTS; k++) {
        size_t candidate = response->suspect_count == k ? find_candidate(response) : SIZE_MAX;
        ok = candidate >= response->data.count || examine(response, candidate, tunings);
    }
    if (ok && response->gp) {
        response->quality = explained_share(response);
        response->stretch = find_stretch(response->gp);
        response->noise = noise_in_values(response->gp);
    }
    return ok;
}

void response_free(struct response *response) {
    classifier_free(response->failures);
    gp_free(response->gp);
    dataset_free(&response->data);
    dataset_free(&response->outcomes);
}

size_t response_memory(const struct response *response) {
    size_t side = response->gp ? response->gp->stride : 0;
    return side * (side + response->data.space->dimension) * sizeof(double);
}

double response_cost(const struct response *response, const double *features) {
    return gp_expand(response->gp, gp_mean(response->gp, features));
}

double response_fitted_cost(const struct response *response, size_t index) {
    return gp_expand(response->gp, gp_fitted(response->gp, index));
}

// The process takes its tuned parameters for certain. Intervals widen for each that few results had
// to fix, much as Student's do.
static double deviations_of_interval(const struct gp *gp) {
    return NINETY_PERCENT * (1 + 1.2 * (double)(gp->width + 3) / (double)gp->count);
}

// `below` and `above` are distances in cost.
static void set_interval(const struct response *response, double cost, double below, double above,
                         double *low, double *high) {
    double one = evidence_turn(response->evidence, cost - below);
    double other = evidence_turn(response->evidence, cost + above);
    *low = fmin(one, other);
    *high = fmax(one, other);
}

struct prediction response_predict(const struct response *response, const double *features,
                                   size_t measurements) {
    struct gp *gp = response->gp;
    struct gp_prediction at = gp_predict(gp, features, false);
    double deviations = deviations_of_interval(gp);
    at.deviation = sqrt(stretch_variance(gp, at.deviation * at.deviation, response->stretch));
    double cost = gp_expand(gp, at.mean);
    double hidden = deviations * HIDDEN_ERROR * response->noise;
    double below = hypot(cost - gp_expand(gp, at.mean - deviations * at.deviation), hidden);
    double above = hypot(gp_expand(gp, at.mean + deviations * at.deviation) - cost, hidden);
    double scatter = deviations * response->noise / sqrt((double)measurements);
    struct prediction prediction = {.value = evidence_turn(response->evidence, cost)};
    set_interval(response, cost, below, above, &prediction.low, &prediction.high);
    set_interval(response, cost, hypot(below, scatter), hypot(above, scatter),
                 &prediction.result_low, &prediction.result_high);
    return prediction;
}

bool response_failure_chance(struct response *response, const double *features, double *chance) {
    const struct evidence *evidence = response->evidence;
    if (!response->outcomes.rows &&
        !(dataset_init(&response->outcomes, &evidence->results, CLASSIFIER_MOST_RESULTS) &&
          dataset_select_spread(&response->outcomes, evidence_best_row(evidence)) &&
          classifier_fit(&response->outcomes, &response->failures))) {
        return false;
    }
    *chance = 0 - expm1(classifier_log_success(response->failures, features));
    return true;
}
