// Aligned columns on standard output. A zeroed struct is empty. Any text is safe to add.
#pragma once

#include "core/base/buffer.h"

#include <jansson.h>

struct table {
    struct buffer cells; // each ends in a NUL, and each row in a newline
    size_t *widths;
    size_t columns;
    size_t column; // of the next cell
};

void table_add(struct table *table, const char *text);
// Up to the NULL.
void table_add_all(struct table *table, const char *const *texts);
// Cut to `most` columns.
void table_add_cut(struct table *table, const char *text, size_t most);
// "-" for null. A number has all its digits.
void table_add_value(struct table *table, json_t *value);
// The same, but a fraction has six digits.
void table_add_rounded(struct table *table, json_t *value);
void table_end_row(struct table *table);
// A whole row of two cells.
void table_add_line(struct table *table, const char *label, const char *text);
// The same, and frees the text.
void table_take_line(struct table *table, const char *label, char *text);
// The same for the "code" and the "detail" of an object.
void table_add_notice(struct table *table, const char *label, const json_t *notice);
// Prints the table, and leaves it empty.
void table_flush(struct table *table);
void table_free(struct table *table);
