#include "core/guided/surrogate_cma.h"

#include "core/base/size.h"
#include "core/base/vector.h"
#include "core/cma/bounds.h"
#include "core/guided/advice.h"
#include "core/guided/learning.h"
#include "core/guided/proposal.h"

#include <math.h>
#include <stdlib.h>

// Of the trust region, in lengths of a typical sample.
#define FIRST_RADIUS 1.0
enum {
    // The history keeps so many results, or fewer in so many numbers.
    MOST_ROWS = 8192,
    MOST_NUMBERS = 100000,
    // On a grid the steps cannot shrink, since no setting is repeated. A run has settled after so
    // many results without a better one.
    SETTLED_RESULTS_PER_VARIABLE = 30,
    // So many results, and a population more, must agree before the values count as converged.
    CALM_RESULTS = 15,
};

static size_t history_size(const struct space *space) {
    size_t rows = size_min(MOST_ROWS, MOST_NUMBERS / (space->dimension + space->limits + 2));
    return (size_t)fmax(2 * (double)quadratic_size(space), (double)rows);
}

static size_t footprint(const double *options, const struct space *space) {
    return cma_method.footprint(options, space) + sizeof(struct guided_run);
}

static void free_run(void *state) {
    struct guided_run *run = state;
    if (run) {
        cma_method.free(run->cma);
        surrogate_free(&run->surrogate);
        iteration_free(&run->iteration);
        free(run->optimum);
        free(run->advised);
        free(run);
    }
}

static void *create(const struct method_setup *setup) {
    struct guided_run *run = malloc(sizeof *run);
    if (!run) {
        return NULL;
    }
    *run = (struct guided_run){.cma = cma_method.create(setup),
                               .gauge = noise_gauge_new(),
                               .noise_is_declared = setup->options[CMA_OPTION_NOISE] != 0,
                               .tries_start = setup->options[CMA_OPTION_TRY_START] != 0,
                               .radius = FIRST_RADIUS,
                               .recommendation = RECOMMEND_BEST_TRIAL,
                               .advised = vector_new(setup->space->dimension),
                               .optimum = vector_new(setup->space->dimension)};
    if (!run->cma || !run->optimum || !run->advised || !surrogate_init(&run->surrogate, setup) ||
        !iteration_init(&run->iteration, setup)) {
        free_run(run);
        return NULL;
    }
    guided_note_new_iteration(run);
    return run;
}

static bool warm_start(void *state, const struct method_generation *data, struct fault *fault) {
    struct guided_run *run = state;
    guided_begin_next_iteration(run);
    return cma_method.warm_start(run->cma, data, fault) && guided_refit(run, fault);
}

// The history holds settings, and stays true. The rest is in coordinates, which have changed.
static bool change_bounds(void *state, const struct axis *old_axes) {
    struct guided_run *run = state;
    const struct space *space = run->cma->space;
    for (size_t i = 0; i < space->numeric; i++) {
        run->optimum[i] = fold_transfer(&old_axes[i].fold, &space->axes[i].fold, run->optimum[i]);
    }
    run->bounds_changed_at = run->surrogate.history->total;
    run->gauge = noise_gauge_new();
    run->surface_results = run->drowned_results = 0;
    run->has_found_signal = false;
    run->recommendation = RECOMMEND_BEST_TRIAL;
    run->is_exhausted = run->is_settled = false;
    surrogate_count_anew(&run->surrogate);
    guided_begin_next_iteration(run);
    return cma_method.change_bounds(run->cma, old_axes);
}

// Reports

// The session looks at values over its own generations, which here are many iterations long.
static bool values_have_converged(const struct guided_run *run, double tolerance) {
    const struct history_view *history = run->surrogate.history;
    size_t lacking = CALM_RESULTS + run->iteration.population;
    if (history->total < run->bounds_changed_at + lacking) {
        return false;
    }
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t i = history->count; i-- > 0 && lacking > 0;) {
        if (history->ids[i] >= run->surrogate.first_trial) {
            low = fmin(low, history->costs[i]);
            high = fmax(high, history->costs[i]);
            lacking--;
        }
    }
    return lacking == 0 && high > low && high - low < tolerance;
}

