#include "core/guided/belief.h"

#include "core/base/size.h"
#include "core/base/vector.h"
#include "core/guided/twin.h"
#include "core/model/normal.h"
#include "core/space/features.h"

#include <stdlib.h>

// A process whose noise has a larger share of the variance does not pass through its results.
#define SCATTER_SHARE 1e-4
// A setting should keep so many deviations inside each limit, and work with at least this chance.
#define SAFETY_DEVIATIONS 0.5
#define LEAST_SUCCESS_CHANCE 0.9
// A failure teaches nothing of the cost, and beyond an edge the cost's process promises ever more.
// So the chance of success counts this many times over.
#define SUCCESS_WEIGHT 24
// Higher than the 1 of the paper, which lets the search linger where it is already sure.
#define NOISE_DISCOUNT_POWER 3
// A coarse process is too sure of the levels that it has hardly seen, so its deviations count this
// many times over. That did best on tables of real experiments.
#define COARSE_CURIOSITY 2.0
// Above any predicted cost, as those are logarithms.
#define RANK_OF_VIOLATIONS 1e3
enum {
    // Each new result moves a process's parameters only a little from where they were.
    TUNING_STEPS_PER_RESULT = 4,
    MOST_TUNING_STEPS = 24,
    // With more results than these, each constraint is tuned only at every few fits.
    RESULTS_OF_SETTLED_CONSTRAINTS = 40,
    FITS_PER_CONSTRAINT_TUNING = 4,
    // It takes this many results per variable to know what contradicts them.
    RESULTS_PER_VARIABLE_TO_DOUBT = 4,
    // Each costs a pass over the history.
    MOST_REVIEWED = 96,
};

static size_t parameter_count(const struct space *space) {
    return (1 + space->limits) * gp_parameter_count(space);
}

bool belief_init(struct belief *belief, const struct history_view *history, uint64_t first_trial) {
    const struct space *space = history->space;
    *belief = (struct belief){.space = space,
                              .first_trial = first_trial,
                              .parameters = vector_new(parameter_count(space))};
    if (!belief->parameters) {
        return false;
    }
    vector_fill(belief->parameters, parameter_count(space), NAN);
    return dataset_init(&belief->data, history, GP_MOST_RESULTS) &&
           dataset_init(&belief->outcomes, history, CLASSIFIER_MOST_RESULTS);
}

void belief_forget(struct belief *belief) {
    gp_free(belief->cost);
    belief->cost = NULL;
    for (size_t k = 0; k < MODEL_MAX_CONSTRAINTS; k++) {
        gp_free(belief->constraints[k]);
        belief->constraints[k] = NULL;
    }
    classifier_free(belief->failures);
    belief->failures = NULL;
    belief->is_built = false;
}

void belief_free(struct belief *belief) {
    belief_forget(belief);
    dataset_free(&belief->data);
    dataset_free(&belief->outcomes);
    free(belief->parameters);
}

bool belief_has_scatter(const struct belief *belief) {
    return belief->parameters[belief->space->dimension] > log(SCATTER_SHARE);
}

// Only averaging out noise is worth the time that more results take.
static size_t results_wanted(const struct belief *belief) {
    return belief_has_scatter(belief) && belief->space->measured == 0 ? GP_MOST_RESULTS
                                                                      : GP_MOST_TUNED;
}

static bool select_data(struct belief *belief) {
    bool ok = belief->looks_everywhere ? dataset_select_scattered(&belief->data, GP_MOST_TUNED)
                                       : dataset_select_telling(&belief->data, belief->first_trial,
                                                                results_wanted(belief));
    dataset_drop(&belief->data, belief->doubts.doubted);
    doubts_drop_refuted(&belief->doubts, &belief->data);
    return ok;
}

static bool fit_cost(struct belief *belief, size_t steps) {
    gp_free(belief->cost);
    return gp_fit(&belief->data, GP_COST, belief->parameters, steps, &belief->cost);
}

static bool fit_constraints(struct belief *belief, size_t steps) {
    const struct dataset *data = &belief->data;
    size_t count = size_min(belief->space->limits, MODEL_MAX_CONSTRAINTS);
    // An ask must stay quick, so they share their steps, and get fewer once each takes long.
    size_t shared_steps = data->count <= RESULTS_OF_SETTLED_CONSTRAINTS ? 2 * MOST_TUNING_STEPS
                                                                        : MOST_TUNING_STEPS / 3;
    for (size_t k = 0; k < count; k++) {
        double *parameters = belief->parameters + (1 + k) * gp_parameter_count(belief->space);
        bool is_due = data->count <= RESULTS_OF_SETTLED_CONSTRAINTS || isnan(parameters[0]) ||
                      (data->history->total + k) % FITS_PER_CONSTRAINT_TUNING == 0;
        size_t own_steps = is_due ? size_min(steps, 1 + shared_steps / count) : 0;
        if (!gp_fit(data, k, parameters, own_steps, &belief->constraints[k])) {
            return false;
        }
    }
    return true;
}

