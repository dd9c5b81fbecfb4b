// The state of a search for a front. proposal.c picks its trials, and learning.c learns from their
// results.
#pragma once

#include "core/method/common.h"
#include "core/pareto/forecast.h"
#include "core/pareto/growth.h"
#include "core/pareto/repeats.h"
#include "core/pareto/variation.h"
#include "core/pareto/weighted_sum.h"

enum pareto_option { PARETO_OPTION_NOISE = METHOD_OPTION_POPULATION + 1, PARETO_OPTION_TRY_START };

// A trial's label is one of those of iteration.h, or this plus the id of its parent.
enum { LABEL_OF_PARENTS = 16 };

struct pareto_run {
    struct method_common common; // its centre is the latest setting to enter the archive
    const struct history_view *history;
    struct occupancy occupancy;
    double *multipliers; // zeros: it puts no prices on the measured constraints

    // Saved.
    struct archive archive;
    struct forecast forecast;
    struct weighted_sum weighted_sum;
    struct repeats repeats;
    struct archive_growth growth;
    uint64_t results;      // of its own trials, since the run began or its bounds changed
    uint64_t rounds;       // in which they came
    uint64_t dropped_rows; // by the history, when it was last learned from
    bool is_exhausted;
};

// Whether results are still few or costly enough for the Gaussian processes to pick the trials.
bool pareto_is_in_first_phase(const struct pareto_run *run);
// Whether the space and the number of results allow those.
bool pareto_can_forecast(const struct pareto_run *run);
// How many results they need.
size_t pareto_fewest_results(const struct space *space);
