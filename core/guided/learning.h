// How a guided run learns from results: it fits its models, and moves its distribution.
#pragma once

#include "core/guided/run.h"

// The method's `observe`, `tell` and `refit`; see method.h.
bool guided_observe(void *state, const struct method_generation *news, struct fault *fault);
bool guided_tell(void *state, const struct method_generation *generation, struct fault *fault);
bool guided_refit(void *state, struct fault *fault);

// Schedules the first fit and trial of an iteration that has just begun.
void guided_note_new_iteration(struct guided_run *run);
// Comes before any use of the models.
void guided_sync_with_history(struct guided_run *run);
// Gives up the iteration that is under way.
void guided_begin_next_iteration(struct guided_run *run);