// Of a result, in the units of the constraints' processes.
static double measured_violation(const struct belief *belief, size_t index) {
    const double *readings = dataset_constraints(&belief->data, index);
    double sum = 0;
    for (size_t k = 0; k < size_min(belief->space->limits, MODEL_MAX_CONSTRAINTS); k++) {
        if (readings[k] > 0) {
            sum += belief->constraints[k] ? gp_compress(belief->constraints[k], readings[k]) : 1;
        }
    }
    return sum;
}

// A result from beyond today's bounds is nothing to beat, and leads only if there is no other.
static bool choose_leader(struct belief *belief) {
    double *point = vector_new(belief->space->count);
    double least = INFINITY;
    belief->leader = 0;
    for (size_t a = 0; point && a < belief->cost->count; a++) {
        size_t index = belief->cost->sources[a];
        features_to_point(belief->space, dataset_row(&belief->data, index), point);
        double violation = measured_violation(belief, index);
        violation += space_nearly_allows(belief->space, point) ? 0 : RANK_OF_VIOLATIONS;
        double rank = violation > 0 ? RANK_OF_VIOLATIONS + violation : gp_fitted(belief->cost, a);
        if (rank < least) {
            least = rank;
            belief->leader = a;
        }
    }
    belief->cost_to_beat = gp_fitted(belief->cost, belief->leader);
    belief->has_feasible = least < RANK_OF_VIOLATIONS;
    bool ok = point;
    free(point);
    return ok;
}

static bool build(struct belief *belief, size_t steps) {
    size_t wanted = results_wanted(belief);
    belief_forget(belief);
    bool ok = select_data(belief) && fit_cost(belief, steps);
    // What is built has to follow from the parameters as they are saved.
    if (ok && results_wanted(belief) != wanted) {
        ok = select_data(belief) && fit_cost(belief, 0);
    }
    if (ok && belief->cost) {
        ok = fit_constraints(belief, steps) && choose_leader(belief) &&
             dataset_select_telling(&belief->outcomes, belief->first_trial,
                                    CLASSIFIER_MOST_RESULTS) &&
             classifier_fit(&belief->outcomes, &belief->failures);
    }
    belief->is_built = ok;
    return ok;
}

bool belief_recall(struct belief *belief) {
    return belief->is_built || build(belief, 0);
}

// The process of the others is tuned without the suspect, which would bend it to fit.
static bool examine(struct belief *belief, size_t row, size_t steps) {
    const struct history_view *history = belief->data.history;
    double parameters[MODEL_MAX_DIMENSION + 1];
    vector_copy(parameters, belief->parameters, gp_parameter_count(belief->space));
    belief->doubts.doubted = history->ids[row];
    struct gp *others = NULL;
    bool ok = select_data(belief) && gp_fit(&belief->data, GP_COST, parameters, steps, &others);
    if (!others || !doubt_contradicts_process(others, &belief->data, row)) {
        belief->doubts.doubted = 0;
    }
    gp_free(others);
    return ok;
}

// Among the latest results. Without noise, one is more likely to have gone over a real cliff.
static size_t find_letdown(const struct belief *belief, size_t news) {
    const struct history_view *history = belief->data.history;
    size_t first = history->count - size_min(size_min(news, MOST_REVIEWED), history->count);
    for (size_t i = first; belief_has_scatter(belief) && i < history->count; i++) {
        if (doubt_is_letdown(&belief->doubts, history, i)) {
            return i;
        }
    }
    return history->count;
}

