#include "core/guided/advice.h"

#include "core/base/size.h"
#include "core/base/vector.h"
#include "core/guided/descent.h"
#include "core/guided/exhaustion.h"
#include "core/guided/support.h"
#include "core/space/features.h"

#include <math.h>

// Settings are compared by their predicted cost plus so many deviations.
#define CAUTION 1.0
// The best result stands out if the leader's own lies so many standard deviations of all above it.
#define OVERLOOKED_SPREADS 1.5
// Where trials have failed, an untried setting needs this chance to work.
#define SAFE_CHANCE 0.99
// The luckiest of thousands of results is about four times the noise below its true value. The rest
// allows for an uncertain level of noise, and for neighbours that lie some way off.
#define MOST_LUCK 10
enum {
    // A response surface can rate single trials once it has so many results.
    RESULTS_PER_COEFFICIENT = 40,
    // More would slow every update of the advice.
    MOST_RATED = 1000,
};

static double cautious_cost(struct gp *gp, const double *features) {
    struct gp_prediction cost = gp_predict(gp, features, false);
    return cost.mean + CAUTION * cost.deviation;
}

static enum recommendation advise_features(struct guided_run *run, const double *features) {
    features_to_search(run->cma->space, features, run->cma->mean, run->surrogate.point,
                       run->advised);
    return RECOMMEND_ADVISED;
}

static bool is_candidate(struct surrogate *surrogate, size_t row) {
    const struct history_view *history = surrogate->history;
    if (!history_view_is_feasible(history, row) ||
        doubts_include(&surrogate->belief.doubts, history->ids[row])) {
        return false;
    }
    features_to_point(surrogate->space, history_view_row(history, row), surrogate->point);
    return space_nearly_allows(surrogate->space, surrogate->point);
}

// The row of the best result that may be recommended, or the history's count. The latest go first,
// since they are mostly the best.
static size_t find_best(struct surrogate *surrogate) {
    const struct history_view *history = surrogate->history;
    size_t best = history->count;
    double least = INFINITY;
    for (size_t i = history->count; i-- > 0;) {
        if (history->costs[i] < least && is_candidate(surrogate, i)) {
            least = history->costs[i];
            best = i;
        }
    }
    return best;
}

// The session's own best trial is exact, and may be older than the history. It knows no doubts.
static enum recommendation advise_best(struct guided_run *run, size_t best) {
    const struct history_view *history = run->surrogate.history;
    const struct doubts *doubts = &run->surrogate.belief.doubts;
    return doubts->doubted || doubts->refuted[0]
               ? advise_features(run, history_view_row(history, best))
               : RECOMMEND_BEST_TRIAL;
}

// Only a trial is known to meet measured constraints. On a coarse grid, too little is known of an
// untried setting.
static bool optimum_is_earned(struct guided_run *run, const double *optimum) {
    const struct belief *belief = &run->surrogate.belief;
    const double *leader = belief_leader(belief);
    return belief->space->measured == 0 && !belief->cost->is_coarse && run->has_optimum &&
           classifier_log_success(belief->failures, optimum) >= log(SAFE_CHANCE) &&
           cautious_cost(belief->cost, optimum) < cautious_cost(belief->cost, leader) &&
           support_is_good(&belief->data, optimum);
}

// Firm priors keep a coarse process from passing through its results, with or without noise.
static bool may_be_noisy(const struct guided_run *run) {
    const struct belief *belief = &run->surrogate.belief;
    return run->noise_is_declared || run->has_disagreeing_repeats ||
           (!belief->cost->is_coarse && belief_has_scatter(belief));
}

static enum recommendation advise_by_belief(struct guided_run *run, size_t best) {
    struct surrogate *surrogate = &run->surrogate;
    const struct belief *belief = &surrogate->belief;
    const struct dataset *data = &belief->data;
    size_t leader = data->rows[belief->cost->sources[belief->leader]];
    // A process that explains a far better result away as noise may only be too stiff for a narrow
    // peak. A slip of the pen is doubted, and is not the best here.
    double overlooked = surrogate->history->costs[leader] - surrogate->history->costs[best];
    if (!belief->has_feasible ||
        overlooked > OVERLOOKED_SPREADS * dataset_spread(data, data->count)) {
        return advise_best(run, best);
    }
    double *optimum = surrogate->features;
    features_of_search(surrogate->space, run->optimum, surrogate->point, optimum);
    if (optimum_is_earned(run, optimum)) {
        return advise_features(run, optimum);
    }
    return leader != best && may_be_noisy(run) ? advise_features(run, belief_leader(belief))
                                               : advise_best(run, best);
}

// The middle of the latest results, with the choices of the best.
static void find_middle(const struct history_view *history, size_t first, size_t best,
                        double *middle) {
    const struct space *space = history->space;
    vector_copy(middle, history_view_row(history, best), space->dimension);
    vector_fill(middle, space->numeric, 0);
    for (size_t i = first; i < history->count; i++) {
        for (size_t k = 0; k < space->numeric; k++) {
            middle[k] += history_view_row(history, i)[k] / (double)(history->count - first);
        }
    }
}

