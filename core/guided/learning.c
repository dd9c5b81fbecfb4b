#include "core/guided/learning.h"

#include "core/base/vector.h"
#include "core/guided/acquisition.h"
#include "core/guided/advice.h"
#include "core/guided/probe.h"
#include "core/space/features.h"

#include <math.h>

// The trust region's radius, in lengths of a typical sample. It grows while the quadratic's optimum
// keeps being the best result, and falls back faster when it is not. The most only keeps it finite.
#define LEAST_RADIUS 0.6
#define MOST_RADIUS 1e6
#define RADIUS_GROWTH 1.5
#define RADIUS_FALL 3.0
// As in Hansen 2019, an iteration's first fit comes after 2% of its trials and each further one
// after half as many again, so that a model that does not help costs little. The quadratic is
// judged on 1.2 times the iteration's results, and on at most three quarters of a population.
#define FIRST_FIT_DIVISOR 50
#define FIT_INTERVAL_GROWTH 1.5
#define COMPARED_PER_RESULT 1.2
#define COMPARED_PER_POPULATION 0.75
// About what plain CMA-ES widens by on a plateau.
#define PLATEAU_WIDENING 1.6
// Once results differ by less than this many times their noise, their ranking is mostly chance and
// the distribution would drift and shrink. So it is widened.
#define LEAST_SPREAD_TO_NOISE 1.8
#define NOISE_WIDENING 1.25
// It has usually shrunk far too much by the time that the noise is seen, so at first by more.
#define FIRST_NOISE_WIDENING 2
// A response surface is fitted anew when the results have grown by this factor.
#define SURFACE_GROWTH 1.03
// Its optimum lies within this radius of the middle of its results, where it is surest.
#define SURFACE_RADIUS 0.5
enum {
    // Under noise, a step of the distribution averages over so many results per variable.
    NOISY_RESULTS_PER_VARIABLE = 4,
    // The process knows little far from its data, so the distribution follows it slowly.
    RESULTS_PER_GP_ITERATION = 3,
    MOST_ITERATIONS_PER_FIT = 3,
    // With many workers the results lag behind the distribution. If a quadratic that is only
    // roughly right moved it more often before they catch up, it would run away.
    MOST_ITERATIONS_IN_FLIGHT = 8,
};

void guided_note_new_iteration(struct guided_run *run) {
    run->next_fit = 1 + run->iteration.population / FIRST_FIT_DIVISOR;
    run->optimum_is_due = true;
}

void guided_begin_next_iteration(struct guided_run *run) {
    iteration_begin_next(&run->iteration);
    guided_note_new_iteration(run);
}

void guided_sync_with_history(struct guided_run *run) {
    if (surrogate_sync(&run->surrogate)) {
        run->iteration.has_predictions = false;
    }
}

static bool fit_models(struct guided_run *run, size_t news, struct fault *fault) {
    double compared = fmin(COMPARED_PER_RESULT * (double)run->iteration.result_count,
                           COMPARED_PER_POPULATION * (double)run->iteration.population);
    run->iteration.has_predictions = false;
    return surrogate_fit(&run->surrogate, news, (size_t)compared, fault);
}

// After a fit.
static bool find_optimum(struct guided_run *run, struct fault *fault) {
    struct surrogate *surrogate = &run->surrogate;
    run->optimum_is_of_surface = false;
    if (surrogate_gp(surrogate)) {
        run->has_optimum = true;
        return acquire_gp_optimum(surrogate, run->cma, run->optimum, fault);
    }
    const struct dataset *data = &surrogate->of_run;
    run->has_optimum = surrogate->quadratic.is_fitted && data->count > 0;
    return !run->has_optimum ||
           acquire_quadratic_optimum(
               surrogate, run->cma,
               dataset_row(data, dataset_best(data, 2 * run->iteration.population)), run->radius,
               run->optimum, fault);
}

static bool fit_surface(struct guided_run *run, struct fault *fault) {
    struct surrogate *surrogate = &run->surrogate;
    const struct space *space = surrogate->space;
    run->surface_results = surrogate->results;
    run->optimum_is_of_surface = true;
    if (!surrogate_fit_surface(surrogate, surrogate->results - run->drowned_results, fault)) {
        return false;
    }
    // Under constraints, the least cost is not what is sought.
    run->has_optimum = surrogate->quadratic.is_fitted && space->measured == 0;
    if (!run->has_optimum) {
        return true;
    }
    double *middle = run->advised;
    features_of_search(space, run->cma->mean, surrogate->point, middle);
    vector_copy(middle, surrogate->quadratic.centre, space->numeric);
    bool ok =
        acquire_quadratic_optimum(surrogate, run->cma, middle, SURFACE_RADIUS, run->optimum, fault);
    // Choices that the search has given up have too few results for the surface to rate them.
    vector_copy(run->optimum + space->numeric, run->cma->mean + space->numeric,
                space->dimension - space->numeric);
    return ok;
}

static bool beats_all_before_it(const struct dataset *data, const struct method_result *result) {
    for (size_t i = 0; i < data->count && dataset_id(data, i) != result->trial; i++) {
        if (dataset_cost(data, i) <= result->cost) {
            return false;
        }
    }
    return true;
}

// An optimum that was the best result is followed by the next one at once.
static void adapt_radius(struct guided_run *run, const struct method_result *result) {
    bool is_best = beats_all_before_it(&run->surrogate.of_run, result);
    run->optimum_is_due |= is_best;
    run->radius = is_best ? fmin(MOST_RADIUS, RADIUS_GROWTH * run->radius)
                          : fmax(LEAST_RADIUS, run->radius / RADIUS_FALL);
}

