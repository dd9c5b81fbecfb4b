// Picking the next trial of a search for a front. method.h describes these.
#pragma once

#include "core/pareto/run.h"

bool pareto_propose(void *state, const struct method_request *request, double *search,
                    uint64_t *label, struct fault *fault);
void pareto_note_proposal(void *state, uint64_t label);
