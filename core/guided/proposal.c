#include "core/guided/proposal.h"

#include "core/base/vector.h"
#include "core/guided/acquisition.h"
#include "core/guided/exhaustion.h"
#include "core/guided/learning.h"
#include "core/guided/probe.h"
#include "core/guided/steering.h"
#include "core/method/design.h"
#include "core/space/features.h"

#include <math.h>

// Below this share of the variance, the process takes the results to be exact.
#define NEGLIGIBLE_NOISE 1e-6
enum {
    // Without noise, one in so many of the process's trials is its optimum; the others explore.
    TRIALS_PER_OPTIMUM = 4,
    // Only the search for the optimum can follow the limits of constraints, so it gets more turns.
    TRIALS_PER_CONSTRAINED_OPTIMUM = 2,
};

static void set_features(struct guided_run *run, const double *features, double *search) {
    features_to_search(run->cma->space, features, run->cma->mean, run->surrogate.point, search);
}

// The results so far are all equal, or all failures.
static bool is_flat(const struct surrogate *surrogate) {
    const struct dataset *data = &surrogate->of_run;
    return data->count >= surrogate_fewest_results(surrogate) && surrogate->trusted == MODEL_NONE &&
           history_view_first_range(surrogate->history) == 0 && dataset_count_usable(data) != 1;
}

static bool propose_by_design(struct guided_run *run, uint64_t draw, double *search) {
    struct surrogate *surrogate = &run->surrogate;
    const struct space *space = surrogate->space;
    bool is_opening = surrogate->trusted == MODEL_NONE && gp_space_is_coarse(space);
    if (!surrogate_belief_leads(surrogate) ||
        surrogate->occupancy.out_count == OCCUPANCY_MOST_OUT ||
        !(is_opening || is_flat(surrogate))) {
        return false;
    }
    design_propose(&surrogate->occupancy, run->cma->seed, draw, surrogate->features);
    set_features(run, surrogate->features, search);
    return true;
}

// Choices that the user left open take the most likely.
static bool propose_start(struct guided_run *run, uint64_t draw, double *search) {
    const struct space *space = run->cma->space;
    if (draw != 1 || !run->tries_start) {
        return false;
    }
    space_initial_search(space, search);
    for (size_t i = space->numeric; i < space->dimension; i++) {
        search[i] = isnan(search[i]) ? run->cma->mean[i] : search[i];
    }
    return run->surrogate.history->count == 0;
}

static bool propose_optimum(struct guided_run *run, double *search) {
    vector_copy(search, run->optimum, run->iteration.width);
    return run->has_optimum && surrogate_is_worth_trying(&run->surrogate, search);
}

static bool propose_by_model(struct guided_run *run, uint64_t draw, double *search) {
    struct surrogate *surrogate = &run->surrogate;
    const struct gp *gp = surrogate_gp(surrogate);
    if (!gp) {
        return run->optimum_is_due && !run->gauge.sees_noise && propose_optimum(run, search);
    }
    if (surrogate->occupancy.out_count >= SURROGATE_MOST_BELIEVED) {
        return false;
    }
    bool optimum_has_turn = surrogate->space->measured > 0 && !gp->is_coarse
                                ? draw % TRIALS_PER_CONSTRAINED_OPTIMUM == 0
                                : draw % TRIALS_PER_OPTIMUM == 0 && gp->noise < NEGLIGIBLE_NOISE;
    if (optimum_has_turn && propose_optimum(run, search)) {
        return true;
    }
    acquire_improvement(surrogate, run->cma, draw, run->has_optimum ? run->optimum : NULL, search);
    return surrogate_is_worth_trying(surrogate, search);
}

// Of those that have not gone out: the one that is predicted to be best, or else the next.
static uint64_t most_promising_sample(struct guided_run *run) {
    const struct iteration *iteration = &run->iteration;
    size_t best = iteration->population;
    for (size_t k = 0; k < iteration->population; k++) {
        if (!iteration->has_gone_out[k] &&
            (best == iteration->population ||
             iteration->predictions[k] < iteration->predictions[best]) &&
            (!space_is_discrete(run->cma->space) ||
             surrogate_is_worth_trying(&run->surrogate,
                                       iteration->samples + k * iteration->width))) {
            best = k;
        }
    }
    return best < iteration->population ? iteration->first_sample + best : iteration->next_sample;
}

static bool propose_sample(struct guided_run *run, double *search, uint64_t *label,
                           struct fault *fault) {
    struct surrogate *surrogate = &run->surrogate;
    struct iteration *iteration = &run->iteration;
    bool picks = (surrogate->trusted != MODEL_NONE || surrogate->quadratic.is_fitted) &&
                 !run->gauge.sees_noise &&
                 surrogate->occupancy.out_count + iteration->result_count < OCCUPANCY_MOST_OUT;
    if (picks && !iteration_predict(iteration, run->cma, surrogate, fault)) {
        return false;
    }
    *label = picks ? most_promising_sample(run) : iteration->next_sample;
    struct method_request sample = {*label, iteration->first_sample, iteration->population, NULL};
    return cma_method.ask(run->cma, &sample, search, fault);
}

bool guided_propose(void *state, const struct method_request *request, double *search,
                    uint64_t *label, struct fault *fault) {
    struct guided_run *run = state;
    struct surrogate *surrogate = &run->surrogate;
    guided_sync_with_history(run);
    if (!surrogate_look_around(surrogate, request->population, fault)) {
        return false;
    }
    if (request->pins) {
        *label = LABEL_UNKNOWN;
        return steering_propose(run, request, search, fault);
    }
    *label = probe_propose(run, search);
    if (*label != LABEL_UNKNOWN) {
        return true;
    }
    *label = LABEL_FROM_MODEL;
    const double *finalist =
        run->is_exhausted ? exhaustion_finalist(surrogate->history, request->draw) : NULL;
    if (finalist) {
        set_features(run, finalist, search);
        return true;
    }
    return propose_start(run, request->draw, search) ||
           propose_by_design(run, request->draw, search) ||
           propose_by_model(run, request->draw, search) ||
           propose_sample(run, search, label, fault);
}

void guided_note_proposal(void *state, uint64_t label) {
    struct guided_run *run = state;
    if (label == LABEL_PROBE) {
        run->gauge.waited = 0;
    } else if (label != LABEL_RETEST) {
        run->optimum_is_due = false;
        iteration_note_sample(&run->iteration, label);
    }
}
