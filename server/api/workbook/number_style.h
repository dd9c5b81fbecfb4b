// A workbook keeps percentages, dates and times as plain numbers. Their format says what they are.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum number_kind { NUMBER_PLAIN, NUMBER_PERCENT, NUMBER_DATE, NUMBER_TIME };

struct number_style {
    enum number_kind kind;
    int width;         // of a whole number that is padded with zeros, or 0
    bool is_from_1904; // a date counts its days from then, and not from 1900
    bool is_computed;  // by a formula, whose last digits are only the dust of arithmetic
};

enum { STYLED_NUMBER_SIZE = 64 };

// One of Excel's built-in formats.
struct number_style number_style_of_id(uint32_t id);
// A format such as 0.0% or yyyy-mm-dd.
struct number_style number_style_of_code(const char *code);
// With all its digits, whatever the format hides. A time is in days.
void number_style_write(struct number_style style, double value, char text[STYLED_NUMBER_SIZE]);
