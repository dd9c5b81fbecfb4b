// What a search for a front makes of new results. method.h describes these.
#pragma once

#include "core/pareto/run.h"

// Serves a whole generation as well as a part of one.
bool pareto_learn(void *state, const struct method_generation *news, struct fault *fault);
bool pareto_refit(void *state, struct fault *fault);
// The first phase begins, with all that the history holds. False if there is no memory.
bool pareto_begin(struct pareto_run *run);
