#include "core/pareto/learning.h"

#include "core/guided/exhaustion.h"
#include "core/pareto/neighbourhood.h"
#include "core/space/features.h"

// A member's step size, as a share of the range. It settles where two trials in three gain.
#define FIRST_STEP 0.1
#define LONGEST_STEP 0.3
#define SHORTEST_STEP 1e-6
#define STEP_AFTER_GAIN exp(0.15)
#define STEP_AFTER_LOSS exp(-0.3)
// Under noise most trials lose to a lucky one, whatever their step.
#define SHORTEST_NOISY_STEP 0.03
enum {
    // The first phase lasts for so many results, or longer if they come in few large rounds.
    FEW_RESULTS = 150,
    FEW_NOISY_RESULTS = 300,
    FEW_ROUNDS = 8,
    // The first results, beyond one for each parameter, cover the space evenly.
    SPARE_RESULTS = 5,
    // A trial that fails counts as so many further tries of its parent.
    TRIES_PER_FAILURE = 7,
};

bool pareto_is_in_first_phase(const struct pareto_run *run) {
    if (!forecast_can_fit(run->common.space)) {
        return run->results < run->common.population;
    }
    return run->results < (run->archive.is_noisy ? FEW_NOISY_RESULTS : FEW_RESULTS) ||
           run->rounds < FEW_ROUNDS;
}

size_t pareto_fewest_results(const struct space *space) {
    return SPARE_RESULTS + (gp_space_is_coarse(space) ? 0 : space->dimension);
}

bool pareto_can_forecast(const struct pareto_run *run) {
    const struct space *space = run->common.space;
    return forecast_can_fit(space) && run->history->count >= pareto_fewest_results(space);
}

static void note_noise(struct pareto_run *run) {
    run->archive.is_noisy = run->repeats.disagree || run->common.options[PARETO_OPTION_NOISE] != 0;
}

static void centre_on(struct pareto_run *run, size_t row, double step) {
    struct method_common *common = &run->common;
    features_to_point(common->space, history_view_row(run->history, row), run->occupancy.point);
    space_to_search(common->space, run->occupancy.point, common->centre);
    for (size_t i = 0; i < common->n; i++) {
        common->spread[i] = common->sigma0[i] * step / FIRST_STEP;
    }
}

// A step that has shrunk to nothing starts over.
static double shrunk(const struct pareto_run *run, double step) {
    step *= STEP_AFTER_LOSS;
    return step < (run->archive.is_noisy ? SHORTEST_NOISY_STEP : SHORTEST_STEP) ? FIRST_STEP : step;
}

// Under noise, the archive would fill with lucky results that no trial can beat. So it takes what
// their neighbours say of them. False if there is no memory.
static bool offer(struct pareto_run *run, size_t row, double step) {
    if (!run->archive.is_noisy || pareto_is_in_first_phase(run)) {
        return archive_offer(&run->archive, row, NULL, step, run->occupancy.point);
    }
    const double *features = history_view_row(run->history, row);
    struct neighbourhood neighbourhood;
    double estimate[SPACE_MAX_OBJECTIVES];
    bool ok = neighbourhood_fit(&neighbourhood, run->history, features, true);
    if (ok && neighbourhood.is_fitted) {
        neighbourhood_predict(&neighbourhood, features, estimate);
    }
    ok = ok && archive_offer(&run->archive, row, neighbourhood.is_fitted ? estimate : NULL, step,
                             run->occupancy.point);
    neighbourhood_free(&neighbourhood);
    return ok;
}

// False if there is no memory.
static bool take_row(struct pareto_run *run, size_t row, uint64_t label) {
    struct archive *archive = &run->archive;
    struct parent *parent = archive_parent(archive, label - LABEL_OF_PARENTS);
    double grown = parent ? fmin(LONGEST_STEP, parent->step * STEP_AFTER_GAIN) : FIRST_STEP;
    size_t parent_row = parent && run->archive.is_noisy
                            ? history_view_find_id(run->history, parent->trial)
                            : run->history->count;
    if ((parent_row < run->history->count && !offer(run, parent_row, grown)) ||
        !offer(run, row, grown)) {
        return false;
    }
    bool has_entered = archive_parent(archive, run->history->ids[row]);
    parent = archive_parent(archive, label - LABEL_OF_PARENTS);
    if (parent) {
        parent->step = has_entered ? grown : shrunk(run, parent->step);
        parent->tries -= has_entered && parent->tries > 0;
        parent->tries += isinf(run->history->costs[row]) ? TRIES_PER_FAILURE : 0;
    }
    if (has_entered) {
        centre_on(run, row, grown);
    }
    run->repeats.last_probe =
        label == LABEL_PROBE ? run->history->ids[row] : run->repeats.last_probe;
    repeats_note_row(&run->repeats, archive, row);
    note_noise(run);
    return true;
}

static bool update_models(struct pareto_run *run, size_t news, struct fault *fault) {
    run->is_exhausted = exhaustion_is_reached(run->history, run->occupancy.point, run->common.work);
    if (!pareto_is_in_first_phase(run)) {
        forecast_forget(&run->forecast);
        return run->weighted_sum.cma || weighted_sum_start(&run->weighted_sum, &run->archive) ||
               FAIL_NO_MEMORY(fault);
    }
    return news == 0 || !pareto_can_forecast(run) ||
           forecast_learn(&run->forecast, news, run->occupancy.point) || FAIL_NO_MEMORY(fault);
}

bool pareto_learn(void *state, const struct method_generation *news, struct fault *fault) {
    struct pareto_run *run = state;
    const struct history_view *history = run->history;
    uint64_t dropped_rows = history->total - history->count;
    if (dropped_rows != run->dropped_rows && !archive_drop_forgotten(&run->archive)) {
        return FAIL_NO_MEMORY(fault);
    }
    run->dropped_rows = dropped_rows;
    size_t count = 0;
    for (const struct method_result *result = news->ranked; result < news->ranked + news->count;
         result++) {
        size_t row =
            result->observed ? history->count : history_view_find_id(history, result->trial);
        if (row == history->count) {
            continue;
        }
        count++;
        run->results += !method_result_is_brought(result);
        if (!take_row(run, row, result->label)) {
            return FAIL_NO_MEMORY(fault);
        }
        if (run->weighted_sum.cma && weighted_sum_owns(result->label) &&
            !weighted_sum_take(&run->weighted_sum, &run->archive, result, row, fault)) {
            return false;
        }
    }
    run->rounds += count > 0;
    growth_check(&run->growth, &run->archive, run->results);
    return count == 0 || update_models(run, count, fault);
}

bool pareto_refit(void *state, struct fault *fault) {
    struct pareto_run *run = state;
    forecast_untune(&run->forecast);
    run->growth = (struct archive_growth){0};
    if (!archive_rebuild(&run->archive, FIRST_STEP, run->occupancy.point)) {
        return FAIL_NO_MEMORY(fault);
    }
    repeats_reread(&run->repeats, &run->archive);
    note_noise(run);
    return update_models(run, 0, fault);
}

bool pareto_begin(struct pareto_run *run) {
    run->results = run->rounds = 0;
    weighted_sum_free(&run->weighted_sum);
    struct fault fault;
    return pareto_refit(run, &fault);
}
