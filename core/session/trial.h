// One setting that was handed out, and what became of it.
#pragma once

#include "core/space/space.h"

#include <stdint.h>

// The numbers are stored.
enum trial_status {
    TRIAL_PENDING = 0,
    TRIAL_COMPLETED = 1,
    TRIAL_FAILED = 2,
    TRIAL_SKIPPED = 3,
    TRIAL_EXPIRED = 4,
    TRIAL_STATUS_COUNT,
};

// By status; ends with NULL.
extern const char *const trial_status_names[];

struct trial {
    uint64_t id;
    uint64_t generation;
    uint64_t draw;
    enum trial_status status;
    double value; // NaN unless completed
    double *point;
    double *search;
};

// One allocation with room for both arrays: release it with free(). NULL if there is no memory.
struct trial *trial_new(const struct space *space);
bool trial_status_is_evaluation(enum trial_status status);
