// The results of the history that one model is fitted to. Any change of the history calls for a new
// selection.
#pragma once

#include "core/history/view.h"

struct dataset {
    const struct space *space;
    const struct history_view *history;
    size_t capacity;
    size_t count;
    size_t *rows;   // indices into the history, oldest first
    double ceiling; // costs above it are failures or penalties, and say nothing of the shape
    bool has_floor; // the least cost cannot be beaten, so the costs near it need no finer scale
    double *sorted; // work space
};

// It starts empty. False if there is no memory; free it even then.
bool dataset_init(struct dataset *data, const struct history_view *history, size_t capacity);
void dataset_free(struct dataset *data);

// Both take results of the trials from `first_id` on.
// The latest that fit.
void dataset_select_latest(struct dataset *data, uint64_t first_id);
// All of them, or else `most` that stand for the rest: a third are the best, a third the nearest to
// the very best, and a third spread over the history. False if there is no memory.
bool dataset_select_telling(struct dataset *data, uint64_t first_id, size_t most);
// All of them, or else as many as fit: a third are the nearest to a row, and the others far
// from each other. Unlike a choice by cost, that leaves noise unbiased. It leaves out the crowd at
// which an exact search has converged, from which a model would learn that nothing varies. False if
// there is no memory.
bool dataset_select_spread(struct dataset *data, size_t central_row);
// All of them, or else `most` that lie far from each other, beginning with the latest. False if
// there is no memory.
bool dataset_select_scattered(struct dataset *data, size_t most);
// So many given rows, at most its capacity.
void dataset_select_rows(struct dataset *data, const size_t *rows, size_t count);
// Leaves out a trial's result, if it is there.
void dataset_drop(struct dataset *data, uint64_t id);

static inline const double *dataset_row(const struct dataset *data, size_t index) {
    return history_view_row(data->history, data->rows[index]);
}

static inline uint64_t dataset_id(const struct dataset *data, size_t index) {
    return data->history->ids[data->rows[index]];
}

static inline double dataset_cost(const struct dataset *data, size_t index) {
    return data->history->costs[data->rows[index]];
}

static inline const double *dataset_constraints(const struct dataset *data, size_t index) {
    return history_view_constraints(data->history, data->rows[index]);
}

// Whether a result is neither a failure nor a penalty.
static inline bool dataset_is_usable(const struct dataset *data, size_t index) {
    return dataset_cost(data, index) <= data->ceiling &&
           dataset_cost(data, index) >= -SPACE_LARGEST;
}

size_t dataset_count_usable(const struct dataset *data);
// The standard deviation of the usable costs among the latest `count` results.
double dataset_spread(const struct dataset *data, size_t count);
// The index of the least cost among the latest `count` results, of which there is at least one.
size_t dataset_best(const struct dataset *data, size_t count);
// Whether failures dominate among the nearest results.
bool dataset_expects_failure(const struct dataset *data, const double *features);

// Kendall's tau, from -1 to 1.
double rank_correlation(const double *a, const double *b, size_t count);
