#include "core/guided/surrogate.h"

#include "core/base/size.h"
#include "core/base/vector.h"
#include "core/space/distinct.h"
#include "core/space/features.h"

#include <math.h>
#include <stdlib.h>

// The least rank correlation of the quadratic with its own data at which it is trusted (Hansen
// 2019).
#define QUADRATIC_AGREEMENT 0.85
// A quadratic that fits this well is the function itself, which no process can better.
#define EXACT_RESIDUAL 1e-4
// A response surface leaves out the first results, which lie far from the optimum.
#define SURFACE_SHARE 0.95
enum {
    // The rank correlation of fewer results is mostly chance, and its cost is their square.
    FEWEST_COMPARED = 15,
    MOST_COMPARED = 200,
    // With more results than this, the quadratic does as well at a fraction of the cost. It knows
    // nothing of constraints, failures or levels, so with those the belief leads for longer.
    FEW_RESULTS = 40,
    FEW_RESULTS_PER_VARIABLE = 10,
    MOST_LED_RESULTS = 180,
    // CMA-ES takes one step per round, however large, so few rounds are as costly as few results.
    FEW_ROUNDS = 12,
    // A coarse process's firm priors let it start from so few.
    FEWEST_COARSE_RESULTS = 5,
};

bool surrogate_init(struct surrogate *surrogate, const struct method_setup *setup) {
    const struct space *space = setup->space;
    *surrogate = (struct surrogate){
        .space = space,
        .history = setup->history,
        .wanted = (enum cma_surrogate_model)setup->options[CMA_OPTION_SURROGATE_MODEL],
        .first_trial = setup->first_trial,
        .starts_afresh = setup->starts_afresh,
        .changes_seen = UINT64_MAX,
        .believed = calloc(SURROGATE_MOST_BELIEVED, sizeof *surrogate->believed),
        .point = vector_new(space->count),
        .grid_point = vector_new(space->count),
        .features = vector_new(2 * space->dimension),
    };
    size_t latest = (size_t)fmax(2 * (double)quadratic_size(space), GP_MOST_TUNED);
    return surrogate->believed && surrogate->point && surrogate->grid_point &&
           surrogate->features && occupancy_init(&surrogate->occupancy, setup->history) &&
           belief_init(&surrogate->belief, setup->history,
                       setup->starts_afresh ? setup->first_trial : 0) &&
           dataset_init(&surrogate->of_run, setup->history, latest) &&
           quadratic_init(&surrogate->quadratic, space);
}

void surrogate_free(struct surrogate *surrogate) {
    belief_free(&surrogate->belief);
    dataset_free(&surrogate->of_run);
    quadratic_free(&surrogate->quadratic);
    free(surrogate->believed);
    occupancy_free(&surrogate->occupancy);
    free(surrogate->point);
    free(surrogate->grid_point);
    free(surrogate->features);
}

bool surrogate_sync(struct surrogate *surrogate) {
    if (surrogate->changes_seen == surrogate->history->changes) {
        return false;
    }
    surrogate->changes_seen = surrogate->history->changes;
    dataset_select_latest(&surrogate->of_run, surrogate->first_trial);
    doubts_find_refuted(&surrogate->belief.doubts, surrogate->history);
    doubts_drop_refuted(&surrogate->belief.doubts, &surrogate->of_run);
    belief_forget(&surrogate->belief);
    return true;
}

bool surrogate_belief_leads(const struct surrogate *surrogate) {
    if (surrogate->space->limits > MODEL_MAX_CONSTRAINTS || surrogate->history->goal->ranks) {
        return false;
    }
    if (surrogate->wanted != SURROGATE_AUTO) {
        return surrogate->wanted == SURROGATE_PROCESS;
    }
    // A fresh start is there to search more widely, which a process's greed would undo.
    return !surrogate->starts_afresh && !surrogate->has_handed_over;
}

// Whether there is more to know than the quadratic can.
static bool needs_belief(const struct surrogate *surrogate) {
    return surrogate->space->measured > 0 || gp_space_is_coarse(surrogate->space) ||
           dataset_count_usable(&surrogate->of_run) < surrogate->of_run.count;
}

void surrogate_count_round(struct surrogate *surrogate, size_t results) {
    size_t few = size_min(GP_MOST_TUNED,
                          FEW_RESULTS + FEW_RESULTS_PER_VARIABLE * surrogate->space->dimension);
    few = needs_belief(surrogate) ? size_min(2 * few, MOST_LED_RESULTS) : few;
    // On a small grid only poor settings would be left, and CMA-ES would learn to favour those.
    double settings = space_is_discrete(surrogate->space) ? grid_size(surrogate->space) : INFINITY;
    if (settings <= GP_MOST_RESULTS && settings > (double)few) {
        few = (size_t)settings;
    }
    surrogate->results += results;
    surrogate->rounds++;
    surrogate->has_handed_over |= surrogate->results > few && surrogate->rounds > FEW_ROUNDS;
}

void surrogate_count_anew(struct surrogate *surrogate) {
    surrogate->results = 0;
    surrogate->rounds = 0;
    surrogate->has_handed_over = false;
    belief_forget(&surrogate->belief);
}

size_t surrogate_fewest_results(const struct surrogate *surrogate) {
    size_t fewest = surrogate->space->dimension + 2;
    return gp_space_is_coarse(surrogate->space) ? size_min(fewest, FEWEST_COARSE_RESULTS) : fewest;
}

