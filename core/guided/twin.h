// A *twin* of a setting lies too near for the value to change much, and so can check its result.
// Yet it is a setting of its own: nothing is repeated, and an evaluator's cache does not answer. On
// a grid it is the next level of the parameter that has the most.
#pragma once

#include "core/history/view.h"

// Off a grid, a twin is handed out so many deviations of the samples away.
#define TWIN_DISTANCE 1e-6

// Whether twins can check a single result. The next integer or choice may truly be very different,
// and so may the next of a few levels.
bool twin_can_check(const struct space *space);

// Writes the features of the setting so many levels from a row's. False if that is not allowed.
bool twin_on_grid(const struct history_view *history, size_t row, int levels, double *features);
// Its cost, or NaN if it has not been tried.
double twin_cost_on_grid(const struct history_view *history, size_t row, int levels);

// Off a grid: the cost of the nearest earlier twin, or NaN.
double twin_nearest_cost(const struct history_view *history, size_t row);
// The least cost among a row's twins and repeats. NaN if it has none. On a grid, one poor twin may
// lie over an edge, so it is also NaN until both are tried or one is within `tolerance` of the row.
double twin_least_cost(const struct history_view *history, size_t row, double tolerance);
