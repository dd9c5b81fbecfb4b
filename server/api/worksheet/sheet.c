#include "server/api/worksheet/sheet.h"

#include "server/api/codec/names.h"
#include "server/api/request_limits.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    // With this many digits in agreement, a difference would not matter even if it were meant.
    CONVINCING_DIGITS = 3,
    CONVINCING_ROWS = 3,
    // Spreadsheets keep a date as its day number: these are the years from 1982 to 2064.
    FIRST_LIKELY_DAY = 30000,
    LAST_LIKELY_DAY = 60000,
};

static bool holds_numbers(const struct sheet *sheet, size_t place) {
    const struct columns *columns = &sheet->columns;
    return columns->kinds[place] == HEADING_METRIC ||
           (columns->kinds[place] == HEADING_USED && place != columns->places[COLUMN_NOTE] &&
            place != columns->places[COLUMN_STATUS]);
}

bool sheet_survey(struct sheet *sheet) {
    const struct columns *columns = &sheet->columns;
    if (!(sheet->precisions = calloc(columns->header.count, sizeof *sheet->precisions))) {
        return FAIL_NO_MEMORY(sheet->fault);
    }
    bool seen[3] = {false};
    for (size_t i = columns->header_index + 1; i < table_row_count(&columns->table); i++) {
        struct table_row row = table_row(&columns->table, i);
        for (size_t place = 0; place < columns->header.count && place < row.count; place++) {
            struct cell_number number;
            if (holds_numbers(sheet, place) &&
                cell_read_number(table_cell(&columns->table, row, place), &number)) {
                struct precision *precision = &sheet->precisions[place];
                seen[number.mark] |= !number.doubtful;
                if (precision->count++ == 0 || number.last_place < precision->last_place) {
                    precision->last_place = number.last_place;
                }
                precision->digits =
                    number.digits > precision->digits ? number.digits : precision->digits;
            }
        }
    }
    if (!sheet->mark_is_stated) {
        sheet->marks_are_mixed = seen[MARK_POINT] && seen[MARK_COMMA];
        sheet->mark = seen[MARK_COMMA] && !seen[MARK_POINT] ? MARK_COMMA : MARK_UNKNOWN;
    }
    return true;
}

const char *sheet_text(const struct sheet *sheet, size_t place) {
    return table_cell(&sheet->columns.table, sheet->row, place);
}

bool sheet_refuse(const struct sheet *sheet, size_t place, const char *format, ...) {
    char complaint[sizeof sheet->fault->detail];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(complaint, sizeof complaint, format, arguments);
    va_end(arguments);
    const char *heading = columns_heading(&sheet->columns, place);
    fault_describe(sheet->fault, FAULT_INVALID, "bad_worksheet", "Row %u, column \"%.100s\": %s",
                   sheet->row.number, heading, complaint);
    fault_locate(sheet->fault, "%s", heading);
    sheet->fault->row = sheet->row.number;
    return false;
}

static bool is_within_half(double shown, double known, int place) {
    return fabs(shown - known) <= 0.5 * pow(10, place) * (1 + 1e-9) + 2e-15 * fabs(known);
}

// A short number among long ones was typed, and is meant as it stands. One that is as long as its
// column's others was cut by the column's format, which also drops zeros at the end.
static bool shows_rounded(const struct cell_number *number, const struct precision *column,
                          double known, bool stepped) {
    if (!is_within_half(number->value, known, number->last_place)) {
        return false;
    }
    if (number->digits >= CONVINCING_DIGITS && !stepped) {
        return true;
    }
    if (stepped && column->count < CONVINCING_ROWS && number->digits < CONVINCING_DIGITS) {
        return false;
    }
    int place_by_digits =
        known == 0 ? column->last_place : (int)floor(log10(fabs(known))) + 1 - column->digits;
    return is_within_half(number->value, known, column->last_place) ||
           is_within_half(number->value, known, place_by_digits);
}

