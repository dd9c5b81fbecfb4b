#include "core/pareto/learning.h"

#include "core/base/size.h"
#include "core/base/vector.h"
#include "core/guided/exhaustion.h"
#include "core/history/hypervolume.h"
#include "core/space/features.h"

// A member's step size, as a share of the range. It settles where two trials in three gain.
#define FIRST_STEP 0.1
#define LONGEST_STEP 0.3
#define SHORTEST_STEP 1e-6
#define STEP_AFTER_GAIN exp(0.15)
#define STEP_AFTER_LOSS exp(-0.3)
// Under noise most trials lose to a lucky one, whatever their step.
#define SHORTEST_NOISY_STEP 0.03
// Repeats that are closer than this share of the front's span differ only by rounding.
#define SAME_READING 1e-4
enum {
    // The first phase lasts for so many results, or longer if they come in few large rounds.
    FEW_RESULTS = 150,
    FEW_NOISY_RESULTS = 300,
    FEW_ROUNDS = 8,
    // The growth of the archive is judged over so many results, and more for each parameter.
    RESULTS_PER_CHECK = 200,
    RESULTS_PER_CHECK_AND_VARIABLE = 50,
};

bool pareto_is_in_first_phase(const struct pareto_run *run) {
    if (!forecast_can_fit(run->common.space)) {
        return run->results < run->common.population;
    }
    return run->results < (pareto_is_noisy(run) ? FEW_NOISY_RESULTS : 150) ||
           run->rounds < FEW_ROUNDS;
}

size_t pareto_fewest_results(const struct space *space) {
    return size_min(space->dimension + 5, gp_space_is_coarse(space) ? 5 : SIZE_MAX);
}

bool pareto_can_forecast(const struct pareto_run *run) {
    const struct space *space = run->common.space;
    return forecast_can_fit(space) && run->history->count >= pareto_fewest_results(space);
}

static void compare_with_earlier(struct pareto_run *run, size_t row) {
    const struct history_view *history = run->history;
    size_t earlier = history_view_find(history, history_view_row(history, row), row);
    if (earlier == history->count || run->archive.front.count == 0) {
        return;
    }
    struct frame frame = frame_around(&run->archive.front, history);
    for (size_t k = 0; k < history->space->objectives; k++) {
        double gap = history->objective_readings[k][row] - history->objective_readings[k][earlier];
        run->has_repeat |= !isnan(gap);
        run->repeats_disagree |= fabs(gap) > SAME_READING * frame.units[k];
    }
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
    return step < (pareto_is_noisy(run) ? SHORTEST_NOISY_STEP : SHORTEST_STEP) ? FIRST_STEP : step;
}

// False if there is no memory.
static bool take_row(struct pareto_run *run, size_t row, uint64_t label) {
    struct archive *archive = &run->archive;
    struct parent *parent = archive_parent(archive, label - LABEL_OF_PARENTS);
    double grown = parent ? fmin(LONGEST_STEP, parent->step * STEP_AFTER_GAIN) : FIRST_STEP;
    if (!archive_offer(archive, row, grown, run->occupancy.point)) {
        return false;
    }
    bool has_entered = archive_parent(archive, run->history->ids[row]);
    parent = archive_parent(archive, label - LABEL_OF_PARENTS);
    if (parent) {
        parent->step = has_entered ? grown : shrunk(run, parent->step);
        parent->tries -= has_entered && parent->tries > 0;
    }
    if (has_entered) {
        centre_on(run, row, grown);
    }
    compare_with_earlier(run, row);
    return true;
}

static void check_growth(struct pareto_run *run) {
    const struct front *front = &run->archive.front;
    uint64_t interval = RESULTS_PER_CHECK + RESULTS_PER_CHECK_AND_VARIABLE * run->common.n;
    if (front->count == 0 || run->results < run->checked_at + interval) {
        return;
    }
    struct frame frame = frame_around(front, run->history);
    if (run->checked_at > 0) {
        run->growth = (hypervolume(front, run->checked_reference) - run->checked_volume) /
                      frame_volume(&frame, front->objectives);
    }
    run->checked_at = run->results;
    vector_copy(run->checked_reference, frame.reference, front->objectives);
    run->checked_volume = hypervolume(front, frame.reference);
}

static bool update_models(struct pareto_run *run, size_t news, struct fault *fault) {
    run->is_exhausted = exhaustion_is_reached(run->history, run->occupancy.point, run->common.work);
    if (!pareto_is_in_first_phase(run)) {
        forecast_forget(&run->forecast);
        return run->weighted_sum.cma ||
               weighted_sum_start(&run->weighted_sum, &run->archive, fault);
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
        run->results += result->draw < UINT64_MAX / 2;
        if (!take_row(run, row, result->label)) {
            return FAIL_NO_MEMORY(fault);
        }
        if (run->weighted_sum.cma && weighted_sum_owns(result->label) &&
            !weighted_sum_take(&run->weighted_sum, &run->archive, result, row, fault)) {
            return false;
        }
    }
    run->rounds += count > 0;
    check_growth(run);
    return count == 0 || update_models(run, count, fault);
}

// False if there is no memory.
static bool reread_history(struct pareto_run *run) {
    enum { MOST_COMPARED = 512 };
    const struct history_view *history = run->history;
    run->checked_at = 0;
    run->growth = INFINITY;
    if (!archive_rebuild(&run->archive, FIRST_STEP, run->occupancy.point)) {
        return false;
    }
    // A correction may have taken back the one repeat that differed.
    run->has_repeat = run->repeats_disagree = false;
    for (size_t row = 0; row < size_min(history->count, MOST_COMPARED); row++) {
        compare_with_earlier(run, row);
    }
    return true;
}

bool pareto_refit(void *state, struct fault *fault) {
    struct pareto_run *run = state;
    forecast_untune(&run->forecast);
    return (reread_history(run) || FAIL_NO_MEMORY(fault)) && update_models(run, 0, fault);
}

bool pareto_begin(struct pareto_run *run) {
    run->results = run->rounds = 0;
    weighted_sum_free(&run->weighted_sum);
    struct fault fault;
    return pareto_refit(run, &fault);
}
