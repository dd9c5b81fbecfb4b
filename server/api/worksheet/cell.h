// What the text of a spreadsheet's cell means.
#pragma once

#include "core/space/parameter.h"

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
// The index of the one choice that the text stands for, or -1.
int cell_read_choice(const char *text, const struct parameter *parameter);

// Text that a spreadsheet would run is exported behind an apostrophe; so is text that already looks
// as if it had been, which makes it reversible.
bool cell_looks_like_formula(const char *text);
const char *cell_unescape(const char *text);
