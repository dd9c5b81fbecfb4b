// One step of the distribution in a guided run: its samples, which of them have gone out, and the
// real results so far. Iterations are apart from the session's generations, since a model may rank
// the samples after a single real result.
#pragma once

#include "core/cma/state.h"
#include "core/guided/surrogate.h"

// A trial's label is the number of its sample, which is its draw for the distribution, or else:
enum {
    LABEL_UNKNOWN = 0,
    LABEL_FROM_MODEL = 1,
    LABEL_PROBE = 2,  // for noise
    LABEL_RETEST = 3, // of a doubted result
};

// A real result, whose search coordinates stand apart.
struct iteration_result {
    uint64_t draw;
    uint64_t label;
    double cost;
};

struct iteration {
    const struct space *space;
    size_t width; // of search coordinates
    size_t population;
    uint64_t first_sample;
    uint64_t next_sample;   // the first that has not gone out; it may lie beyond the population
    uint64_t *has_gone_out; // 0 or 1 for each sample of the population

    size_t result_count;
    size_t result_capacity;
    struct iteration_result *results;
    double *result_coordinates;

    // The population's samples and their predicted costs. Not saved.
    bool has_predictions;
    double *samples;
    double *predictions;
};

// False if there is no memory; free it even then.
bool iteration_init(struct iteration *iteration, const struct method_setup *setup);
void iteration_free(struct iteration *iteration);
// Drops the results, and moves on to samples that no earlier iteration had.
void iteration_begin_next(struct iteration *iteration);

// The same number for all the samples of one run.
uint64_t iteration_run_of(uint64_t sample);
void iteration_note_sample(struct iteration *iteration, uint64_t sample);
bool iteration_add_result(struct iteration *iteration, const struct method_result *result,
                          struct fault *fault);
// Fills in the samples and the predictions, unless they are there.
bool iteration_predict(struct iteration *iteration, struct cma *cma, struct surrogate *surrogate,
                       struct fault *fault);

// These two update the distribution, and begin the next iteration.
bool iteration_close_by_results(struct iteration *iteration, struct cma *cma, struct fault *fault);
// The model's optimum, unless it is NULL, stands in for the last sample.
bool iteration_close_by_model(struct iteration *iteration, struct cma *cma,
                              struct surrogate *surrogate, const double *optimum,
                              struct fault *fault);

tagged_walk iteration_fields;