static double quadratic_agreement(const struct surrogate *surrogate, size_t compared) {
    const struct dataset *data = &surrogate->of_run;
    size_t most = size_min(compared < FEWEST_COMPARED ? FEWEST_COMPARED : compared, MOST_COMPARED);
    double predicted[MOST_COMPARED];
    double actual[MOST_COMPARED];
    size_t count = 0;
    for (size_t i = data->count; i-- > 0 && count < most;) {
        if (dataset_is_usable(data, i)) {
            predicted[count] = quadratic_predict(&surrogate->quadratic, dataset_row(data, i));
            actual[count++] = dataset_cost(data, i);
        }
    }
    return rank_correlation(predicted, actual, count);
}

bool surrogate_is_exact(const struct surrogate *surrogate) {
    return surrogate->trusted == MODEL_QUADRATIC && surrogate->quadratic.residual < EXACT_RESIDUAL;
}

bool surrogate_fit(struct surrogate *surrogate, size_t news, size_t compared, struct fault *fault) {
    surrogate->trusted = MODEL_NONE;
    belief_forget(&surrogate->belief);
    // Under constraints, the least cost is not what is sought.
    if (surrogate->wanted != SURROGATE_PROCESS && surrogate->space->measured == 0) {
        if (!quadratic_fit(&surrogate->quadratic, &surrogate->of_run)) {
            return FAIL_NO_MEMORY(fault);
        }
        if (surrogate->quadratic.is_fitted &&
            quadratic_agreement(surrogate, compared) >= QUADRATIC_AGREEMENT) {
            surrogate->trusted = MODEL_QUADRATIC;
        }
    }
    if (!surrogate_belief_leads(surrogate) ||
        (surrogate_is_exact(surrogate) && !needs_belief(surrogate)) ||
        surrogate->history->count < surrogate_fewest_results(surrogate)) {
        return true;
    }
    if (!belief_learn(&surrogate->belief, news)) {
        return FAIL_NO_MEMORY(fault);
    }
    if (surrogate->belief.cost) {
        surrogate->trusted = MODEL_GP;
    }
    return true;
}

bool surrogate_fit_surface(struct surrogate *surrogate, size_t results, struct fault *fault) {
    size_t rows = (size_t)(SURFACE_SHARE * (double)results);
    struct dataset data;
    bool ok = dataset_init(&data, surrogate->history, size_min(rows, surrogate->history->count));
    if (ok) {
        dataset_select_latest(&data, surrogate->first_trial);
        dataset_drop(&data, surrogate->belief.doubts.doubted);
        doubts_drop_refuted(&surrogate->belief.doubts, &data);
        ok = quadratic_regress(&surrogate->quadratic, &data);
    }
    dataset_free(&data);
    surrogate->trusted = MODEL_NONE;
    return ok || FAIL_NO_MEMORY(fault);
}

// Asks mostly add one trial to those that were out, and then only that one is worked in.
static bool believe_those_out(struct surrogate *surrogate) {
    struct gp *gp = surrogate->belief.cost;
    for (size_t i = 0; i < gp->pending; i++) {
        if (i >= surrogate->occupancy.out_count ||
            surrogate->believed[i] != occupancy_hash_of_out(&surrogate->occupancy, i)) {
            gp->pending = i;
        }
    }
    for (size_t i = gp->pending; i < surrogate->occupancy.out_count; i++) {
        surrogate->believed[i] = occupancy_hash_of_out(&surrogate->occupancy, i);
        features_of_point(surrogate->space, surrogate->occupancy.out[i]->point,
                          surrogate->features);
        if (!gp_add_pending(gp, surrogate->features)) {
            return false;
        }
    }
    return true;
}

bool surrogate_look_around(struct surrogate *surrogate, size_t population, struct fault *fault) {
    occupancy_look_around(&surrogate->occupancy, surrogate->belief.first_trial, population);
    if (surrogate->trusted == MODEL_GP && !belief_recall(&surrogate->belief)) {
        return FAIL_NO_MEMORY(fault);
    }
    return !surrogate_gp(surrogate) || surrogate->occupancy.out_count >= SURROGATE_MOST_BELIEVED ||
           believe_those_out(surrogate) || FAIL_NO_MEMORY(fault);
}

double surrogate_predict(struct surrogate *surrogate, const double *search) {
    double *features = surrogate->features;
    features_of_search(surrogate->space, search, surrogate->point, features);
    double cost = 0;
    if (surrogate_gp(surrogate)) {
        cost = belief_rank(&surrogate->belief, features);
    } else if (dataset_expects_failure(&surrogate->of_run, features)) {
        cost = INFINITY;
    } else if (surrogate->quadratic.is_fitted) {
        cost = quadratic_predict(&surrogate->quadratic, features);
    }
    return isnan(cost) ? INFINITY : cost;
}

bool surrogate_is_worth_trying(struct surrogate *surrogate, const double *search) {
    double *features = surrogate->features;
    features_of_search(surrogate->space, search, surrogate->point, features);
    return occupancy_is_new(&surrogate->occupancy, features) &&
           (surrogate_gp(surrogate) || !dataset_expects_failure(&surrogate->of_run, features));
}

void surrogate_fields(void *state, struct tagged *fields) {
    struct surrogate *surrogate = state;
    surrogate->trusted = tagged_choice(fields, 1, surrogate->trusted, MODEL_GP);
    tagged_group(fields, 2, quadratic_fields, &surrogate->quadratic);
    tagged_group(fields, 3, belief_fields, &surrogate->belief);
    tagged_count(fields, 4, &surrogate->results);
    tagged_count(fields, 5, &surrogate->rounds);
    tagged_bool(fields, 6, &surrogate->has_handed_over);
}
