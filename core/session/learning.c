#include "core/session/learning.h"

#include "core/base/vector.h"
#include "core/method/ranking.h"
#include "core/session/fitness.h"

#include <math.h>
#include <stdlib.h>

// A larger population evens out noise for fewer trials than repeats do, so it gets the first tries.
enum { RUNS_WITHOUT_REPEATS = 3 };

static bool has_models(const struct search *search) {
    return search->view.limit > 0 && !search->record->history.goal.ranks;
}

// In an order that does not depend on that of the tells. The worst go first, so that the best stay
// longest.
bool learn_leftovers(struct search *search, struct fault *fault) {
    if (!has_models(search)) {
        return true;
    }
    const struct trial_list *waiting = &search->record->generation.waiting;
    struct method_result *news = malloc((waiting->count + 1) * sizeof *news);
    if (!news) {
        return FAIL_NO_MEMORY(fault);
    }
    size_t count = 0;
    for (size_t i = 0; i < waiting->count; i++) {
        const struct trial *trial = waiting->slots[i].trial;
        if (!trial->observed) {
            news[count++] = (struct method_result){.draw = trial_setting_draw(trial) + trial->copy,
                                                   .cost = unpriced_cost(search, trial),
                                                   .source = trial};
        }
    }
    ranking_sort(news, count);
    bool ok = true;
    while (ok && count-- > 0) {
        ok = history_view_add(&search->view, news[count].source, news[count].cost);
    }
    free(news);
    return ok || FAIL_NO_MEMORY(fault);
}

bool learn_history_anew(struct search *search, struct fault *fault) {
    return !has_models(search) || search->why_out_of_date ||
           search->method->refit(search->state, fault);
}

bool learn_late_result(struct search *search, const struct trial *trial, struct fault *fault) {
    if (!has_models(search)) {
        return true;
    }
    if (!history_view_add(&search->view, trial, unpriced_cost(search, trial))) {
        return FAIL_NO_MEMORY(fault);
    }
    return search->record->run.plan.starts_afresh || learn_history_anew(search, fault);
}

bool learn_correction(struct search *search, const struct trial *trial, struct fault *fault) {
    estimates_note_correction(&search->estimates, trial->id);
    return !history_view_correct(&search->view, trial, unpriced_cost(search, trial)) ||
           learn_history_anew(search, fault);
}

static struct method_generation as_generation(const struct fitness *fitness,
                                              const struct record *record) {
    return (struct method_generation){.first_draw = record->generation.first_draw,
                                      .ranked = fitness->ranked,
                                      .count = fitness->count,
                                      .population = record->generation.population,
                                      .are_ranks = record->history.goal.ranks,
                                      .widening = 1};
}

// Whatever was used for a setting that was asked under today's bounds, asking again gets its like.
static bool lies_outside(const struct search *search, const struct method_result *result) {
    const struct trial *trial = result->source;
    return result->injected && !record_was_asked_in_bounds(search->record, trial) &&
           !record_is_valid_today(search->record, trial);
}

// Such a result has the coordinates of the nearest allowed setting, but not its cost. A method that
// keeps its best result would never find the like of it again.
static void fail_those_outside(const struct search *search, struct fitness *fitness) {
    bool any = false;
    for (size_t k = 0; k < fitness->count; k++) {
        if (lies_outside(search, &fitness->ranked[k])) {
            fitness->ranked[k].cost = INFINITY;
            any = true;
        }
    }
    if (any) {
        ranking_sort(fitness->ranked, fitness->count);
    }
}

// What was given up is asked again for its coordinates, which changes nothing in a method.
static bool hand_over_batch(struct search *search, const struct fitness *fitness,
                            struct fault *fault) {
    const struct method *method = search->method;
    size_t size = search_generation_size(search);
    size_t dimension = search->record->spec.space.dimension;
    struct method_result *results = calloc(size, sizeof *results);
    bool ok = results || FAIL_NO_MEMORY(fault);
    struct method_request request = {0, search->record->generation.first_draw, size, NULL};
    size_t missing = size;
    for (size_t k = 0; ok && k < fitness->count; k++) {
        uint64_t index = fitness->ranked[k].draw - request.first_draw;
        if (index < size && !results[index].search) {
            results[index] = fitness->ranked[k];
            missing--;
        }
    }
    double *lost = ok ? vector_new(missing * dimension) : NULL;
    ok = ok && (lost || FAIL_NO_MEMORY(fault));
    for (size_t k = 0; ok && k < size; k++) {
        if (!results[k].search) {
            double *coordinates = lost + --missing * dimension;
            request.draw = request.first_draw + k;
            results[k] = (struct method_result){
                .search = coordinates, .draw = request.draw, .cost = INFINITY};
            ok = method->ask(search->state, &request, coordinates, fault);
        }
    }
    ok = ok && method->take_batch(search->state, results, fault);
    free(results);
    free(lost);
    return ok;
}

