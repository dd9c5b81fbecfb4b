// Trials that check a result with a twin: probes for noise, and retests of a doubted result.
#pragma once

#include "core/guided/run.h"

// Returns the label of the check that is due, and writes its search coordinates. LABEL_UNKNOWN if
// none is.
uint64_t probe_propose(struct guided_run *run, double *search);
// Shows the gauge the result of a probe for noise.
void probe_take(struct guided_run *run, uint64_t trial);
