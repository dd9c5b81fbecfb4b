// A worksheet that is being read, and its cells as numbers and settings.
#pragma once

#include "server/api/worksheet/columns.h"
#include "server/api/worksheet/rounding.h"

#include <jansson.h>

struct sheet {
    struct columns columns;
    const struct space *space;
    enum decimal_mark mark;       // MARK_UNKNOWN if its numbers do not tell
    bool mark_is_stated;          // by the user
    struct precision *precisions; // by place
    json_t **choices;             // by parameter: the index of its choices, once it is needed
    struct table_row row;         // the one being read
    struct fault *fault;
};

// The space and the fault must be set. May change the text. Close the sheet even on failure.
bool sheet_open(struct sheet *sheet, struct buffer *text);
void sheet_close(struct sheet *sheet);

const char *sheet_text(const struct sheet *sheet, size_t place);
// Sets a fault that begins with the row and the column, and returns false.
bool sheet_refuse(const struct sheet *sheet, size_t place, const char *format, ...) PRINTF_LIKE(3);

// `known` is what the cell held when it was exported, or NaN. If the cell shows just that, though
// rounded, then that is what it reads as. The parameter is NULL for a result.
bool sheet_read_number(const struct sheet *sheet, size_t place, double known,
                       const struct parameter *parameter, double *value);
bool sheet_read_setting(const struct sheet *sheet, size_t index, double known, double *value);
// False if the cell is no trial's id.
bool sheet_read_id(const struct sheet *sheet, uint64_t *id);