// In the order of the history, which takes the worst first.
static bool take_results(struct guided_run *run, const struct method_generation *news,
                         size_t *count, struct fault *fault) {
    *count = 0;
    for (size_t k = news->count; k-- > 0;) {
        const struct method_result *result = &news->ranked[k];
        if (result->observed) {
            continue;
        }
        ++*count;
        // A twin would count twice in the distribution's next step.
        if (result->label == LABEL_PROBE && !result->injected) {
            probe_take(run, result->trial);
            continue;
        }
        noise_gauge_note_result(&run->gauge, result->cost);
        if (result->label == LABEL_FROM_MODEL && !result->injected &&
            run->surrogate.trusted != MODEL_GP) {
            adapt_radius(run, result);
        }
        if (!iteration_add_result(&run->iteration, result, fault)) {
            return false;
        }
    }
    return true;
}

// How many iterations the trusted model may rank, for the real results that have come.
static size_t iterations_earned(const struct guided_run *run) {
    size_t results = run->iteration.result_count;
    if (run->surrogate.trusted == MODEL_GP) {
        return (size_t)fmin(MOST_ITERATIONS_PER_FIT, (double)results / RESULTS_PER_GP_ITERATION);
    }
    bool keeps_up =
        surrogate_is_exact(&run->surrogate) ||
        results * MOST_ITERATIONS_IN_FLIGHT >= history_view_pending(run->surrogate.history);
    return run->surrogate.trusted == MODEL_QUADRATIC && results < run->iteration.population &&
           keeps_up;
}

static bool move_distribution(struct guided_run *run, bool is_complete, struct fault *fault) {
    bool by_gp = run->surrogate.trusted == MODEL_GP;
    size_t iterations = iterations_earned(run);
    if (iterations == 0 && is_complete) {
        if (!iteration_close_by_results(&run->iteration, run->cma, fault)) {
            return false;
        }
        guided_note_new_iteration(run);
    }
    if ((by_gp || iterations > 0) && !find_optimum(run, fault)) {
        return false;
    }
    for (; iterations > 0; iterations--) {
        if (!iteration_close_by_model(&run->iteration, run->cma, &run->surrogate,
                                      run->has_optimum ? run->optimum : NULL, fault)) {
            return false;
        }
        guided_note_new_iteration(run);
    }
    // The quadratic's trust region has the shape of the distribution, which has just changed.
    return by_gp || find_optimum(run, fault);
}

static bool learn_under_noise(struct guided_run *run, size_t population, struct fault *fault) {
    struct surrogate *surrogate = &run->surrogate;
    size_t results = run->iteration.result_count;
    if (results >= population &&
        results >= NOISY_RESULTS_PER_VARIABLE * surrogate->space->dimension) {
        double spread = dataset_spread(&surrogate->of_run, results);
        if (!iteration_close_by_results(&run->iteration, run->cma, fault)) {
            return false;
        }
        guided_note_new_iteration(run);
        double noise = noise_gauge_level(&run->gauge);
        if (spread < LEAST_SPREAD_TO_NOISE * noise) {
            cma_widen(run->cma, run->has_found_signal ? NOISE_WIDENING : FIRST_NOISE_WIDENING);
        }
        if (!run->has_found_signal) {
            run->drowned_results = surrogate->results - results;
            run->has_found_signal = spread >= LEAST_SPREAD_TO_NOISE * noise;
        }
    }
    return (double)surrogate->results < SURFACE_GROWTH * (double)run->surface_results ||
           fit_surface(run, fault);
}

static bool learn(struct guided_run *run, const struct method_generation *news, size_t count,
                  struct fault *fault) {
    if (run->gauge.sees_noise) {
        return learn_under_noise(run, news->population, fault);
    }
    // With many workers, the real iterations need the session's larger population to be stable.
    size_t results = run->iteration.result_count;
    bool is_complete = results >= news->population || (news->are_ranks && results > 1);
    if (results < run->next_fit && !is_complete && !surrogate_belief_leads(&run->surrogate) &&
        run->surrogate.trusted != MODEL_GP) {
        return true;
    }
    run->next_fit = (size_t)ceil(FIT_INTERVAL_GROWTH * (double)results);
    return fit_models(run, count, fault) && move_distribution(run, is_complete, fault);
}

bool guided_observe(void *state, const struct method_generation *news, struct fault *fault) {
    struct guided_run *run = state;
    size_t count;
    guided_sync_with_history(run);
    if (!take_results(run, news, &count, fault)) {
        return false;
    }
    if (count == 0) {
        return true;
    }
    surrogate_count_round(&run->surrogate, count);
    if (!surrogate_belief_leads(&run->surrogate)) {
        doubts_review_best(&run->surrogate.belief.doubts, run->surrogate.history,
                           &run->surrogate.quadratic);
    }
    if (!learn(run, news, count, fault)) {
        return false;
    }
    advice_update(run);
    return true;
}

bool guided_tell(void *state, const struct method_generation *generation, struct fault *fault) {
    struct guided_run *run = state;
    if (!guided_observe(state, generation, fault)) {
        return false;
    }
    if (generation->plateau) {
        cma_widen(run->cma, PLATEAU_WIDENING);
    }
    if (generation->widening > 1) {
        cma_widen(run->cma, generation->widening);
    }
    run->iteration.has_predictions = false;
    return true;
}

bool guided_refit(void *state, struct fault *fault) {
    struct guided_run *run = state;
    guided_sync_with_history(run);
    if (run->gauge.sees_noise
            ? !fit_surface(run, fault)
            : !fit_models(run, run->surrogate.history->count, fault) || !find_optimum(run, fault)) {
        return false;
    }
    advice_update(run);
    return true;
}
