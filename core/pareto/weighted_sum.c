#include "core/pareto/weighted_sum.h"

#include "core/base/random.h"
#include "core/base/vector.h"
#include "core/space/features.h"

#include <stdlib.h>

#define POPULATION_GROWTH 1.3
// In units of the front: the sums of an iteration that are closer than this have converged.
#define CONVERGED_RANGE 1e-3
// A cost beyond its objective's limit counts this many times over.
#define BEYOND_LIMIT 10
enum {
    MOST_POPULATION = 200,
    MOST_FULL_DIMENSION = 100,
    // Each start numbers its samples as a run of iteration.h would, and each run has so many.
    STARTS_PER_RUN = 4096,
    LEAST_SAMPLE_BITS = 37,
    MOST_STALE_ITERATIONS = 30,
};

static void choose_options(const struct space *space, double *options) {
    for (size_t i = 0; i < CMA_OPTION_COUNT; i++) {
        options[i] = cma_options[i].fallback;
    }
    bool is_full = space->numeric <= MOST_FULL_DIMENSION;
    options[CMA_OPTION_COVARIANCE] = is_full ? COVARIANCE_FULL : COVARIANCE_DIAGONAL;
    options[CMA_OPTION_DIAGONAL_DECODING] = is_full && space->numeric > 1;
}

void weighted_sum_init(struct weighted_sum *sum, const struct method_setup *setup,
                       const double *sigma0) {
    *sum = (struct weighted_sum){.setup = *setup};
    choose_options(setup->space, sum->options);
    sum->setup.options = sum->options;
    sum->setup.sigma0 = sigma0;
    sum->setup.start = NULL;
}

void weighted_sum_free(struct weighted_sum *sum) {
    cma_method.free(sum->cma);
    iteration_free(&sum->iteration);
    sum->cma = NULL;
    sum->iteration = (struct iteration){0};
}

size_t weighted_sum_footprint(const struct space *space) {
    double options[METHOD_MAX_OPTIONS];
    choose_options(space, options);
    return cma_method.footprint(options, space);
}

static uint64_t run_number(const struct weighted_sum *sum) {
    return sum->setup.run * STARTS_PER_RUN + 1 + sum->starts % (STARTS_PER_RUN - 1);
}

// At the initial point, if `start` is NULL. False if there is no memory.
static bool create(struct weighted_sum *sum, const double *start) {
    struct method_setup setup = sum->setup;
    size_t width = setup.space->dimension;
    double *initial = vector_new(width);
    if (!initial) {
        return false;
    }
    space_initial_search(setup.space, initial);
    if (start) {
        vector_copy(initial, start, setup.space->numeric);
    }
    double population =
        cma_default_population(width) * pow(POPULATION_GROWTH, (double)sum->starts - 1);
    setup.population = (size_t)vector_clamp(population, 2, MOST_POPULATION);
    setup.run = run_number(sum);
    setup.start = initial;
    weighted_sum_free(sum);
    sum->cma = cma_method.create(&setup);
    free(initial);
    return sum->cma && iteration_init(&sum->iteration, &setup);
}

// The first weights are equal, and the later ones even over all that add up to 1.
static void count_start(struct weighted_sum *sum, const struct archive *archive) {
    size_t objectives = sum->setup.space->objectives;
    sum->starts++;
    sum->least = INFINITY;
    sum->stale_iterations = 0;
    random_uniforms((struct random_key){sum->setup.seed, RANDOM_WEIGHTS, run_number(sum), 0},
                    sum->factors, objectives);
    double total = 0;
    for (size_t k = 0; k < objectives; k++) {
        sum->factors[k] = sum->starts == 1 ? 1 : -log(sum->factors[k]);
        total += sum->factors[k];
    }
    struct frame frame =
        archive->front.count > 0 ? archive_frame(archive) : (struct frame){.units = {1, 1, 1, 1}};
    for (size_t k = 0; k < objectives; k++) {
        sum->factors[k] /= total * frame.units[k];
    }
}

static size_t row_of_best_member(const struct weighted_sum *sum, const struct archive *archive) {
    const struct front *front = &archive->front;
    size_t best = 0;
    for (size_t i = 1; i < front->count; i++) {
        best = vector_dot(sum->factors, front->members[i].costs, front->objectives) <
                       vector_dot(sum->factors, front->members[best].costs, front->objectives)
                   ? i
                   : best;
    }
    return history_view_find_id(archive->history, front->members[best].id);
}

bool weighted_sum_start_at(struct weighted_sum *sum, const struct archive *archive,
                           const double *start) {
    count_start(sum, archive);
    sum->is_placed = true;
    return create(sum, start);
}

