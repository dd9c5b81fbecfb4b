// CSV text as rows of cells, trimmed of outer spaces. Rows with nothing in them are left out.
#pragma once

#include "core/base/buffer.h"
#include "core/base/fault.h"

#include <stdint.h>

struct table_row {
    uint32_t number; // as a spreadsheet counts, from 1
    uint32_t first;  // cell
    uint32_t count;
};

// A zeroed struct is empty.
struct table {
    struct buffer text;  // the cells, each with its NUL
    struct buffer cells; // their offsets, as uint32_t
    struct buffer rows;
    char delimiter;
};

// Turns every kind of line end into \n, in place.
void table_unify_line_ends(struct buffer *text);
// The text within its outer spaces.
const char *table_trim(const char *text, size_t *size);
// Stops soon after it has passed `most_rows`. Free the table even on failure.
bool table_parse(struct table *table, const char *text, size_t size, char delimiter,
                 size_t most_rows, struct fault *fault);
void table_free(struct table *table);

size_t table_row_count(const struct table *table);
struct table_row table_row(const struct table *table, size_t index);
// "" beyond the row's end.
const char *table_cell(const struct table *table, struct table_row row, size_t column);