static bool review_doubt(struct belief *belief, size_t news, size_t steps) {
    const struct history_view *history = belief->data.history;
    const struct space *space = belief->space;
    size_t doubted = history_view_find_id(history, belief->doubts.doubted);
    size_t letdown = find_letdown(belief, news);
    belief->doubts.doubted = 0;
    size_t fewest = RESULTS_PER_VARIABLE_TO_DOUBT * (space->dimension + 1);
    if (!twin_can_check(space) || history->count < fewest) {
        return true;
    }
    // The first review covers the results that came before any could be doubted.
    if (history->count < fewest + news || isnan(belief->parameters[0])) {
        news = history->count;
        steps = MOST_TUNING_STEPS;
    }
    // With many results, the tuning so far will do.
    steps = history->count <= GP_MOST_TUNED / 2 || isnan(belief->parameters[0]) ? steps : 0;
    size_t best = history->count - 1;
    for (size_t i = history->count - size_min(news, history->count); i < history->count; i++) {
        bool is_better =
            history->costs[i] < history->costs[best] || !history_view_is_feasible(history, best);
        bool is_believed = history_view_is_feasible(history, i) &&
                           !doubts_include(&belief->doubts, history->ids[i]);
        best = is_better && is_believed ? i : best;
    }
    if (doubt_is_excellent(history, best) && !examine(belief, best, steps)) {
        return false;
    }
    if (!belief->doubts.doubted && letdown < history->count && !examine(belief, letdown, steps)) {
        return false;
    }
    return belief->doubts.doubted || doubted == history->count || examine(belief, doubted, steps);
}

bool belief_learn(struct belief *belief, size_t news) {
    size_t steps = isnan(belief->parameters[0])
                       ? MOST_TUNING_STEPS
                       : size_min(MOST_TUNING_STEPS, TUNING_STEPS_PER_RESULT * news);
    return review_doubt(belief, news, steps) && build(belief, steps);
}

double belief_excess(const struct belief *belief, size_t constraint, const double *features) {
    struct gp_prediction reading = gp_predict(belief->constraints[constraint], features, false);
    return reading.mean + SAFETY_DEVIATIONS * reading.deviation;
}

double belief_violation(const struct belief *belief, const double *features) {
    double sum =
        fmax(0, log(LEAST_SUCCESS_CHANCE) - classifier_log_success(belief->failures, features));
    for (size_t k = 0; k < MODEL_MAX_CONSTRAINTS; k++) {
        sum += belief->constraints[k] ? fmax(0, belief_excess(belief, k, features)) : 0;
    }
    return sum;
}

double belief_rank(const struct belief *belief, const double *features) {
    double violation = belief_violation(belief, features);
    return violation > 0 ? RANK_OF_VIOLATIONS + violation : gp_mean(belief->cost, features);
}

// Under noise, a trial where the process is already sure tells it little. The discount is that of
// Huang, Allen, Notz and Zeng 2006. It would send a steered ask to the worst corners.
static double log_improvement(const struct belief *belief, const double *features) {
    struct gp *gp = belief->cost;
    struct gp_prediction cost = gp_predict(gp, features, true);
    cost.deviation *= gp->is_coarse ? COARSE_CURIOSITY : 1;
    double z = (belief->cost_to_beat - cost.mean) / cost.deviation;
    double noise = sqrt(gp->noise * gp->variance);
    double discount = gp->is_coarse || belief->is_steered
                          ? 0
                          : NOISE_DISCOUNT_POWER * log1p(-noise / hypot(noise, cost.deviation));
    // Only a reading within a narrow band gains, and an unsure one seldom lands there.
    double most = gp->folds ? 2 * log(belief->cost_to_beat + noise) - log(cost.deviation) +
                                  normal_log_density(fmin(z, 0))
                            : INFINITY;
    return fmin(most, log(cost.deviation) + normal_log_improvement(z)) + discount;
}

double belief_log_worth(const struct belief *belief, const double *features, double to_beat) {
    // Until a result is feasible any is an improvement, and only those that are out are kept away
    // from.
    double worth = belief->has_feasible ? log_improvement(belief, features)
                                        : log(gp_predict(belief->cost, features, true).deviation);
    for (size_t k = 0; k < MODEL_MAX_CONSTRAINTS && worth > to_beat; k++) {
        if (belief->constraints[k]) {
            struct gp_prediction reading = gp_predict(belief->constraints[k], features, false);
            worth += normal_log_chance(-reading.mean / reading.deviation);
        }
    }
    return worth > to_beat
               ? worth + SUCCESS_WEIGHT * classifier_log_success(belief->failures, features)
               : worth;
}

void belief_fields(void *state, struct tagged *fields) {
    struct belief *belief = state;
    tagged_reals(fields, 1, belief->parameters, parameter_count(belief->space));
    tagged_count(fields, 2, &belief->doubts.doubted);
    tagged_count(fields, 3, &belief->doubts.reviewed);
}
