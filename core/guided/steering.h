// Proposals for an ask that holds some settings still.
#pragma once

#include "core/guided/run.h"

// Writes the coordinates of the trial that is most worth making with those settings. It has no
// label of a sample, since it is none.
bool steering_propose(struct guided_run *run, const struct method_request *request, double *search,
                      struct fault *fault);
