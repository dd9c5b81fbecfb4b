// A worksheet that is being read, and its cells as numbers and settings.
#pragma once

#include "server/api/worksheet/cell.h"
#include "server/api/worksheet/columns.h"

// The most that a column shows of any number.
struct precision {
    int last_place;
    int digits;
    size_t count;
};

struct sheet {
    struct columns columns;
    const struct space *space;
    enum decimal_mark mark; // MARK_UNKNOWN if its numbers do not tell
    bool marks_are_mixed;
    bool mark_is_stated;          // by the user
    struct precision *precisions; // by place
    struct table_row row;         // the one being read
    struct fault *fault;
};

// Looks at all of its numbers, for the decimal mark and each column's precision.
bool sheet_survey(struct sheet *sheet);

const char *sheet_text(const struct sheet *sheet, size_t place);
// Sets a fault that begins with the row and the column, and returns false.
bool sheet_refuse(const struct sheet *sheet, size_t place, const char *format, ...) PRINTF_LIKE(3);

// `known` is what the cell held when it was exported, or NaN. If the cell shows just that, though
// rounded, then that is what it reads as.
bool sheet_read_number(const struct sheet *sheet, size_t place, double known, bool stepped,
                       double *value);
bool sheet_read_setting(const struct sheet *sheet, size_t index, double known, double *value);
