// Telling a number that a spreadsheet rounded for display from one that was typed over.
#pragma once

#include "core/space/parameter.h"
#include "server/api/worksheet/cell.h"

// What a column shows of its numbers. A zeroed struct has seen none.
struct precision {
    int last_place; // the finest
    int digits;     // the most
    size_t count;
    size_t rounded; // how many could be the known number, rounded
};

// In these, `known` is what the cell held when it was exported, or NaN, and the parameter is NULL
// for a result.
void precision_add(struct precision *column, const struct cell_number *number, double known);
bool rounding_explains(const struct cell_number *number, double known,
                       const struct precision *column, const struct parameter *parameter);
// How far the number may be from one that it stands for, whatever the rest of its column shows.
double rounding_leeway(const struct cell_number *number, const struct parameter *parameter);
