// What the text of a spreadsheet's cell means.
#pragma once

#include <stdbool.h>

enum decimal_mark { MARK_UNKNOWN, MARK_POINT, MARK_COMMA };

struct cell_number {
    double value;           // with a doubtful mark taken as the decimal one
    enum decimal_mark mark; // the decimal mark that it has, or that its grouping implies
    int last_place;         // the power of ten of its last digit
    int digits;             // significant ones
    bool doubtful;          // as in 1,234: the mark may as well group thousands
    bool is_percent;        // it is followed by %
    bool has_spread;        // it is followed by ± and another number
};

// False if it is no finite number in any usual spelling.
bool cell_read_number(const char *text, struct cell_number *number);
// The same, but it may also be written as 85 % or as 12.3 ± 0.4.
bool cell_read_measurement(const char *text, struct cell_number *number);
// Digits that are a label, which a number would not keep: 00417, or more than a double holds.
bool cell_is_code(const char *text);
// Such as #DIV/0!, in any language.
bool cell_is_formula_error(const char *text);
// Blank, or a word for "not measured".
bool cell_is_blank(const char *text);
bool cell_looks_like_date(const char *text);
// For a number such as "98 102 105" or "101,102,105", whose groups could be typed replicates: the
// largest group over the smallest. Infinite for any other number.
double cell_ratio_of_groups(const char *text);
// -1 if it is neither.
int cell_read_boolean(const char *text);

// Replicates in one cell, as "5.1; 5.3" or "[5.1 5.3]".
struct cell_list {
    const char *rest;
    const char *end;
    const char *separators;
    char item[64]; // "?" if it is too long
};

// False if the text is no list.
bool cell_open_list(const char *text, struct cell_list *list);
// Moves to the next item that is not empty. False at the end.
bool cell_next_item(struct cell_list *list);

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
