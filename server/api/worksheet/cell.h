// What the text of a spreadsheet's cell means.
#pragma once

#include <stdbool.h>

enum decimal_mark { MARK_UNKNOWN, MARK_POINT, MARK_COMMA };

struct cell_number {
    double value;           // with a doubtful mark taken as the decimal one
    enum decimal_mark mark; // the decimal mark that it has, or that its grouping implies
    bool doubtful;          // as in 1,234: the mark may as well group thousands
    int last_place;         // the power of ten of its last digit
    int digits;             // significant ones
};

// False if it is no finite number in any usual spelling.
bool cell_read_number(const char *text, struct cell_number *number);
// Blank, or a word for "not measured".
bool cell_is_blank(const char *text);
bool cell_looks_like_date(const char *text);
// -1 if it is neither.
int cell_read_boolean(const char *text);

// Whether the number is the known one, rounded at this power of ten.
bool cell_shows_number(const struct cell_number *number, double known, int place);
// The other reading of a doubtful number.
struct cell_number cell_as_thousands(struct cell_number number);
// Whether it is the known text, but for outer spaces, the kind of line end, and an escape.
bool cell_shows_text(const char *text, const char *known);

// Text that a spreadsheet would run is exported behind an apostrophe; so is text that already looks
// as if it had been, which makes it reversible.
bool cell_looks_like_formula(const char *text);
const char *cell_unescape(const char *text);
