// The filled cells of a sheet, as text, whichever kind of file they came from.
#pragma once

#include "core/base/buffer.h"
#include "core/base/fault.h"

#include <stdint.h>

// What is left of the limits, which the sheets of a workbook share.
struct grid_budget {
    uint64_t cells;
    uint64_t text;
    struct fault *fault;
};

// Rows and columns count from 1.
struct grid_range {
    uint64_t row, column;
    uint64_t rows, columns;
};

// Empty if all but the budget is zero.
struct grid {
    struct grid_budget *budget;
    struct buffer text; // of the cells, each with its NUL
    struct buffer cells;
    struct buffer merges;
    uint64_t height, width;
};

bool grid_spend(struct grid_budget *budget, uint64_t cells, uint64_t text);
// Gives each cell of the range this text. Blank text is not kept, and costs nothing.
bool grid_fill(struct grid *grid, struct grid_range range, const char *text);
bool grid_merge(struct grid *grid, struct grid_range range);
// Each row is on the line of its number, after a line that states the delimiter. Call it once.
bool grid_to_csv(struct grid *grid, struct buffer *csv);
void grid_free(struct grid *grid);
