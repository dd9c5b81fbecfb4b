// The method table of the search for a front: options, life cycle, reports and saved state.
#include "core/pareto/pareto.h"

#include "core/base/size.h"
#include "core/method/bounds.h"
#include "core/pareto/learning.h"
#include "core/pareto/proposal.h"

enum {
    MOST_DIMENSION = 1000,
    // The history keeps so many results, or fewer in so many numbers.
    MOST_ROWS = 8192,
    FEWEST_ROWS = 256,
    MOST_NUMBERS = 150000,
};

static const struct method_option options[] = {
    POPULATION_OPTION(2, 10, "Trials per generation, which groups the history."),
    [PARETO_OPTION_NOISE] =
        {"noise", OPTION_BOOLEAN, 0, 1, NULL, 0,
         "Take the results to be noisy, without waiting for a repeat to show it."},
    [PARETO_OPTION_TRY_START] = {"try_start", OPTION_BOOLEAN, 0, 1, NULL, NAN,
                                 "Make the start the first trial; by default if one is given."},
};

static bool complete(double *values, const struct space *space, struct fault *fault) {
    (void)fault;
    if (isnan(values[PARETO_OPTION_TRY_START])) {
        values[PARETO_OPTION_TRY_START] = space->start_is_given;
    }
    return true;
}

static size_t history_size(const struct space *space) {
    size_t rows = MOST_NUMBERS * sizeof(double) / history_view_footprint(space, 1);
    return rows < FEWEST_ROWS ? FEWEST_ROWS : size_min(rows, MOST_ROWS);
}

static size_t footprint(const double *values, const struct space *space) {
    return common_footprint(values, space) + sizeof(struct pareto_run) +
           archive_footprint(space->objectives) + weighted_sum_footprint(space);
}

static void free_run(void *state) {
    struct pareto_run *run = state;
    if (run) {
        occupancy_free(&run->occupancy);
        archive_free(&run->archive);
        forecast_free(&run->forecast);
        weighted_sum_free(&run->weighted_sum);
    }
    common_free(run);
}

static void *create(const struct method_setup *setup) {
    struct pareto_run *run = common_new(setup, sizeof *run);
    if (!run) {
        return NULL;
    }
    run->history = setup->history;
    run->multipliers = common_array(&run->common, setup->space->measured);
    archive_init(&run->archive, setup->history);
    weighted_sum_init(&run->weighted_sum, setup, run->common.sigma0);
    if (!run->multipliers || !occupancy_init(&run->occupancy, setup->history) ||
        !forecast_init(&run->forecast, setup->history) || !pareto_begin(run) ||
        (setup->starts_afresh &&
         !weighted_sum_start_at(&run->weighted_sum, &run->archive, setup->start))) {
        free_run(run);
        return NULL;
    }
    return run;
}

static bool warm_start(void *state, const struct method_generation *data, struct fault *fault) {
    (void)data;
    return pareto_refit(state, fault);
}

// The history holds settings, and stays true. Without memory, the next result mends the models.
static bool change_bounds(void *state, const struct axis *old_axes) {
    struct pareto_run *run = state;
    bounds_move_point(run->common.space, old_axes, run->common.centre);
    pareto_begin(run);
    return false;
}

static unsigned stop_reasons(const void *state, struct method_tolerances tolerances) {
    const struct pareto_run *run = state;
    return tolerances.value > 0 && growth_is_below(&run->growth, &run->archive, tolerances.value)
               ? STOP_TOL_VALUE
               : 0;
}

static struct method_advice advise(const void *state) {
    const struct pareto_run *run = state;
    return (struct method_advice){.recommendation = RECOMMEND_BEST_TRIAL,
                                  .model_leads = true,
                                  .multipliers = run->multipliers,
                                  .sees_noise = run->archive.is_noisy,
                                  .repeats_disagree = run->archive.is_noisy,
                                  .is_exhausted = run->is_exhausted,
                                  .is_settled =
                                      run->is_exhausted && !repeats_are_wanted(&run->repeats)};
}

static void report(void *state, struct method_report *report) {
    const struct pareto_run *run = state;
    common_report(state, report);
    report->model =
        pareto_is_in_first_phase(run) && pareto_can_forecast(run) ? "gaussian-process" : NULL;
}

static void lasting_fields(void *state, struct tagged *fields) {
    struct pareto_run *run = state;
    common_lasting_fields(state, fields);
    tagged_count(fields, COMMON_NEXT_TAG, &run->results);
    tagged_count(fields, COMMON_NEXT_TAG + 1, &run->rounds);
}

static void working_fields(void *state, struct tagged *fields) {
    struct pareto_run *run = state;
    tagged_group(fields, 1, archive_fields, &run->archive);
    tagged_group(fields, 2, forecast_fields, &run->forecast);
    tagged_group(fields, 3, weighted_sum_fields, &run->weighted_sum);
    tagged_group(fields, 4, repeats_fields, &run->repeats);
    tagged_group(fields, 5, growth_fields, &run->growth);
    tagged_count(fields, 6, &run->dropped_rows);
    tagged_bool(fields, 7, &run->is_exhausted);
}

static bool carry_over(void *state, const struct method_standing *standing, struct fault *fault) {
    return common_carry_over(state, standing, fault) && pareto_refit(state, fault);
}

const struct method pareto_method = {
    .name = "pareto",
    .summary = "Finds the best trade-offs of two to four objectives. The default for them.",
    .revision = 1,
    .abilities = ABLE_STEPS | ABLE_CATEGORIES | ABLE_CONSTRAINTS | ABLE_OBJECTIVES,
    .max_dimension = MOST_DIMENSION,
    .judges_itself = true,
    .options = options,
    .option_count = sizeof options / sizeof *options,
    .complete = complete,
    .footprint = footprint,
    .create = create,
    .free = free_run,
    .tell = pareto_learn,
    .warm_start = warm_start,
    .change_bounds = change_bounds,
    .stop_reasons = stop_reasons,
    .history_size = history_size,
    .propose = pareto_propose,
    .note_proposal = pareto_note_proposal,
    .observe = pareto_learn,
    .refit = pareto_refit,
    .advise = advise,
    .centre = common_centre,
    .report = report,
    .lasting_fields = lasting_fields,
    .working_fields = working_fields,
    .carry_over = carry_over,
};
