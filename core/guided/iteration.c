#include "core/guided/iteration.h"

#include "core/base/vector.h"
#include "core/method/ranking.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// The samples of two runs are numbered so far apart that neither repeats the other's draws.
enum { SAMPLE_BITS_PER_RUN = 36, FIRST_RESULT_CAPACITY = 8 };

bool iteration_init(struct iteration *iteration, const struct method_setup *setup) {
    uint64_t first_sample = (setup->run + 1) << SAMPLE_BITS_PER_RUN;
    *iteration = (struct iteration){
        .space = setup->space,
        .width = setup->space->dimension,
        .population = setup->population,
        .first_sample = first_sample,
        .next_sample = first_sample,
        .has_gone_out = calloc(setup->population, sizeof *iteration->has_gone_out),
        .samples = vector_new(setup->population * setup->space->dimension),
        .predictions = vector_new(setup->population),
    };
    return iteration->has_gone_out && iteration->samples && iteration->predictions;
}

void iteration_free(struct iteration *iteration) {
    free(iteration->has_gone_out);
    free(iteration->results);
    free(iteration->result_coordinates);
    free(iteration->samples);
    free(iteration->predictions);
}

void iteration_begin_next(struct iteration *iteration) {
    uint64_t end = iteration->first_sample + iteration->population;
    iteration->first_sample = end > iteration->next_sample ? end : iteration->next_sample;
    iteration->next_sample = iteration->first_sample;
    memset(iteration->has_gone_out, 0, iteration->population * sizeof *iteration->has_gone_out);
    iteration->result_count = 0;
    iteration->has_predictions = false;
}

uint64_t iteration_run_of(uint64_t sample) {
    return sample >> SAMPLE_BITS_PER_RUN;
}

static bool has_gone_out(const struct iteration *iteration, uint64_t sample) {
    uint64_t index = sample - iteration->first_sample;
    return index < iteration->population && iteration->has_gone_out[index];
}

void iteration_note_sample(struct iteration *iteration, uint64_t sample) {
    uint64_t index = sample - iteration->first_sample;
    if (index < iteration->population) {
        iteration->has_gone_out[index] = 1;
    } else if (sample == iteration->next_sample) {
        iteration->next_sample++;
    }
    while (has_gone_out(iteration, iteration->next_sample)) {
        iteration->next_sample++;
    }
}

static bool reserve_results(struct iteration *iteration, size_t count) {
    if (count <= iteration->result_capacity) {
        return true;
    }
    size_t capacity = 2 * count + FIRST_RESULT_CAPACITY;
    struct iteration_result *results = realloc(iteration->results, capacity * sizeof *results);
    iteration->results = results ? results : iteration->results;
    double *coordinates =
        realloc(iteration->result_coordinates, capacity * iteration->width * sizeof *coordinates);
    iteration->result_coordinates = coordinates ? coordinates : iteration->result_coordinates;
    iteration->result_capacity = results && coordinates ? capacity : iteration->result_capacity;
    return results && coordinates;
}

bool iteration_add_result(struct iteration *iteration, const struct method_result *result,
                          struct fault *fault) {
    if (!reserve_results(iteration, iteration->result_count + 1)) {
        return FAIL_NO_MEMORY(fault);
    }
    vector_copy(iteration->result_coordinates + iteration->result_count * iteration->width,
                result->search, iteration->width);
    iteration->results[iteration->result_count++] = (struct iteration_result){
        result->draw, result->injected ? LABEL_UNKNOWN : result->label, result->cost};
    return true;
}

bool iteration_predict(struct iteration *iteration, struct cma *cma, struct surrogate *surrogate,
                       struct fault *fault) {
    for (size_t k = 0; !iteration->has_predictions && k < iteration->population; k++) {
        struct method_request request = {iteration->first_sample + k, iteration->first_sample,
                                         iteration->population, NULL};
        double *sample = iteration->samples + k * iteration->width;
        if (!cma_method.ask(cma, &request, sample, fault)) {
            return false;
        }
        iteration->predictions[k] = surrogate_predict(surrogate, sample);
    }
    iteration->has_predictions = true;
    return true;
}

