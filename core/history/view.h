// The history as models read it: the results as they stand after any correction, and the trials
// that are still out. The session owns it, so it outlives runs.
//
// A result enters when the search is shown it, which can be later than its tell. Until then its
// trial counts as out. That is why a generational search does not depend on the order of the tells.
#pragma once

#include "core/base/tagged.h"
#include "core/history/goal.h"
#include "core/history/trial_list.h"

enum { HISTORY_VIEW_OPEN_LISTS = 3 };

struct history_view {
    const struct space *space;
    const struct goal *goal; // with rankings, the view stays empty
    size_t limit;            // of its rows, past which old ones go; 0 if no model reads it
    size_t capacity;
    size_t count;
    uint64_t total;       // results so far, those that no longer fit included
    uint64_t latest_draw; // among them
    uint64_t changes;     // counts up with every change of the rows, and is not saved

    // One row per result, oldest first.
    uint64_t *ids;
    uint64_t *hashes;    // of the features
    double *costs;       // +infinity for a failure
    double *readings;    // as told; read them with history_view_reading
    double *features;    // see core/space/features.h
    double *constraints; // the excess over each of the space's limits: at most 0 if it is met
    // With several objectives, the cost of a completed result is 0, and each has these of its own.
    // A reading that is missing is NaN, and costs +infinity.
    double *objective_costs[SPACE_MAX_OBJECTIVES];
    double *objective_readings[SPACE_MAX_OBJECTIVES];

    // The lists that hold the trials that are out, the pending ones first.
    const struct trial_list *open[HISTORY_VIEW_OPEN_LISTS];
};

// It starts as a zeroed struct, with its space, goal, limit and open lists filled in.
void history_view_free(struct history_view *view);
// The bytes of so many rows.
size_t history_view_footprint(const struct space *space, size_t rows);

// False if there is no memory.
bool history_view_add(struct history_view *view, const struct trial *trial, double cost);
// Gives a row the trial's result, or takes it out if that is no evaluation. Returns whether that
// changed anything.
bool history_view_correct(struct history_view *view, const struct trial *trial, double cost);
void history_view_clear(struct history_view *view);

static inline const double *history_view_row(const struct history_view *view, size_t index) {
    return view->features + index * view->space->dimension;
}

static inline const double *history_view_constraints(const struct history_view *view,
                                                     size_t index) {
    return view->constraints + index * view->space->limits;
}

// The value as it was told, whatever the direction. NaN for a failure.
static inline double history_view_reading(const struct history_view *view, size_t index) {
    return view->readings[index];
}

// Whether a result can be on the front, as goal_front_costs says of a trial.
bool history_view_front_costs(const struct history_view *view, size_t index, double *costs);

// The view as if one of several objectives were the only one, for models to read. It shares the
// rows, so it lasts until they change. It must not move.
struct objective_view {
    struct goal goal;
    struct history_view view;
};

void history_view_of_objective(const struct history_view *view, size_t objective,
                               struct objective_view *single);

// Whether a result has a value and meets every measured constraint.
bool history_view_is_feasible(const struct history_view *view, size_t index);

static inline size_t history_view_pending(const struct history_view *view) {
    return view->open[0]->count;
}

// These two give the index of a row, or `count` if there is none.
size_t history_view_find_id(const struct history_view *view, uint64_t id);
// The latest row before `end` with this very setting.
size_t history_view_find(const struct history_view *view, const double *features, size_t end);

// Whether a setting has given two different values, among the latest results.
bool history_view_repeats_disagree(const struct history_view *view);
// The distance between the extremes of the first few values, or 0. It stands for their unit.
double history_view_first_range(const struct history_view *view);

// Writes up to `most` of the trials that are out, by rising draw, and counts them. Repeats of a
// setting are left out, and so are trials from before `first_id` or `first_draw`.
size_t history_view_out(const struct history_view *view, uint64_t first_id, uint64_t first_draw,
                        const struct trial **trials, size_t most);

tagged_walk history_view_fields;
