#include "core/session/fitness.h"

#include "core/base/vector.h"
#include "core/method/ranking.h"

#include <math.h>
#include <stdlib.h>

void fitness_free(struct fitness *fitness) {
    free(fitness->ranked);
    free(fitness->retests);
    free(fitness->measurements);
    free((void *)fitness->trials);
    free(fitness->numbers);
    free(fitness->excesses);
}

// Ranks count down with every new winner, so that they improve as values would.
double unpriced_cost(const struct search *search, const struct trial *trial) {
    const struct history *history = &search->record->history;
    if (trial->status != TRIAL_COMPLETED) {
        return INFINITY;
    }
    // No one number ranks these. Their method reads the objectives from the history.
    if (history->goal.space->objectives > 0) {
        return 0;
    }
    return history->goal.ranks ? trial->value - (double)history->winners
                               : goal_cost(&history->goal, trial->value);
}

double fitness_of_trial(const struct search *search, const struct trial *trial) {
    double cost = unpriced_cost(search, trial);
    if (!fitness_prices_constraints(&search->record->spec.space) || isinf(cost)) {
        return cost;
    }
    for (size_t k = 0; k < search->lagrangian.count; k++) {
        double excess = constraint_excess(&search->record->spec.space, k, trial->readings[k]);
        cost += lagrangian_price(&search->lagrangian, k, excess);
    }
    return isfinite(cost) ? cost : INFINITY;
}

// A repeat that was made at another setting says nothing about the noise at this one.
static bool is_same_setting(const struct search *search, const struct trial *a,
                            const struct trial *b) {
    return a == b || (trial_setting_draw(a) == trial_setting_draw(b) &&
                      vector_equal(a->point, b->point, search->record->spec.space.count));
}

static int by_draw(const void *left, const void *right) {
    const struct trial *a = *(const struct trial *const *)left;
    const struct trial *b = *(const struct trial *const *)right;
    uint64_t first = trial_setting_draw(a) + a->copy;
    uint64_t second = trial_setting_draw(b) + b->copy;
    return (first > second) - (first < second);
}

static double median_or_nan(double *values, size_t count) {
    return count ? vector_median(values, count) : NAN;
}

// `trials` are the repeats of one setting, by draw.
static void add_setting(struct fitness *fitness, const struct search *search,
                        const struct trial **trials, size_t count, uint64_t late_below) {
    const struct trial *trial = trials[0];
    bool late = trial->id < search->record->generation.first_id;
    // The rest of a setting that an earlier generation has learned from.
    if (late && trial->copy > 0) {
        return;
    }
    double *costs = fitness->numbers;
    size_t first_lot = 0;
    for (size_t i = 0; i < count; i++) {
        costs[i] = fitness_of_trial(search, trials[i]);
        first_lot += trials[i]->copy < search->noise.repeats || i == 0;
    }
    if (count > 1) {
        fitness->retests[fitness->count] = (struct retest){
            median_or_nan(costs, first_lot), median_or_nan(costs + first_lot, count - first_lot)};
    } else {
        fitness->retests[fitness->count] = (struct retest){costs[0], NAN};
    }
    fitness->ranked[fitness->count++] = (struct method_result){
        .search = trial->search,
        .trial = trial->id,
        .draw = trial_setting_draw(trial),
        .label = trial->moved || trial->id < late_below ? 0 : trial->label,
        .cost = count > 1 ? vector_median(costs, count) : costs[0],
        .late = late || trial->id < late_below,
        .injected = trial->injected,
        .observed = trial->observed,
        .source = trial,
    };
}

static size_t add_measurement(struct fitness *fitness, size_t count, const struct search *search,
                              const struct trial *trial) {
    const struct space *space = &search->record->spec.space;
    double *excesses = fitness->excesses + count * space->measured;
    for (size_t k = 0; k < space->measured; k++) {
        excesses[k] = constraint_excess(space, k, trial->readings[k]);
    }
    fitness->measurements[count] = (struct measurement){unpriced_cost(search, trial), excesses};
    return count + (trial->status == TRIAL_COMPLETED);
}

static size_t measure_trials(struct fitness *fitness, const struct search *search) {
    size_t count = 0;
    for (size_t i = 0; i < fitness->trial_count; i++) {
        count = add_measurement(fitness, count, search, fitness->trials[i]);
    }
    return count;
}

