#include "server/api/worksheet/sheet.h"

#include "server/api/codec/names.h"
#include "server/api/request_limits.h"
#include "server/api/worksheet/choices.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Spreadsheets keep a date as its day number: these are the years from 1982 to 2064.
enum { FIRST_LIKELY_DAY = 30000, LAST_LIKELY_DAY = 60000 };

bool sheet_open(struct sheet *sheet, struct buffer *text) {
    if (!columns_find(&sheet->columns, text, sheet->space, sheet->fault)) {
        return false;
    }
    sheet->precisions = calloc(sheet->columns.header.count, sizeof *sheet->precisions);
    sheet->choices = (json_t **)calloc(sheet->space->count, sizeof *sheet->choices);
    return (sheet->precisions && sheet->choices) || FAIL_NO_MEMORY(sheet->fault);
}

void sheet_close(struct sheet *sheet) {
    for (size_t i = 0; sheet->choices && i < sheet->space->count; i++) {
        json_decref(sheet->choices[i]);
    }
    free((void *)sheet->choices);
    free(sheet->precisions);
    columns_free(&sheet->columns);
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

static bool settle_doubt(const struct sheet *sheet, size_t place, struct cell_number *number) {
    if (!number->doubtful || sheet->mark == number->mark) {
        return true;
    }
    if (sheet->mark_is_stated) {
        *number = cell_as_thousands(*number);
        return true;
    }
    return sheet_refuse(sheet, place,
                        "\"%s\" could mean %.3f or %.0f. Write it without a separator of "
                        "thousands, or with a fourth decimal, or say which mark is the decimal one "
                        "with ?decimal=point or ?decimal=comma.",
                        sheet_text(sheet, place), number->value, number->value * 1000);
}

bool sheet_read_number(const struct sheet *sheet, size_t place, double known,
                       const struct parameter *parameter, double *value) {
    const char *text = sheet_text(sheet, place);
    struct cell_number number;
    if (!cell_read_number(text, &number)) {
        return sheet_refuse(sheet, place,
                            cell_looks_like_date(text)
                                ? "\"%.60s\" looks like a date, which a spreadsheet may have made "
                                  "of a number. Format the column as numbers, and type it again."
                                : "\"%.60s\" is not a number. Give the number alone, without a "
                                  "unit or a sign such as %%.",
                            text);
    }
    struct cell_number thousands = cell_as_thousands(number);
    if (rounding_explains(&number, known, &sheet->precisions[place], parameter) ||
        (number.doubtful && cell_shows_number(&thousands, known, 0))) {
        *value = known;
        return true;
    }
    bool ok = settle_doubt(sheet, place, &number);
    *value = number.value;
    return ok;
}

bool sheet_read_id(const struct sheet *sheet, uint64_t *id) {
    struct cell_number number;
    bool ok = cell_read_number(sheet_text(sheet, sheet->columns.places[COLUMN_ID]), &number) &&
              !number.doubtful && number.value == floor(number.value) && number.value >= 0 &&
              number.value <= (double)LIMIT_INTEGER;
    *id = ok ? (uint64_t)number.value : 0;
    return ok;
}

static bool read_choice(const struct sheet *sheet, size_t place, size_t index, double known,
                        double *value) {
    const struct parameter *parameter = &sheet->space->parameters[index];
    const char *text = sheet_text(sheet, place);
    json_t **choices = &sheet->choices[index];
    if (parameter->choices && !*choices && !(*choices = choices_index(parameter))) {
        return FAIL_NO_MEMORY(sheet->fault);
    }
    *value = *choices ? choices_find(*choices, parameter, text, known) : cell_read_boolean(text);
    if (*value >= 0) {
        return true;
    }
    const char *labels[LIMIT_CHOICES + 1] = {"true", "false"};
    for (size_t i = 0; parameter->choices && i < parameter->choice_count; i++) {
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
        return read_choice(sheet, place, index, known, value);
    }
    if (!sheet_read_number(sheet, place, known, parameter, value)) {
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
                        "Format the column as numbers, and type it again.",
                        *value);
}
