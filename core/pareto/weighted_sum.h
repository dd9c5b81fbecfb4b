// A plain CMA-ES on a weighted sum of the objectives. Steps from the archive cannot leave a local
// front, nor follow a narrow valley, and this can. Once it has converged it starts over, with other
// weights and a larger population.
#pragma once

#include "core/guided/iteration.h"
#include "core/pareto/archive.h"

struct weighted_sum {
    struct method_setup setup; // of the run that it serves; its start is not kept
    double options[METHOD_MAX_OPTIONS];
    uint64_t starts;
    bool is_placed;  // the latest was at a place that it was given
    struct cma *cma; // NULL before the first
    struct iteration iteration;
    double factors[SPACE_MAX_OBJECTIVES]; // each objective's weight, per unit of its cost
    double least;                         // of the sums since its start
    uint64_t stale_iterations;            // since that last fell
};

// `sigma0` has to outlive it.
void weighted_sum_init(struct weighted_sum *sum, const struct method_setup *setup,
                       const double *sigma0);
// It can be started again after that.
void weighted_sum_free(struct weighted_sum *sum);
// The most bytes that it takes.
size_t weighted_sum_footprint(const struct space *space);

// These two are false if there is no memory.
// At these search coordinates.
bool weighted_sum_start_at(struct weighted_sum *sum, const struct archive *archive,
                           const double *start);
// By turns at the member that is best for its weights, and anywhere.
bool weighted_sum_start(struct weighted_sum *sum, const struct archive *archive);

// All that follow need it started.

bool weighted_sum_propose(struct weighted_sum *sum, double *search, uint64_t *label,
                          struct fault *fault);
// Whether a trial with this label is one of its samples, of any start.
bool weighted_sum_owns(uint64_t label);
// The result of such a trial, and its row of the history.
bool weighted_sum_take(struct weighted_sum *sum, const struct archive *archive,
                       const struct method_result *result, size_t row, struct fault *fault);

tagged_walk weighted_sum_fields;