size_t fitness_measure_ranked(struct fitness *fitness, const struct search *search) {
    size_t count = 0;
    for (size_t i = 0; i < fitness->count; i++) {
        count = add_measurement(fitness, count, search, fitness->ranked[i].source);
    }
    return count;
}

bool fitness_rank(struct fitness *fitness, struct search *search, uint64_t late_below,
                  struct fault *fault) {
    const struct spec *spec = &search->record->spec;
    const struct trial_list *waiting = &search->record->generation.waiting;
    size_t count = waiting->count;
    *fitness = (struct fitness){
        .ranked = malloc((count + 1) * sizeof *fitness->ranked),
        .retests = malloc((count + 1) * sizeof *fitness->retests),
        .trial_count = count,
        .trials = (const struct trial **)malloc((count + 1) * sizeof *fitness->trials),
        .measurements = malloc((count + 1) * sizeof *fitness->measurements),
        .numbers = malloc((count + 1) * sizeof *fitness->numbers),
        .excesses = vector_new(count * spec->space.measured),
    };
    if (!fitness->ranked || !fitness->retests || !fitness->trials || !fitness->measurements ||
        !fitness->numbers || !fitness->excesses) {
        return FAIL_NO_MEMORY(fault);
    }
    const struct trial **trials = fitness->trials;
    for (size_t i = 0; i < count; i++) {
        trials[i] = waiting->slots[i].trial;
    }
    if (spec->handles_noise || spec->space.measured > 0) {
        qsort((void *)trials, count, sizeof *trials, by_draw);
    }
    if (fitness_prices_constraints(&spec->space)) {
        lagrangian_calibrate(&search->lagrangian, fitness->measurements,
                             measure_trials(fitness, search), spec->space.dimension);
    }
    for (size_t start = 0, end = 0; start < count; start = end) {
        while (end < count && is_same_setting(search, trials[end], trials[start])) {
            end++;
        }
        add_setting(fitness, search, trials + start, end - start, late_below);
    }
    ranking_sort(fitness->ranked, fitness->count);
    return true;
}

struct cost_summary fitness_summarise_unpriced(struct fitness *fitness,
                                               const struct search *search) {
    size_t valued = measure_trials(fitness, search);
    double best = NAN;
    for (size_t i = 0; i < valued; i++) {
        fitness->numbers[i] = fitness->measurements[i].cost;
        if (excesses_are_none(fitness->measurements[i].constraints,
                              search->record->spec.space.measured)) {
            best = fmin(best, fitness->numbers[i]);
        }
    }
    double median = vector_median(fitness->numbers, valued);
    return (struct cost_summary){best, median, fitness->numbers[valued - 1]};
}

// A cost does not say on which side of the target its value lay, so the results are looked up. Of
// two in the middle, the median is the nearer one: their mean could be on the target itself.
static bool summarise_matches(const struct record *record, struct cost_summary *summary,
                              struct fault *fault) {
    const struct trial_list *waiting = &record->generation.waiting;
    struct method_result *ranked = malloc((waiting->count + 1) * sizeof *ranked);
    if (!ranked) {
        return FAIL_NO_MEMORY(fault);
    }
    size_t count = 0;
    for (size_t i = 0; i < waiting->count; i++) {
        const struct trial *trial = waiting->slots[i].trial;
        ranked[count] =
            (struct method_result){.draw = trial_setting_draw(trial) + trial->copy,
                                   .cost = goal_shortfall(&record->history.goal, trial->value),
                                   .source = trial};
        count += trial->status == TRIAL_COMPLETED;
    }
    ranking_sort(ranked, count);
    *summary = (struct cost_summary){NAN, NAN, NAN};
    for (size_t i = count; i-- > 0;) {
        const struct trial *trial = ranked[i].source;
        summary->worst = i == count - 1 ? trial->value : summary->worst;
        summary->median = i == (count - 1) / 2 ? trial->value : summary->median;
        summary->best =
            trial_is_feasible(trial, &record->spec.space) ? trial->value : summary->best;
    }
    free(ranked);
    return true;
}

bool fitness_summary_to_values(const struct record *record, struct cost_summary *summary,
                               struct fault *fault) {
    const struct goal *goal = &record->history.goal;
    if (goal->space->objectives > 0) {
        *summary = (struct cost_summary){NAN, NAN, NAN};
        return true;
    }
    if (goal->matches) {
        return summarise_matches(record, summary, fault);
    }
    *summary =
        (struct cost_summary){goal_value(goal, summary->best), goal_value(goal, summary->median),
                              goal_value(goal, summary->worst)};
    return true;
}
