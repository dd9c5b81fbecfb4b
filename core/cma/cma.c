// The method table of CMA-ES: options, life cycle, reports and saved state.
#include "core/base/vector.h"
#include "core/cma/margin.h"
#include "core/cma/saved.h"
#include "core/cma/state.h"
#include "core/model/limits.h"

#include <math.h>
#include <stdlib.h>

// Axis lengths cost n³, many generations' worth in a large dimension, where C also changes slowly.
// So, by our choice, above this dimension reports renew them only so many times in n generations.
enum { MAX_EAGER_DIMENSION = 30, RENEWALS_IN_N_GENERATIONS = 5 };

static const char *const covariance_names[] = {"full", "diagonal", "none", NULL};
static const char *const step_size_names[] = {"csa", "csa-squared", "tpa", NULL};
static const char *const model_names[] = {"auto", "gaussian-process", "quadratic", NULL};

const struct method_option cma_options[CMA_OPTION_COUNT] = {
    [CMA_OPTION_POPULATION] = {"population", OPTION_INTEGER, 2, METHOD_MAX_POPULATION, NULL, NAN,
                               "Trials per generation; 4 + floor(3 ln n) by default."},
    [CMA_OPTION_ACTIVE] = {"active", OPTION_BOOLEAN, 0, 1, NULL, 1,
                           "Also learn from the worse half, which directions to avoid."},
    [CMA_OPTION_COVARIANCE] = {"covariance", OPTION_CHOICE, 0, 0, covariance_names, COVARIANCE_FULL,
                               "Learn correlations, only a scale per variable, or neither."},
    [CMA_OPTION_DIAGONAL_DECODING] = {"diagonal_decoding", OPTION_BOOLEAN, 0, 1, NULL, 0,
                                      "Learn each variable's scale faster than the correlations."},
    [CMA_OPTION_SURROGATE] = {"surrogate", OPTION_BOOLEAN, 0, 1, NULL, 0,
                              "Save evaluations with a model of the values; up to 30 variables."},
    [CMA_OPTION_SURROGATE_MODEL] =
        {"surrogate_model", OPTION_CHOICE, 0, 0, model_names, SURROGATE_AUTO,
         "A Gaussian process while data are few and then a quadratic, or one of them."},
    [CMA_OPTION_NOISE] = {"noise", OPTION_BOOLEAN, 0, 1, NULL, 0,
                          "Repeat some trials, and adapt to the noise that they show."},
    [CMA_OPTION_STEP_SIZE] =
        {"step_size", OPTION_CHOICE, 0, 0, step_size_names, STEP_SIZE_CSA,
         "Adapt sigma by the length of the path, by its square, or by two trials."},
    [CMA_OPTION_TRY_START] =
        {"try_start", OPTION_BOOLEAN, 0, 1, NULL, NAN,
         "With surrogate: make the start the first trial; by default if one is given."},
};

static bool cma_complete(double *options, const struct space *space, struct fault *fault) {
    if (options[CMA_OPTION_COVARIANCE] == COVARIANCE_FULL &&
        space->numeric > CMA_MAX_FULL_DIMENSION) {
        fault_describe(fault, FAULT_INVALID, "limit_exceeded",
                       "A full covariance takes at most %d free variables, not %zu. Set "
                       "options.covariance to \"diagonal\".",
                       CMA_MAX_FULL_DIMENSION, space->numeric);
        fault_locate(fault, "/options/covariance");
        return false;
    }
    // Beyond their reach these two are turned off, which the stored spec then shows.
    if (!models_can_fit(space)) {
        options[CMA_OPTION_SURROGATE] = 0;
    }
    if (isnan(options[CMA_OPTION_TRY_START])) {
        options[CMA_OPTION_TRY_START] = options[CMA_OPTION_SURROGATE] != 0 && space->start_is_given;
    }
    if (options[CMA_OPTION_COVARIANCE] != COVARIANCE_FULL) {
        options[CMA_OPTION_DIAGONAL_DECODING] = 0;
    }
    if (options[CMA_OPTION_STEP_SIZE] == STEP_SIZE_TPA &&
        (options[CMA_OPTION_SURROGATE] != 0 || options[CMA_OPTION_NOISE] != 0 ||
         options[CMA_OPTION_POPULATION] < TWO_POINT_LEAST_POPULATION)) {
        fault_describe(
            fault, FAULT_INVALID, "unsupported",
            "\"tpa\" needs two real trials of each generation for itself, so it goes with neither "
            "surrogate, noise, nor a population under 4. \"csa\" does.");
        fault_locate(fault, "/options/step_size");
        return false;
    }
    if (isnan(options[CMA_OPTION_POPULATION])) {
        options[CMA_OPTION_POPULATION] = cma_default_population(space->dimension);
    }
    return true;
}

static size_t cma_footprint(const double *options, const struct space *space) {
    size_t matrix_columns = options[CMA_OPTION_COVARIANCE] == COVARIANCE_FULL ? space->numeric : 1;
    size_t columns = 2 * matrix_columns + 8; // C and A, and about 8 vectors
    return sizeof(struct cma) + columns * space->dimension * sizeof(double);
}

static void cma_free(void *state) {
    struct cma *cma = state;
    if (!cma) {
        return;
    }
    free(cma->sigma0);
    free(cma->mean);
    free(cma->scale);
    free(cma->path_sigma);
    free(cma->path_c);
    free(cma->deviations);
    free(cma->axis_lengths);
    block_free(&cma->block);
    covariance_free(&cma->covariance);
    categories_free(&cma->categories);
    decoding_free(&cma->decoding);
    two_point_free(&cma->two_point);
    cma_rates_free(&cma->rates);
    free(cma);
}