// A point is taken as decimal unless the sheet has decimal commas; a comma only if it has.
static bool settle_doubt(const struct sheet *sheet, size_t place, struct cell_number *number) {
    bool is_decimal =
        sheet->mark == number->mark ||
        (sheet->mark == MARK_UNKNOWN && number->mark == MARK_POINT && !sheet->marks_are_mixed);
    if (!number->doubtful || is_decimal) {
        return true;
    }
    if (sheet->mark_is_stated) {
        number->value = round(number->value * 1000);
        return true;
    }
    return sheet_refuse(
        sheet, place,
        "\"%s\" could mean %.3f or %.0f. Write it without a separator of thousands, or with a "
        "fourth "
        "decimal, or say which mark is the decimal one with ?decimal=point or ?decimal=comma.",
        sheet_text(sheet, place), number->value, number->value * 1000);
}

bool sheet_read_number(const struct sheet *sheet, size_t place, double known, bool stepped,
                       double *value) {
    const char *text = sheet_text(sheet, place);
    struct cell_number number;
    if (!cell_read_number(text, &number)) {
        return sheet_refuse(sheet, place,
                            cell_looks_like_date(text)
                                ? "\"%.60s\" looks like a date, which a spreadsheet may have made "
                                  "of a number. Format the "
                                  "column as numbers, and type it again."
                                : "\"%.60s\" is not a number. Give the number alone, without a "
                                  "unit or a sign such as %%.",
                            text);
    }
    if (number.value == known ||
        shows_rounded(&number, &sheet->precisions[place], known, stepped)) {
        *value = known;
        return true;
    }
    bool ok = settle_doubt(sheet, place, &number);
    *value = number.value;
    return ok;
}

static bool read_choice(const struct sheet *sheet, size_t place, const struct parameter *parameter,
                        double known, double *value) {
    const char *text = sheet_text(sheet, place);
    *value = parameter->choices ? cell_read_choice(text, parameter) : cell_read_boolean(text);
    // Choices that differ only in their outer spaces cannot be told apart in a cell.
    if (parameter->choices && !isnan(known)) {
        struct parameter asked = {.choices = &parameter->choices[(size_t)known], .choice_count = 1};
        *value = *value < 0 && cell_read_choice(text, &asked) == 0 ? known : *value;
    }
    if (*value >= 0) {
        return true;
    }
    const char *labels[LIMIT_CHOICES + 1] = {"true", "false"};
    for (size_t i = 0; i < parameter->choice_count; i++) {
        labels[i] = parameter->choices[i].label;
        labels[i + 1] = NULL;
    }
    char all[200];
    names_join(labels, all, sizeof all);
    return sheet_refuse(sheet, place, "\"%.60s\" is not one of %s.", text, all);
}

bool sheet_read_setting(const struct sheet *sheet, size_t index, double known, double *value) {
    const struct parameter *parameter = &sheet->space->parameters[index];
    size_t place = sheet->columns.places[COLUMN_FIRST_PARAMETER + index];
    if (parameter->type >= PARAMETER_BOOLEAN) {
        return read_choice(sheet, place, parameter, known, value);
    }
    if (!sheet_read_number(sheet, place, known, parameter->step > 0, value)) {
        return false;
    }
    bool is_whole = *value == floor(*value);
    if (*value == known) {
        return true;
    }
    if (fabs(*value) >
            (parameter->type == PARAMETER_INTEGER ? SPACE_LARGEST_INTEGER : SPACE_LARGEST) ||
        (parameter->type == PARAMETER_INTEGER && !is_whole)) {
        return sheet_refuse(sheet, place,
                            "\"%.60s\" is too large, or not the whole number that it must be.",
                            sheet_text(sheet, place));
    }
    return !is_whole || *value < FIRST_LIKELY_DAY || *value > LAST_LIKELY_DAY ||
           *value < 10 * fabs(parameter->max) ||
           sheet_refuse(sheet, place,
                        "%.0f is far outside the bounds, and is how a spreadsheet keeps a date. "
                        "Format the column as "
                        "numbers, and type it again.",
                        *value);
}