static bool tell_method(struct search *search, struct fitness *fitness,
                        const struct method_generation *generation, struct fault *fault) {
    const struct method *method = search->method;
    if (search->why_out_of_date) {
        return true;
    }
    if (method->keeps_best) {
        fail_those_outside(search, fitness);
    }
    if (method->take_batch) {
        return hand_over_batch(search, fitness, fault);
    }
    return !method->tell || isinf(fitness->ranked[0].cost) ||
           (ranking_penalise(&search->record->spec.space, fitness->ranked, fitness->count, fault) &&
            method->tell(search->state, generation, fault));
}

static void review_repeats(struct search *search) {
    struct restart_situation situation = record_restart_situation(search->record);
    if (!restarts_will_grow(&situation) || situation.ledger->toward_max >= RUNS_WITHOUT_REPEATS) {
        noise_review(&search->noise, &search->progress);
    }
}

// Results from beyond bounds that have since narrowed say nothing of what the run can still reach.
static bool has_results_of_other_bounds(const struct search *search,
                                        const struct fitness *fitness) {
    for (size_t k = 0; k < fitness->count; k++) {
        const struct method_result *result = &fitness->ranked[k];
        if (result->trial < search->record->first_id_in_bounds && lies_outside(search, result)) {
            return true;
        }
    }
    return false;
}

// A search that is still wide has not been trying the neighbours of a lucky early result.
static bool is_still_wide(const struct search *search) {
    struct method_tolerances tolerances = {.x = search->record->spec.changeable.stop.tol_x};
    return search->method->stop_reasons &&
           !(search->method->stop_reasons(search->state, tolerances) & STOP_TOL_X);
}

static void take_advice(struct search *search) {
    struct method_advice advice = search_advice(search);
    search->has_seen_noise |= advice.sees_noise;
    // The constraints' prices are learned from samples of a distribution, not from a model's picks.
    if (advice.model_leads) {
        lagrangian_reset(&search->lagrangian);
    }
}

static bool learn_ranked(struct search *search, struct fitness *fitness, struct cost_summary *costs,
                         struct fault *fault) {
    const struct spec *spec = &search->record->spec;
    struct method_generation generation = as_generation(fitness, search->record);
    if (spec->handles_noise) {
        generation.widening =
            noise_measure(&search->noise, fitness->retests, fitness->count, spec->space.dimension);
        if (isnan(generation.widening)) {
            return FAIL_NO_MEMORY(fault);
        }
    }
    *costs =
        progress_record(&search->progress, &generation, &spec->space, search_tol_value(search));
    if (isnan(costs->best)) {
        return tell_method(search, fitness, &generation, fault);
    }
    if (has_results_of_other_bounds(search, fitness)) {
        search->progress.latest.median = NAN;
    }
    if (spec->handles_noise) {
        review_repeats(search);
    }
    size_t valued =
        fitness_prices_constraints(&spec->space) ? fitness_measure_ranked(fitness, search) : 0;
    if (valued > 0) {
        lagrangian_adapt(&search->lagrangian, fitness->measurements, valued, spec->space.dimension);
        *costs = fitness_summarise_unpriced(fitness, search);
    }
    if (!tell_method(search, fitness, &generation, fault)) {
        return false;
    }
    take_advice(search);
    if (space_is_discrete(&spec->space) && is_still_wide(search)) {
        progress_discount_stale(&search->progress);
    }
    return true;
}

bool learn_generation(struct search *search, uint64_t late_below, struct cost_summary *costs,
                      struct fault *fault) {
    static const struct cost_summary nothing = {NAN, NAN, NAN};
    struct fitness fitness;
    *costs = nothing;
    bool ok = fitness_rank(&fitness, search, late_below, fault) && learn_leftovers(search, fault);
    if (ok && (fitness.count >= 2 || search->method->take_batch)) {
        ok = learn_ranked(search, &fitness, costs, fault);
    }
    *costs = search->record->history.goal.ranks ? nothing : *costs;
    search->has_missed_a_report = search->why_out_of_date;
    fitness_free(&fitness);
    return ok;
}

typedef bool results_taker(void *state, const struct method_generation *results,
                           struct fault *fault);

static bool show_results(struct search *search, uint64_t late_below, results_taker *take,
                         struct fault *fault) {
    struct fitness fitness;
    bool ok = fitness_rank(&fitness, search, late_below, fault) && learn_leftovers(search, fault);
    struct method_generation results = as_generation(&fitness, search->record);
    ok = ok && (fitness.count == 0 || !take || take(search->state, &results, fault));
    take_advice(search);
    fitness_free(&fitness);
    return ok;
}

bool learn_observation(struct search *search, uint64_t late_below, struct fault *fault) {
    return show_results(search, late_below,
                        search->why_out_of_date ? NULL : search->method->observe, fault);
}

// It needs no draws, so any revision can take it.
bool learn_warm_start(struct search *search, uint64_t late_below, struct fault *fault) {
    return show_results(search, late_below, search->method->warm_start, fault);
}