// Exact when all the values are equal.
static double geometric_mean(const double *values, size_t count) {
    double log_sum = 0;
    for (size_t i = 0; i < count; i++) {
        log_sum += log(values[i] / values[0]);
    }
    return values[0] * exp(log_sum / (double)count);
}

static bool init_parts(struct cma *cma, const struct method_setup *setup) {
    size_t n = cma->n;
    enum covariance_kind kind =
        n > 0 ? (enum covariance_kind)setup->options[CMA_OPTION_COVARIANCE] : COVARIANCE_NONE;
    bool decodes = n > 0 && setup->options[CMA_OPTION_DIAGONAL_DECODING] != 0;
    return covariance_init(&cma->covariance, kind, n) &&
           categories_init(&cma->categories, setup->space, setup->start) &&
           (!decodes || decoding_init(&cma->decoding, n)) &&
           (cma->step_size != STEP_SIZE_TPA || two_point_init(&cma->two_point, n));
}

static void *cma_create(const struct method_setup *setup) {
    struct cma *cma = malloc(sizeof *cma);
    if (!cma) {
        return NULL;
    }
    size_t n = setup->space->numeric;
    double sigma = n > 0 ? geometric_mean(setup->sigma0, n) : NAN;
    *cma = (struct cma){
        .n = n,
        .space = setup->space,
        .seed = setup->seed,
        .active = setup->options[CMA_OPTION_ACTIVE] != 0,
        .initial_sigma = sigma,
        .step_size = (enum cma_step_size)setup->options[CMA_OPTION_STEP_SIZE],
        .sigma0 = vector_clone(setup->sigma0, n),
        .sigma = sigma,
        .mean = vector_clone(setup->start, setup->space->dimension),
        .scale = vector_new(n),
        .path_sigma = vector_new(n),
        .path_c = vector_new(n),
        .deviations = vector_new(n),
        .axis_lengths = vector_new(n),
    };
    if (!init_parts(cma, setup) || !cma->sigma0 || !cma->mean || !cma->scale || !cma->path_sigma ||
        !cma->path_c || !cma->deviations || !cma->axis_lengths) {
        cma_free(cma);
        return NULL;
    }
    for (size_t i = 0; i < n; i++) {
        cma->scale[i] = setup->sigma0[i] / sigma;
        cma->axis_lengths[i] = 1;
    }
    margin_apply(cma);
    categories_most_likely(&cma->categories, cma->mean);
    return cma;
}

double cma_deviation(const struct cma *cma, size_t axis) {
    return cma->sigma * cma->scale[axis] * sqrt(covariance_entry(&cma->covariance, axis, axis));
}

static const double *cma_centre(const void *state) {
    return ((const struct cma *)state)->mean;
}

static bool axis_lengths_are_due(const struct cma *cma) {
    if (cma->covariance.kind != COVARIANCE_FULL || cma->n <= MAX_EAGER_DIMENSION) {
        return cma->axis_lengths_are_stale;
    }
    return cma->generations - cma->axis_lengths_generation >= cma->n / RENEWALS_IN_N_GENERATIONS;
}

static void cma_report(void *state, struct method_report *report) {
    struct cma *cma = state;
    if (axis_lengths_are_due(cma)) {
        double *stretch = cma->deviations;
        for (size_t i = 0; i < cma->n; i++) {
            stretch[i] = cma->scale[i] / (cma->sigma0[i] / cma->initial_sigma);
        }
        covariance_axis_lengths(&cma->covariance, stretch, cma->axis_lengths);
        cma->axis_lengths_generation = cma->generations;
        cma->axis_lengths_are_stale = false;
    }
    for (size_t i = 0; i < cma->n; i++) {
        cma->deviations[i] = cma_deviation(cma, i);
    }
    *report = (struct method_report){
        .mean = cma->mean,
        .deviations = cma->deviations,
        .axis_lengths = cma->axis_lengths,
        .sigma = cma->sigma,
        .probabilities = cma->categories.probabilities,
        .axis_ratio = cma->n > 0 ? cma->axis_lengths[cma->n - 1] / cma->axis_lengths[0] : NAN,
        .correlated = cma->covariance.kind == COVARIANCE_FULL,
    };
}

static double cma_covariance(const void *state, size_t row, size_t column) {
    const struct cma *cma = state;
    return cma->scale[row] * cma->scale[column] * covariance_entry(&cma->covariance, row, column);
}

const struct method cma_method = {
    .name = "cma-es",
    .summary =
        "Learns the scales and correlations of the variables from ranks. The safest all-rounder.",
    .revision = 1,
    .abilities = ABLE_ALL,
    .options = cma_options,
    .option_count = CMA_OPTION_COUNT,
    .complete = cma_complete,
    .noise_option = CMA_OPTION_NOISE,
    .footprint = cma_footprint,
    .create = cma_create,
    .free = cma_free,
    .ask = cma_sample,
    .tell = cma_update,
    .warm_start = cma_warm_start,
    .change_bounds = cma_change_bounds,
    .stop_reasons = cma_stop_reasons,
    .centre = cma_centre,
    .report = cma_report,
    .covariance = cma_covariance,
    .lasting_fields = cma_lasting_fields,
    .working_fields = cma_working_fields,
    .carry_over = cma_carry_over,
};
