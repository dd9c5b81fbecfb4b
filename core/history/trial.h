// One setting that was handed out, and what became of it.
#pragma once

#include "core/base/tagged.h"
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

// A year, in milliseconds.
#define TRIAL_MAX_LEASE (365ULL * 24 * 3600 * 1000)

// Beyond all draws.
#define TRIAL_DRAWS_END (UINT64_MAX / 2)

// By status; ends with NULL.
extern const char *const trial_status_names[];

struct trial {
    uint64_t id;
    uint64_t generation;
    uint64_t draw;      // names its random numbers; 0 if nobody asked for it
    uint64_t repeat_of; // the id of the first trial of its setting, or 0
    unsigned copy;      // how many draws ago that was
    uint64_t label;     // what the method that proposed it wants to know it by, or 0
    bool moved;         // off the setting that was drawn, which another trial had already
    enum trial_status status;
    double value;  // NaN unless completed; its rank, from 1, in a session of rankings
    bool changed;  // the point is the one that was really used, and not the one asked
    bool injected; // its coordinates come from its point, and not from its draw
    bool observed; // the search has been shown its result, though its generation is still open
    bool told;     // its status came from a client, and not from a lease that ran out

    // Only while it is pending or returned.
    uint64_t batch_end; // the first id after the ask that handed it out
    unsigned attempt;   // how often its point was handed out before
    uint64_t lease;     // milliseconds; 0: it never expires
    int64_t deadline;   // never saved: downtime expires no lease

    double *point;
    double *search;
    // If it is completed: the measured constraints as they were told, and then the objectives if
    // there are several, which are NaN where a reading is missing. Its value is then NaN.
    double *readings;
};

// One allocation with room for its arrays: release it with free(). NULL if there is no memory.
struct trial *trial_new(const struct space *space);
void trial_copy(struct trial *to, const struct trial *from, const struct space *space);
struct trial *trial_clone(const struct trial *trial, const struct space *space);
// Gives a trial another point, or its own again under new bounds.
void trial_place(struct trial *trial, const struct space *space, const double *point);
// Only a completed result has readings; the others pass NULL.
void trial_set_result(struct trial *trial, const struct space *space, enum trial_status status,
                      double value, const double *readings);
// Whether it has this result. Only a completed one has a value and readings to compare.
bool trial_has_result(const struct trial *trial, const struct space *space,
                      enum trial_status status, double value, const double *readings);

// What the record keeps of a trial beside the columns that users read.
tagged_walk trial_detail_fields;

// Sees a trial for the length of its call. It returns false, with the fault set, to fail the read.
typedef bool trial_reader(void *context, const struct trial *trial, struct fault *fault);

static inline const double *trial_objectives(const struct trial *trial, const struct space *space) {
    return trial->readings + space->measured;
}

static inline bool trial_status_is_evaluation(enum trial_status status) {
    return status == TRIAL_COMPLETED || status == TRIAL_FAILED;
}

// A booked trial has no draw either, but it has a label: a client asked for its very setting.
static inline bool trial_is_unasked(const struct trial *trial) {
    return trial->draw == 0 && trial->label == 0;
}

// The draw of the first trial of its setting. An unasked trial has none, and gets a number beyond
// all draws.
static inline uint64_t trial_setting_draw(const struct trial *trial) {
    return trial->draw ? trial->draw - trial->copy : TRIAL_DRAWS_END + trial->id;
}

// How far a reading of a measured constraint lies beyond its limits: at most 0 if it is met. A
// constraint without a name is told that way already.
double constraint_excess(const struct space *space, size_t index, double reading);
bool constraints_are_met(const double *constraints, const struct space *space);
bool excesses_are_none(const double *excesses, size_t count);

static inline bool trial_is_feasible(const struct trial *trial, const struct space *space) {
    return trial->status == TRIAL_COMPLETED && constraints_are_met(trial->readings, space);
}
