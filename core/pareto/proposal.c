#include "core/pareto/proposal.h"

#include "core/base/vector.h"
#include "core/method/design.h"
#include "core/pareto/acquisition.h"
#include "core/pareto/refinement.h"
#include "core/space/features.h"

// The weighted sum's share of the second phase's trials. It pays off only in a long run, so it
// rises to that over so many results for each parameter.
#define WEIGHTED_SUM_SHARE 0.3
#define RESULTS_PER_VARIABLE_TO_FULL_SHARE 300.0
// It gets more at a place that the user has named, and while nothing is feasible.
#define LEADING_SHARE 0.7
// Of the deviations: for a trial that takes the processes nearly at their word, and one that does
// not.
#define LITTLE_CURIOSITY 0.1
#define BOLD_CURIOSITY 12.0
enum {
    TRIALS_PER_EXPLORATION = 3,
    TRIALS_PER_BOLD_ONE = 9,
    // With fewer results than so many times the fewest, the processes cannot tell noise from their
    // own errors.
    RESULTS_BEFORE_PROBE = 3,
};

// One repeat shows whether the results are noisy. On a grid the session would move it elsewhere.
static bool is_probe_due(const struct pareto_run *run) {
    const struct space *space = run->common.space;
    if (!repeats_are_wanted(&run->repeats) || run->archive.is_noisy || space_is_discrete(space)) {
        return false;
    }
    for (size_t i = 0; i < run->occupancy.out_count; i++) {
        if (run->occupancy.out[i]->label == LABEL_PROBE) {
            return false;
        }
    }
    return !pareto_is_in_first_phase(run) ||
           (run->history->count >= RESULTS_BEFORE_PROBE * pareto_fewest_results(space) &&
            forecast_has_scatter(&run->forecast));
}

// Choices that the user left open take the first.
static bool is_start_due(const struct pareto_run *run, uint64_t draw) {
    return draw == 1 && run->history->count == 0 &&
           run->common.options[PARETO_OPTION_TRY_START] != 0;
}

// Most trials fill in the front that the processes expect. The others explore, and reach for its
// ends. A few are bold, or a smooth response would hide a distant piece of the front for good.
static struct stance stance_of(uint64_t draw) {
    if (draw % TRIALS_PER_EXPLORATION != 0) {
        return (struct stance){LITTLE_CURIOSITY, FRAME_NARROW_MARGIN};
    }
    return (struct stance){draw % TRIALS_PER_BOLD_ONE == 0 ? BOLD_CURIOSITY : 1, FRAME_WIDE_MARGIN};
}

// False if there is no memory.
static bool propose_by_forecast(struct pareto_run *run, struct variation *variation,
                                double *features, bool *has_proposed) {
    bool can_forecast =
        pareto_can_forecast(run) && run->occupancy.out_count < FORECAST_MOST_BELIEVED;
    if (can_forecast &&
        !forecast_look_ahead(&run->forecast, &run->occupancy, stance_of(variation->key.draw))) {
        return false;
    }
    *has_proposed =
        can_forecast && run->forecast.has_shape && acquire_front_gain(run, variation, features);
    return true;
}

// False if there is no memory.
static bool propose_features(struct pareto_run *run, struct variation *variation, double *features,
                             uint64_t *label) {
    bool has_members = run->archive.front.count > 0 && run->history->count > 0;
    bool is_steered = run->occupancy.pins;
    *label = LABEL_FROM_MODEL;
    if (has_members && !is_steered && (run->is_exhausted || is_probe_due(run))) {
        *label = LABEL_PROBE;
        size_t position = variation->key.draw % run->archive.front.count;
        vector_copy(features, archive_features(&run->archive, position), run->common.n);
        return true;
    }
    bool has_proposed = false;
    if ((is_steered || pareto_is_in_first_phase(run)) &&
        !propose_by_forecast(run, variation, features, &has_proposed)) {
        return false;
    }
    bool is_overrun = run->occupancy.out_count >= FORECAST_MOST_BELIEVED &&
                      run->history->count >= pareto_fewest_results(run->common.space);
    if (!has_proposed && has_members && (is_overrun || !pareto_is_in_first_phase(run))) {
        bool ok = refine_front(run, variation, features, label);
        *label += LABEL_OF_PARENTS;
        return ok;
    }
    if (!has_proposed) {
        design_propose(&run->occupancy, run->common.seed, variation->key.draw, features);
    }
    return true;
}

static bool is_turn_of_weighted_sum(const struct pareto_run *run, struct variation *variation) {
    double progress =
        (double)run->results / (RESULTS_PER_VARIABLE_TO_FULL_SHARE * (double)run->common.n);
    bool leads = run->archive.front.count == 0 || run->weighted_sum.is_placed;
    double share = leads ? LEADING_SHARE : WEIGHTED_SUM_SHARE * fmin(1, progress);
    return run->weighted_sum.cma && !run->occupancy.pins && !run->is_exhausted &&
           variation_uniform(variation) < share;
}

bool pareto_propose(void *state, const struct method_request *request, double *search,
                    uint64_t *label, struct fault *fault) {
    struct pareto_run *run = state;
    struct method_common *common = &run->common;
    double *features = common->work;
    struct variation variation = {common->space,
                                  {common->seed, RANDOM_FRONT, request->draw, 0},
                                  common->work + 2 * common->n};
    if (!request->pins && is_start_due(run, request->draw)) {
        *label = LABEL_FROM_MODEL;
        vector_copy(search, common->centre, common->n);
        return true;
    }
    run->occupancy.pins = request->pins;
    if (is_turn_of_weighted_sum(run, &variation)) {
        return weighted_sum_propose(&run->weighted_sum, search, label, fault);
    }
    occupancy_look_around(&run->occupancy, 0, request->population);
    if (!propose_features(run, &variation, features, label)) {
        return FAIL_NO_MEMORY(fault);
    }
    features_to_point(common->space, features, run->occupancy.point);
    space_to_search(common->space, run->occupancy.point, search);
    return true;
}

void pareto_note_proposal(void *state, uint64_t label) {
    struct pareto_run *run = state;
    struct parent *parent = archive_parent(&run->archive, label - LABEL_OF_PARENTS);
    run->repeats.probes += label == LABEL_PROBE;
    if (parent) {
        parent->tries++;
    } else if (run->weighted_sum.cma) {
        iteration_note_sample(&run->weighted_sum.iteration, label);
    }
}
