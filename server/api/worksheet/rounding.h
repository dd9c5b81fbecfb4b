// Telling a number that a spreadsheet rounded for display from one that was typed over.
#pragma once

#include "core/space/parameter.h"
#include "server/api/worksheet/cell.h"

// Of a range. With enough digits in agreement, this would not matter even if it were meant.
#define NEGLIGIBLE_SHARE 0.01

// What a column shows of its numbers. A zeroed struct has seen none.
struct precision {
    int last_place; // the finest
    int digits;     // the most
    size_t count;
    size_t rounded; // how many could be the known number, rounded
    bool has_percent;
    double largest_plain; // the size of the largest number without a percent sign
};

// In these, `known` is what the cell held when it was exported, or NaN, and the parameter is NULL
// for a result.
void precision_add(struct precision *column, const struct cell_number *number, double known);
bool rounding_explains(const struct cell_number *number, double known,
                       const struct precision *column, const struct parameter *parameter);
// The width of a numeric parameter's bounds, or of its first trials if it lacks one. On a log
// scale it is in decades.
double rounding_range(const struct parameter *parameter);
// How far the number may be from one that it stands for, whatever the rest of its column shows.
double rounding_leeway(const struct cell_number *number, const struct parameter *parameter);
