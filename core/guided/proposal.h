// Picks a guided run's next trial. These are its `propose` and `note_proposal`; see method.h.
#pragma once

#include "core/method/method.h"

bool guided_propose(void *state, const struct method_request *request, double *search,
                    uint64_t *label, struct fault *fault);
void guided_note_proposal(void *state, uint64_t label);