// Frees `ranked`. If everything has failed, the distribution stays.
static bool close_with(struct iteration *iteration, struct cma *cma, struct method_result *ranked,
                       size_t count, struct fault *fault) {
    ranking_sort(ranked, count);
    struct method_generation generation = {.ranked = ranked, .count = count};
    bool ok = isinf(ranked[0].cost) || (ranking_penalise(cma->space, ranked, count, fault) &&
                                        cma_method.tell(cma, &generation, fault));
    free(ranked);
    iteration_begin_next(iteration);
    return ok;
}

bool iteration_close_by_results(struct iteration *iteration, struct cma *cma, struct fault *fault) {
    struct method_result *ranked = malloc(iteration->result_count * sizeof *ranked);
    if (!ranked) {
        return FAIL_NO_MEMORY(fault);
    }
    for (size_t i = 0; i < iteration->result_count; i++) {
        const struct iteration_result *result = &iteration->results[i];
        bool is_sample = result->label > LABEL_RETEST;
        ranked[i] = (struct method_result){
            .search = iteration->result_coordinates + i * iteration->width,
            .draw = is_sample ? result->label : result->draw,
            .cost = result->cost,
            .late = result->label < iteration->first_sample,
            .injected = !is_sample,
        };
    }
    return close_with(iteration, cma, ranked, iteration->result_count, fault);
}

bool iteration_close_by_model(struct iteration *iteration, struct cma *cma,
                              struct surrogate *surrogate, const double *optimum,
                              struct fault *fault) {
    if (!iteration_predict(iteration, cma, surrogate, fault)) {
        return false;
    }
    size_t count = iteration->population;
    struct method_result *ranked = malloc(count * sizeof *ranked);
    if (!ranked) {
        return FAIL_NO_MEMORY(fault);
    }
    for (size_t k = 0; k < count; k++) {
        ranked[k] = (struct method_result){.search = iteration->samples + k * iteration->width,
                                           .draw = iteration->first_sample + k,
                                           .cost = iteration->predictions[k]};
    }
    if (optimum) {
        ranked[count - 1].search = optimum;
        ranked[count - 1].cost = surrogate_predict(surrogate, optimum);
        ranked[count - 1].injected = true;
    }
    return close_with(iteration, cma, ranked, count, fault);
}

static void result_fields(void *state, struct tagged *fields) {
    struct iteration_result *result = state;
    tagged_count(fields, 1, &result->draw);
    tagged_count(fields, 2, &result->label);
    tagged_real(fields, 3, &result->cost);
}

// Each result has a tag for itself and the next for its coordinates.
static void result_list_fields(void *state, struct tagged *fields) {
    struct iteration *iteration = state;
    bool is_reading = tagged_is_reading(fields);
    for (unsigned i = 0; is_reading ? tagged_has(fields, 2 * i + 1) : i < iteration->result_count;
         i++) {
        if (!reserve_results(iteration, i + 1)) {
            tagged_require(fields, false);
            return;
        }
        double *coordinates = iteration->result_coordinates + i * iteration->width;
        if (is_reading) {
            iteration->results[iteration->result_count++] = (struct iteration_result){0};
            vector_fill(coordinates, iteration->width, 0);
        }
        tagged_group(fields, 2 * i + 1, result_fields, &iteration->results[i]);
        tagged_reals(fields, 2 * i + 2, coordinates, iteration->width);
        tagged_require(fields, space_has_choices(iteration->space, coordinates));
    }
}

void iteration_fields(void *state, struct tagged *fields) {
    struct iteration *iteration = state;
    tagged_count(fields, 1, &iteration->first_sample);
    tagged_count(fields, 2, &iteration->next_sample);
    tagged_counts(fields, 3, iteration->has_gone_out, iteration->population);
    tagged_group(fields, 4, result_list_fields, iteration);
    tagged_require(fields, iteration->next_sample >= iteration->first_sample);
}
