// The second phase: a step from one member of the archive, picked by a model of its neighbours.
#pragma once

#include "core/pareto/run.h"

// The archive must not be empty. False if there is no memory.
bool refine_front(struct pareto_run *run, struct variation *variation, double *features,
                  uint64_t *parent);
