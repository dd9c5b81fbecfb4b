// How many digits of a number a workbook shows. These are the web page's rules too.
#pragma once

#include "core/space/parameter.h"

enum notation { NOTATION_GENERAL, NOTATION_FIXED, NOTATION_SCIENTIFIC, NOTATIONS };
enum { DIGITS_MOST_DECIMALS = 15, DIGITS_CODE_SIZE = 32 };

struct digits {
    enum notation notation;
    int decimals;
};

// Whole if someone could have typed it, and otherwise to six digits.
struct digits digits_of_result(double value);
// Enough to tell apart settings that have this standard deviation, and no more.
struct digits digits_of_setting(double value, const struct parameter *parameter, double spread);
// As a spreadsheet's number format.
void digits_write_code(struct digits digits, char code[DIGITS_CODE_SIZE]);
// In characters.
int digits_width(struct digits digits, double value);
