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

bool sheet_open(struct sheet *sheet, const struct spec *spec, const struct sheet_options *options,
                struct buffer *text) {
    sheet->space = &spec->space;
    sheet->columns = (struct columns){.spec = spec, .options = options};
    if (columns_find(&sheet->columns, text, &sheet->report->errors, sheet->fault) != GOOD_HEADER) {
        return false;
    }
    sheet->precisions = calloc(sheet->columns.header.count, sizeof *sheet->precisions);
    sheet->choices = (json_t **)calloc(sheet->space->count, sizeof *sheet->choices);
    bool ok = sheet->precisions && sheet->choices;
    for (size_t i = 0; ok && i < sheet->space->count; i++) {
        const struct parameter *parameter = &sheet->space->parameters[i];
        ok = !parameter->choices || sheet_place(sheet, COLUMN_FIRST_PARAMETER + i) == NO_COLUMN ||
             (sheet->choices[i] = choices_index(parameter));
    }
    return ok || FAIL_NO_MEMORY(sheet->fault);
}

void sheet_close(struct sheet *sheet) {
    for (size_t i = 0; sheet->choices && i < sheet->space->count; i++) {
        json_decref(sheet->choices[i]);
    }
    free((void *)sheet->choices);
    free(sheet->precisions);
    columns_free(&sheet->columns);
}

size_t sheet_place(const struct sheet *sheet, size_t column) {
    return sheet->columns.places[column];
}

const char *sheet_written_text(const struct sheet *sheet, size_t place) {
    return table_cell(&sheet->columns.table, sheet->row, place);
}

const char *sheet_text(const struct sheet *sheet, size_t place) {
    const struct columns *columns = &sheet->columns;
    const char *text = sheet_written_text(sheet, place);
    const char *settled = columns->options->cells && place != NO_COLUMN
                              ? sheet_options_settle(columns->options, sheet->row.number,
                                                     columns_heading(columns, place), text)
                              : NULL;
    return settled ? settled : text;
}

bool sheet_is_settled(const struct sheet *sheet, size_t place) {
    return sheet->columns.options->cells &&
           sheet_text(sheet, place) != sheet_written_text(sheet, place);
}

bool sheet_refuse(const struct sheet *sheet, const char *code, size_t place, const char *format,
                  ...) {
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
    struct finding finding = {.code = code,
                              .row = sheet->row.number,
                              .column = heading,
                              .text = sheet_written_text(sheet, place)};
    return sheet_report_error(sheet->report, finding, sheet->fault);
}

void sheet_warn(const struct sheet *sheet, const char *code, size_t place, const char *format,
                ...) {
    char remark[sizeof sheet->fault->detail];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(remark, sizeof remark, format, arguments);
    va_end(arguments);
    struct finding finding = {.code = code, .row = sheet->row.number};
    if (place == NO_COLUMN) {
        findings_add(&sheet->report->warnings, finding, "Row %zu: %s", finding.row, remark);
        return;
    }
    finding.column = columns_heading(&sheet->columns, place);
    finding.text = sheet_written_text(sheet, place);
    findings_add(&sheet->report->warnings, finding, "Row %zu, column \"%.100s\": %s", finding.row,
                 finding.column, remark);
}

bool sheet_read_id(const struct sheet *sheet, uint64_t *id) {
    struct cell_number number;
    bool ok = cell_read_number(sheet_text(sheet, sheet->columns.places[COLUMN_ID]), &number) &&
              !number.doubtful && number.value == floor(number.value) && number.value >= 0 &&
              number.value <= (double)LIMIT_INTEGER;
    *id = ok ? (uint64_t)number.value : 0;
    return ok;
}

int sheet_find_choice(const struct sheet *sheet, size_t index, double known) {
    const char *text = sheet_text(sheet, sheet_place(sheet, COLUMN_FIRST_PARAMETER + index));
    const json_t *choices = sheet->choices[index];
    return choices ? choices_find(choices, &sheet->space->parameters[index], text, known)
                   : cell_read_boolean(text);
}

static bool refuse_choice(const struct sheet *sheet, size_t place,
                          const struct parameter *parameter) {
    const char *labels[LIMIT_CHOICES + 1] = {"true", "false"};
    size_t count = 0;
    for (size_t i = 0; parameter->choices && i < parameter->choice_count && count < LIMIT_CHOICES;
         i++) {
        if (!parameter->choices[i].is_dropped) {
            labels[count++] = parameter->choices[i].label;
            labels[count] = NULL;
        }
    }
    char all[200];
    names_join(labels, all, sizeof all);
    return sheet_refuse(sheet, "unknown_choice", place,
                        "\"%.60s\" is not one of %s. Leave the row out with ?skip=%u%s.",
                        sheet_text(sheet, place), all, sheet->row.number,
                        parameter->choices ? ", or add the choice to the session" : "");
}

bool sheet_read_setting(const struct sheet *sheet, size_t index, double known, double *value) {
    const struct parameter *parameter = &sheet->space->parameters[index];
    size_t place = sheet_place(sheet, COLUMN_FIRST_PARAMETER + index);
    const char *text = sheet_text(sheet, place);
    if (parameter->type >= PARAMETER_BOOLEAN) {
        *value = sheet_find_choice(sheet, index, known);
        return *value >= 0 ||
               (cell_is_formula_error(text) ? sheet_read_number(sheet, place, text, NAN, value)
                                            : refuse_choice(sheet, place, parameter));
    }
    if (!sheet_read_number(sheet, place, text, known, value)) {
        return false;
    }
    bool is_whole = *value == floor(*value);
    if (*value == known) {
        return true;
    }
    if (fabs(*value) >
            (parameter->type == PARAMETER_INTEGER ? SPACE_LARGEST_INTEGER : SPACE_LARGEST) ||
        (parameter->type == PARAMETER_INTEGER && !is_whole)) {
        return sheet_refuse(sheet, "bad_setting", place,
                            "\"%.60s\" is too large, or not the whole number that it must be.",
                            text);
    }
    return !is_whole || *value < FIRST_LIKELY_DAY || *value > LAST_LIKELY_DAY ||
           *value < 10 * fabs(parameter->max) ||
           sheet_refuse(sheet, "date", place,
                        "%.0f is far outside the bounds, and is how a spreadsheet keeps a date. "
                        "Format the column as numbers, and type it again.",
                        *value);
}