// Only a trial is known to meet the constraints. It is one of the latest, which circle the optimum:
// the one that the response surface rates best, or the most central until that has enough results.
static size_t find_best_on_average(struct guided_run *run, size_t best) {
    struct surrogate *surrogate = &run->surrogate;
    const struct history_view *history = surrogate->history;
    size_t wide = run->has_found_signal ? surrogate->results - run->drowned_results : 0;
    bool has_surface = surrogate->quadratic.is_fitted &&
                       wide >= RESULTS_PER_COEFFICIENT * quadratic_size(surrogate->space);
    size_t count = size_min(has_surface ? wide : surrogate->results, MOST_RATED);
    size_t first = history->count - size_min(count, history->count);
    double *middle = surrogate->features;
    find_middle(history, first + (history->count - first) / 2, best, middle);
    double least = INFINITY;
    for (size_t i = first; i < history->count; i++) {
        const double *features = history_view_row(history, i);
        double rating = has_surface ? quadratic_predict(&surrogate->quadratic, features)
                                    : features_squared_distance(history->space, features, middle);
        if (rating < least && is_candidate(surrogate, i)) {
            least = rating;
            best = i;
        }
    }
    return best;
}

// Whether the best trial beats the results around a setting by more than luck explains.
static bool stands_out(struct guided_run *run, size_t best, const double *features) {
    const struct dataset *data = &run->surrogate.of_run;
    double noise = run->gauge.sees_noise ? noise_gauge_level(&run->gauge)
                                         : dataset_spread(data, 2 * run->iteration.population);
    double lucky = support_typical_cost(data, features) - MOST_LUCK * noise;
    return data->history->costs[best] < lucky && doubt_checked_cost(data->history, best) < lucky;
}

static enum recommendation advise_under_noise(struct guided_run *run, size_t best) {
    struct surrogate *surrogate = &run->surrogate;
    if (surrogate->space->measured > 0) {
        const double *trial = history_view_row(surrogate->history, find_best_on_average(run, best));
        return stands_out(run, best, trial) ? advise_best(run, best) : advise_features(run, trial);
    }
    double *centre = surrogate->features;
    features_of_search(surrogate->space, run->has_optimum ? run->optimum : run->cma->mean,
                       surrogate->point, centre);
    if (stands_out(run, best, centre)) {
        return advise_features(run, history_view_row(surrogate->history, best));
    }
    return dataset_expects_failure(&surrogate->of_run, centre) ? advise_best(run, best)
                                                               : RECOMMEND_CENTRE;
}

// The fit all but ignores the poor results, and so what it says of the choices that they had.
static enum recommendation advise_by_quadratic(struct guided_run *run, size_t best) {
    struct surrogate *surrogate = &run->surrogate;
    const struct dataset *data = &surrogate->of_run;
    if (!surrogate_is_exact(surrogate) || !run->has_optimum ||
        dataset_count_usable(data) < data->count) {
        return advise_best(run, best);
    }
    double *optimum = surrogate->features;
    features_of_search(surrogate->space, run->optimum, surrogate->point, optimum);
    bool is_earned =
        quadratic_predict(&surrogate->quadratic, optimum) < surrogate->history->costs[best] &&
        features_share_choices(data->space, optimum, history_view_row(data->history, best)) &&
        support_is_good(data, optimum);
    return is_earned ? advise_features(run, optimum) : advise_best(run, best);
}

static bool is_known_to_fail(struct guided_run *run) {
    struct surrogate *surrogate = &run->surrogate;
    const struct history_view *history = surrogate->history;
    features_of_search(surrogate->space, run->advised, surrogate->point, surrogate->features);
    size_t row = history_view_find(history, surrogate->features, history->count);
    return row < history->count && isinf(history->costs[row]);
}

static enum recommendation choose(struct guided_run *run) {
    struct surrogate *surrogate = &run->surrogate;
    const double *winner = run->is_exhausted ? exhaustion_finalist(surrogate->history, 0) : NULL;
    if (winner) {
        return advise_features(run, winner);
    }
    size_t best = find_best(surrogate);
    if (best == surrogate->history->count) {
        return RECOMMEND_BEST_TRIAL;
    }
    if (surrogate_gp(surrogate)) {
        return advise_by_belief(run, best);
    }
    return run->gauge.sees_noise || run->noise_is_declared || run->has_disagreeing_repeats
               ? advise_under_noise(run, best)
               : advise_by_quadratic(run, best);
}

void advice_update(struct guided_run *run) {
    struct surrogate *surrogate = &run->surrogate;
    run->is_exhausted =
        exhaustion_is_reached(surrogate->history, surrogate->point, surrogate->features);
    run->is_settled = run->is_exhausted && exhaustion_is_settled(surrogate->history);
    run->has_disagreeing_repeats = history_view_repeats_disagree(surrogate->history);
    if (surrogate->space->measured > 0 && surrogate_gp(surrogate)) {
        features_of_search(surrogate->space, run->optimum, surrogate->point, surrogate->features);
        find_multipliers(&surrogate->belief, surrogate->features, run->multipliers);
    }
    run->recommendation = choose(run);
    if (run->recommendation == RECOMMEND_ADVISED && is_known_to_fail(run)) {
        run->recommendation = RECOMMEND_BEST_TRIAL;
    }
}

struct method_advice guided_advise(const void *state) {
    const struct guided_run *run = state;
    return (struct method_advice){
        .recommendation = run->recommendation,
        .setting = run->advised,
        .model_leads = surrogate_belief_leads(&run->surrogate),
        .multipliers = run->multipliers,
        .sees_noise = run->gauge.sees_noise,
        .repeats_disagree = run->has_disagreeing_repeats,
        .is_exhausted = run->is_exhausted,
        .is_settled = run->is_settled,
    };
}