static unsigned stop_reasons(const void *state, struct method_tolerances tolerances) {
    const struct guided_run *run = state;
    const struct space *space = run->cma->space;
    bool has_settled = space_is_discrete(space) && !surrogate_belief_leads(&run->surrogate) &&
                       !run->gauge.sees_noise &&
                       run->gauge.stale >= SETTLED_RESULTS_PER_VARIABLE * space->dimension;
    unsigned of_distribution = cma_method.stop_reasons(run->cma, tolerances);
    return of_distribution | (has_settled ? STOP_TOL_X : 0) |
           (values_have_converged(run, tolerances.value) ? STOP_TOL_VALUE : 0);
}

static const double *centre(const void *state) {
    const struct guided_run *run = state;
    if (run->gauge.sees_noise && run->recommendation == RECOMMEND_ADVISED) {
        return run->advised;
    }
    bool is_trusted = run->surrogate.trusted != MODEL_NONE || run->optimum_is_of_surface;
    return is_trusted && run->has_optimum ? run->optimum : run->cma->mean;
}

static void report(void *state, struct method_report *report) {
    static const char *const names[] = {
        [MODEL_NONE] = NULL, [MODEL_QUADRATIC] = "quadratic", [MODEL_GP] = "gaussian-process"};
    struct guided_run *run = state;
    cma_method.report(run->cma, report);
    report->model = names[run->surrogate.trusted];
}

static double covariance(const void *state, size_t row, size_t column) {
    return cma_method.covariance(((const struct guided_run *)state)->cma, row, column);
}

// Saved state

static void lasting_fields(void *state, struct tagged *fields) {
    cma_method.lasting_fields(((struct guided_run *)state)->cma, fields);
}

static void working_fields(void *state, struct tagged *fields) {
    struct guided_run *run = state;
    tagged_group(fields, 1, cma_method.working_fields, run->cma);
    tagged_group(fields, 2, surrogate_fields, &run->surrogate);
    tagged_group(fields, 3, iteration_fields, &run->iteration);
    tagged_size(fields, 4, &run->next_fit, SIZE_MAX);
    tagged_real(fields, 5, &run->radius);
    tagged_bool(fields, 6, &run->has_optimum);
    tagged_bool(fields, 7, &run->optimum_is_due);
    tagged_reals(fields, 8, run->optimum, run->iteration.width);
    tagged_count(fields, 9, &run->bounds_changed_at);
    tagged_group(fields, 10, noise_gauge_fields, &run->gauge);
    tagged_count(fields, 12, &run->surface_results);
    run->recommendation = tagged_choice(fields, 13, run->recommendation, RECOMMEND_ADVISED);
    tagged_reals(fields, 14, run->advised, run->iteration.width);
    tagged_bool(fields, 15, &run->has_disagreeing_repeats);
    tagged_bool(fields, 16, &run->is_exhausted);
    tagged_bool(fields, 17, &run->is_settled);
    tagged_bool(fields, 18, &run->has_found_signal);
    tagged_count(fields, 19, &run->drowned_results);
    tagged_reals(fields, 20, run->multipliers,
                 size_min(run->cma->space->measured, MODEL_MAX_CONSTRAINTS));
    tagged_bool(fields, 21, &run->optimum_is_of_surface);
    tagged_require(fields, space_has_choices(run->cma->space, run->optimum) &&
                               space_has_choices(run->cma->space, run->advised));
}

static bool carry_over(void *state, const struct method_standing *standing, struct fault *fault) {
    struct guided_run *run = state;
    guided_begin_next_iteration(run);
    if (!cma_method.carry_over(run->cma, standing, fault)) {
        return false;
    }
    vector_copy(run->optimum, run->cma->mean, run->iteration.width);
    return guided_refit(run, fault);
}

const struct method surrogate_cma_method = {
    .name = "cma-es",
    .revision = 4,
    .abilities = ABLE_ALL,
    .options = cma_options,
    .option_count = CMA_OPTION_COUNT,
    .noise_option = CMA_OPTION_NOISE,
    .footprint = footprint,
    .create = create,
    .free = free_run,
    .tell = guided_tell,
    .warm_start = warm_start,
    .change_bounds = change_bounds,
    .stop_reasons = stop_reasons,
    .history_size = history_size,
    .propose = guided_propose,
    .note_proposal = guided_note_proposal,
    .observe = guided_observe,
    .refit = guided_refit,
    .advise = guided_advise,
    .centre = centre,
    .report = report,
    .covariance = covariance,
    .lasting_fields = lasting_fields,
    .working_fields = working_fields,
    .carry_over = carry_over,
};
