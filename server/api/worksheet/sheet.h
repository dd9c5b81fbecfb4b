// A worksheet that is being read, and its cells as numbers and settings.
#pragma once

#include "server/api/worksheet/columns.h"
#include "server/api/worksheet/rounding.h"
#include "server/api/worksheet/sheet_report.h"

struct sheet {
    struct columns columns;
    const struct space *space;
    enum decimal_mark mark;       // MARK_UNKNOWN if its numbers do not tell
    struct precision *precisions; // by place
    json_t **choices;             // by parameter: the index of its choices, if it has a column
    struct table_row row;         // the one being read
    struct sheet_report *report;
    struct fault *fault;
};

// The report and the fault must be set. May change the text. Close the sheet even on failure.
bool sheet_open(struct sheet *sheet, const struct spec *spec, const struct sheet_options *options,
                struct buffer *text);
void sheet_close(struct sheet *sheet);

// As it stands in the file.
const char *sheet_written_text(const struct sheet *sheet, size_t place);
// The same, unless the user has settled the cell.
const char *sheet_text(const struct sheet *sheet, size_t place);
bool sheet_is_settled(const struct sheet *sheet, size_t place);
size_t sheet_place(const struct sheet *sheet, size_t column);

// Lists an error that begins with the row and the column, makes it the fault, and returns false.
bool sheet_refuse(const struct sheet *sheet, const char *code, size_t place, const char *format,
                  ...) PRINTF_LIKE(4);
// The place may be NO_COLUMN.
void sheet_warn(const struct sheet *sheet, const char *code, size_t place, const char *format, ...)
    PRINTF_LIKE(4);

// `known` is what the cell held when it was exported, or NaN. If the cell shows just that, though
// rounded, then that is what it reads as. `text` is the cell's, or an item of its list.
bool sheet_read_number(const struct sheet *sheet, size_t place, const char *text, double known,
                       double *value);
bool sheet_read_setting(const struct sheet *sheet, size_t index, double known, double *value);
// False if the cell is no trial's id.
bool sheet_read_id(const struct sheet *sheet, uint64_t *id);
// The index of the choice that the cell names, or -1. It refuses nothing.
int sheet_find_choice(const struct sheet *sheet, size_t index, double known);
