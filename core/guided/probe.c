#include "core/guided/probe.h"

#include "core/base/size.h"
#include "core/guided/twin.h"
#include "core/space/features.h"

#include <math.h>

// A probe on a grid builds on one of so many latest results.
enum { RECENT_RESULTS = 16 };

static bool propose_on_grid(struct guided_run *run, size_t row, int side, double *search) {
    struct surrogate *surrogate = &run->surrogate;
    double *features = surrogate->features;
    if (!twin_on_grid(surrogate->history, row, side, features)) {
        return false;
    }
    // Linear constraints may move it back.
    features_make_valid(surrogate->space, surrogate->point, features);
    features_to_search(surrogate->space, features, run->cma->mean, surrogate->point, search);
    return occupancy_is_new(&surrogate->occupancy, features);
}

static bool propose_twin(struct guided_run *run, size_t row, double *search) {
    const struct space *space = run->cma->space;
    if (space_is_discrete(space)) {
        return propose_on_grid(run, row, 1, search) || propose_on_grid(run, row, -1, search);
    }
    features_to_search(space, history_view_row(run->surrogate.history, row), run->cma->mean,
                       run->surrogate.point, search);
    // Toward the mean is away from any bound that the setting is on.
    for (size_t i = 0; i < space->numeric; i++) {
        search[i] +=
            copysign(TWIN_DISTANCE * cma_deviation(run->cma, i), run->cma->mean[i] - search[i]);
    }
    return true;
}

// Of two neighbours, the worse gets one on its other side too. It does not walk on uphill from
// there, which would lead to a real ridge.
static bool complete_a_line(struct guided_run *run, double *search) {
    const struct dataset *data = &run->surrogate.of_run;
    for (size_t i = data->count; i-- > data->count - size_min(data->count, RECENT_RESULTS);) {
        size_t row = data->rows[i];
        for (int side = -1; side <= 1 && dataset_is_usable(data, i); side += 2) {
            if (twin_cost_on_grid(data->history, row, side) < dataset_cost(data, i) &&
                isnan(twin_cost_on_grid(data->history, row, 2 * side)) &&
                propose_on_grid(run, row, -side, search)) {
                return true;
            }
        }
    }
    return false;
}

// The belief copes with noise by itself.
static bool propose_for_noise(struct guided_run *run, double *search) {
    const struct dataset *data = &run->surrogate.of_run;
    if (surrogate_belief_leads(&run->surrogate) || run->noise_is_declared ||
        gp_space_is_coarse(data->space) || !noise_gauge_wants_probe(&run->gauge, data->space)) {
        return false;
    }
    return (space_is_discrete(data->space) && complete_a_line(run, search)) ||
           (data->count > 0 && dataset_is_usable(data, data->count - 1) &&
            propose_twin(run, data->rows[data->count - 1], search));
}

// One that is skipped or lost is no longer out, and so is handed out again.
static bool propose_retest(struct guided_run *run, double *search) {
    const struct surrogate *surrogate = &run->surrogate;
    size_t row = doubts_open_row(&surrogate->belief.doubts, surrogate->history);
    row = row < surrogate->history->count ? row : doubt_find_outstanding(surrogate->history);
    for (size_t i = 0; i < surrogate->occupancy.out_count; i++) {
        if (surrogate->occupancy.out[i]->label == LABEL_RETEST) {
            return false;
        }
    }
    return row < surrogate->history->count && surrogate->occupancy.out_count < OCCUPANCY_MOST_OUT &&
           propose_twin(run, row, search);
}

uint64_t probe_propose(struct guided_run *run, double *search) {
    if (propose_retest(run, search)) {
        return LABEL_RETEST;
    }
    return propose_for_noise(run, search) ? LABEL_PROBE : LABEL_UNKNOWN;
}

void probe_take(struct guided_run *run, uint64_t trial) {
    const struct history_view *history = run->surrogate.history;
    size_t row = history_view_find_id(history, trial);
    if (row == history->count) {
        return;
    }
    double cost = history->costs[row];
    double spread = dataset_spread(&run->surrogate.of_run, 2 * run->iteration.population);
    if (space_is_discrete(history->space)) {
        int side = isnan(twin_cost_on_grid(history, row, 1)) ? -1 : 1;
        noise_gauge_note_line(&run->gauge, cost, twin_cost_on_grid(history, row, side),
                              twin_cost_on_grid(history, row, 2 * side), spread);
    } else {
        noise_gauge_note_twins(&run->gauge, twin_nearest_cost(history, row), cost, spread);
    }
}
