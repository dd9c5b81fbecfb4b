// The state of a guided run. Three jobs share it: proposal.c picks trials, learning.c learns
// from their results, and advice.c says what to make of them.
#pragma once

#include "core/guided/iteration.h"
#include "core/guided/noise_gauge.h"

struct guided_run {
    struct cma *cma;
    struct surrogate surrogate;
    struct iteration iteration;
    struct noise_gauge gauge;
    bool noise_is_declared; // by the spec, and then the session repeats trials by itself
    bool tries_start;
    size_t next_fit; // at this many results of the iteration
    double radius;   // of the quadratic's trust region
    bool has_optimum;
    bool optimum_is_of_surface; // the response surface, under noise
    bool optimum_is_due;        // as the next trial
    double *optimum;            // of the model, in search coordinates
    uint64_t bounds_changed_at; // the history's total at the time
    uint64_t surface_results;   // how many the response surface was last fitted to
    bool has_found_signal;      // under noise: the samples have been wide enough to differ by more
    uint64_t drowned_results;   // those before that

    // What advice_update found.
    enum recommendation recommendation;
    double *advised; // in search coordinates
    double multipliers[MODEL_MAX_CONSTRAINTS];
    bool has_disagreeing_repeats;
    bool is_exhausted;
    bool is_settled;
};