bool weighted_sum_start(struct weighted_sum *sum, const struct archive *archive) {
    const struct space *space = sum->setup.space;
    const struct history_view *history = archive->history;
    double *start = vector_new(space->dimension + space->count);
    if (!start) {
        return false;
    }
    count_start(sum, archive);
    sum->is_placed = false;
    bool starts_at_best = archive->front.count > 0 && sum->starts % 2 == 1;
    size_t row = starts_at_best ? row_of_best_member(sum, archive) : history->count;
    if (row < history->count) {
        features_to_point(space, history_view_row(history, row), start + space->dimension);
        space_to_search(space, start + space->dimension, start);
    } else {
        random_uniforms((struct random_key){sum->setup.seed, RANDOM_WEIGHTS, run_number(sum), 1},
                        start, space->dimension);
        space_scatter(space, start);
    }
    bool ok = create(sum, start);
    free(start);
    return ok;
}

bool weighted_sum_propose(struct weighted_sum *sum, double *search, uint64_t *label,
                          struct fault *fault) {
    const struct iteration *iteration = &sum->iteration;
    *label = iteration->next_sample;
    struct method_request sample = {*label, iteration->first_sample, iteration->population, NULL};
    return cma_method.ask(sum->cma, &sample, search, fault);
}

bool weighted_sum_owns(uint64_t label) {
    return label >> LEAST_SAMPLE_BITS;
}

// Infeasible results come after all others, by how far they are from it. The logarithms keep one
// constraint with a large unit from hiding the rest.
static double cost_of_row(const struct weighted_sum *sum, const struct history_view *history,
                          size_t row) {
    double costs[SPACE_MAX_OBJECTIVES];
    if (history_view_front_costs(history, row, costs)) {
        double total = 0;
        for (size_t k = 0; k < history->space->objectives; k++) {
            double beyond = fmax(0, costs[k] - goal_cost_limit(history->goal, k));
            total += sum->factors[k] * (costs[k] + BEYOND_LIMIT * beyond);
        }
        return vector_clamp(total, -SPACE_LARGEST, SPACE_LARGEST);
    }
    double violation = 0;
    for (size_t k = 0; k < history->space->limits; k++) {
        violation += log1p(fmax(0, history_view_constraints(history, row)[k]));
    }
    return violation > 0 ? SPACE_LARGEST * (2 + violation) : INFINITY;
}

// Whether the iteration that is about to close shows that nothing more is to be had.
static bool has_converged(struct weighted_sum *sum) {
    const struct iteration *iteration = &sum->iteration;
    double low = INFINITY;
    size_t near = 0;
    for (size_t i = 0; i < iteration->result_count; i++) {
        low = fmin(low, iteration->results[i].cost);
    }
    for (size_t i = 0; i < iteration->result_count; i++) {
        near += iteration->results[i].cost - low < CONVERGED_RANGE;
    }
    sum->stale_iterations = low < sum->least - CONVERGED_RANGE ? 0 : sum->stale_iterations + 1;
    sum->least = sum->stale_iterations == 0 ? low : sum->least;
    return 2 * near > iteration->result_count ||
           sum->stale_iterations > MOST_STALE_ITERATIONS + iteration->width;
}

bool weighted_sum_take(struct weighted_sum *sum, const struct archive *archive,
                       const struct method_result *result, size_t row, struct fault *fault) {
    struct iteration *iteration = &sum->iteration;
    if (iteration_run_of(result->label) != iteration_run_of(iteration->first_sample)) {
        return true;
    }
    struct method_result summed = *result;
    summed.cost = cost_of_row(sum, archive->history, row);
    if (!iteration_add_result(iteration, &summed, fault)) {
        return false;
    }
    if (iteration->result_count < iteration->population) {
        return true;
    }
    if (has_converged(sum) || cma_method.stop_reasons(sum->cma, (struct method_tolerances){0})) {
        return weighted_sum_start(sum, archive) || FAIL_NO_MEMORY(fault);
    }
    return iteration_close_by_results(iteration, sum->cma, fault);
}

void weighted_sum_fields(void *state, struct tagged *fields) {
    struct weighted_sum *sum = state;
    tagged_count(fields, 1, &sum->starts);
    if (tagged_is_reading(fields) && !(tagged_has(fields, 2) && create(sum, NULL))) {
        weighted_sum_free(sum);
        tagged_require(fields, !tagged_has(fields, 2));
    }
    if (sum->cma) {
        tagged_group(fields, 2, cma_method.lasting_fields, sum->cma);
        tagged_group(fields, 3, cma_method.working_fields, sum->cma);
        tagged_group(fields, 4, iteration_fields, &sum->iteration);
        tagged_reals(fields, 5, sum->factors, sum->setup.space->objectives);
        tagged_real(fields, 6, &sum->least);
        tagged_count(fields, 7, &sum->stale_iterations);
        tagged_bool(fields, 8, &sum->is_placed);
    }
}
