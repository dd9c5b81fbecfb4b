#include "server/api/worksheet/sheet_read.h"

#include "core/base/vector.h"
#include "server/api/worksheet/headings.h"
#include "server/api/worksheet/reading.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Past this many, reading on would only cost time.
enum { MOST_ERRORS = 10000 };

bool sheet_blame(struct fault *fault, size_t row, const char *column) {
    struct fault cause = *fault;
    fault_describe(fault, cause.kind, cause.code, "Row %zu: %s", row, cause.detail);
    fault_locate(fault, "%s", column);
    fault->row = row;
    return false;
}

// Whether reading can go on after a step: it went well, or its error is on the list.
static bool goes_on(const struct sheet *sheet, bool ok) {
    return ok || sheet->fault->kind == FAULT_INVALID || sheet->fault->kind == FAULT_NOT_FOUND;
}

// A blank cell is as asked. Without a trial, only a fixed parameter may be blank.
static void read_point(const struct sheet *sheet, const struct trial *trial, double *point) {
    bool lacks_column = false;
    for (size_t i = 0; i < sheet->space->count; i++) {
        const struct parameter *parameter = &sheet->space->parameters[i];
        size_t place = sheet_place(sheet, COLUMN_FIRST_PARAMETER + i);
        const char *text = sheet_text(sheet, place);
        point[i] = trial ? trial->point[i] : NAN;
        if (text[0] && (parameter->choices || !cell_is_blank(text))) {
            sheet_read_setting(sheet, i, point[i], &point[i]);
        } else if (!trial && parameter_is_fixed(parameter)) {
            point[i] = parameter->initial;
        } else if (!trial && !(place == NO_COLUMN && lacks_column)) {
            lacks_column |= place == NO_COLUMN;
            sheet_refuse(sheet, "blank_setting",
                         place == NO_COLUMN ? sheet_place(sheet, COLUMN_ID) : place,
                         "this is blank. A row needs an id, or all of its settings.");
        }
    }
}

static void warn_of_limits(const struct sheet *sheet, const struct row *row) {
    const double *point = row->result.point;
    bool is_outside = false;
    for (size_t i = 0; i < sheet->space->count; i++) {
        const struct parameter *parameter = &sheet->space->parameters[i];
        size_t place = sheet_place(sheet, COLUMN_FIRST_PARAMETER + i);
        if (parameter->type >= PARAMETER_BOOLEAN ||
            (point[i] >= parameter->min && point[i] <= parameter->max)) {
            continue;
        }
        is_outside = true;
        if (!row->trial || point[i] != row->trial->point[i]) {
            sheet_warn(sheet, "out_of_range", place,
                       "%.10g is outside the limits, %g to %g%s%.40s. It is stored as it is, so "
                       "check the number and its unit.",
                       point[i], parameter->min, parameter->max, parameter->unit ? " " : "",
                       parameter->unit ? parameter->unit : "");
        }
    }
    if (!is_outside && sheet->space->constraint_count > 0 &&
        !space_nearly_allows(sheet->space, point)) {
        sheet_warn(sheet, "out_of_range", NO_COLUMN,
                   "the setting breaks a linear constraint of the session. It is stored as it is.");
    }
}

static bool read_id(const struct reading *reading, struct row *row) {
    const struct sheet *sheet = &reading->sheet;
    size_t place = sheet_place(sheet, COLUMN_ID);
    const char *text = sheet_text(sheet, place);
    if (cell_is_blank(text)) {
        return true;
    }
    bool is_id = sheet_read_id(sheet, &row->result.id);
    if (is_id &&
        (row->trial = session_copy_trial(reading->session, row->result.id, sheet->fault))) {
        return true;
    }
    const char *advice = columns_have_all_settings(&sheet->columns)
                             ? " If the ids are your own, upload the sheet with ?ids=ignore."
                             : "";
    if (!is_id) {
        return sheet_refuse(sheet, "unknown_id", place, "\"%.60s\" is not the id of a trial.%s",
                            text, advice);
    }
    struct fault *fault = sheet->fault;
    if (fault->kind != FAULT_NOT_FOUND) {
        return false;
    }
    sheet_blame(fault, sheet->row.number, "id");
    size_t length = strlen(fault->detail);
    snprintf(fault->detail + length, sizeof fault->detail - length, "%s", advice);
    struct finding finding = {.code = "unknown_id",
                              .row = sheet->row.number,
                              .column = columns_heading(&sheet->columns, place),
                              .text = sheet_written_text(sheet, place)};
    return sheet_report_error(sheet->report, finding, fault);
}

static bool keep_note(const struct reading *reading, struct row *row) {
    if (!row->trial || row->trial->told) {
        return true;
    }
    bool ok = recorded_compare(reading, row);
    if (ok && row->extra.remarks.note) {
        entry_set_remarks(reading->entry, row->trial->id, &row->extra.remarks);
    }
    return ok;
}

static bool add_result(struct reading *reading, struct row *row) {
    const struct sheet *sheet = &reading->sheet;
    struct told_result *result = &row->result;
    if (row->trial && !row->trial->changed &&
        vector_equal(result->point, row->trial->point, sheet->space->count)) {
        result->point = NULL;
    }
    if (!(row->trial || identity_find(reading, row)) || !recorded_compare(reading, row)) {
        return false;
    }
    bool is_recorded = recorded_has_result(reading, row);
    // Its status may be the one that the trial had before this very value was first uploaded.
    if (row->contradicts && !is_recorded) {
        size_t place = sheet_place(sheet, COLUMN_STATUS);
        return sheet_refuse(sheet, "bad_status", place,
                            "the trial is %s, but has a value. Clear one of the two.",
                            sheet_text(sheet, place));
    }
    if (result->point && !is_recorded) {
        warn_of_limits(sheet, row);
    }
    mended_note_conflict(reading, row);
    return (is_recorded || remarks_read_metrics(reading, row)) &&
           result_list_add(reading->list, result, &row->extra, sheet->fault);
}

// Reads on after an error, to find the row's others.
static bool read_cells(struct reading *reading, struct row *row) {
    const struct sheet *sheet = &reading->sheet;
    const struct findings *errors = &sheet->report->errors;
    size_t errors_before = errors->count;
    if (!goes_on(sheet, outcome_read(reading, row)) ||
        !goes_on(sheet, remarks_read_note(reading, row))) {
        return false;
    }
    if (!row->has_result) {
        sheet->report->blank_rows++;
        if (row->trial) {
            own_ids_weigh_blank(reading, row->trial);
        }
        return errors->count > 0 || keep_note(reading, row);
    }
    double *point = result_list_new_numbers(reading->list, sheet->space->count, sheet->fault);
    if (!(row->result.point = point)) {
        return false;
    }
    size_t errors_before_point = errors->count;
    read_point(sheet, row->trial, point);
    if (row->trial && errors->count == errors_before_point) {
        own_ids_weigh(reading, row->trial, point);
    }
    return errors->count > errors_before || add_result(reading, row);
}

static bool read_result(struct reading *reading) {
    struct row row = {.extra.row = reading->sheet.row.number};
    size_t count = space_reading_count(reading->sheet.space);
    if (count > 0 && !(row.result.readings =
                           result_list_new_numbers(reading->list, count, reading->sheet.fault))) {
        return false;
    }
    bool ok = read_id(reading, &row) && read_cells(reading, &row);
    free(row.trial);
    return ok;
}

static bool read_row(struct reading *reading, bool is_first) {
    const struct sheet *sheet = &reading->sheet;
    if (sheet_options_skip(sheet->columns.options, sheet->row.number)) {
        sheet_report_skipped(sheet->report, &sheet->columns.table, sheet->row);
        return true;
    }
    if (is_first && shape_take_units(sheet)) {
        return true;
    }
    if (summaries_is_one(reading)) {
        size_t place = summaries_find_label(sheet);
        sheet_warn(sheet, "summary_row", place,
                   "\"%.60s\" marks a summary of other rows, so the row is left out.",
                   sheet_text(sheet, place));
        return true;
    }
    bool is_data;
    return shape_check(sheet, &is_data) && (!is_data || read_result(reading));
}

static bool read_rows(struct reading *reading) {
    struct sheet *sheet = &reading->sheet;
    const struct columns *columns = &sheet->columns;
    const struct sheet_report *report = sheet->report;
    size_t first = columns->header_index + 1;
    header_warn(columns, &sheet->report->warnings);
    for (size_t i = first;
         i < table_row_count(&columns->table) && report->errors.count < MOST_ERRORS; i++) {
        sheet->row = table_row(&columns->table, i);
        size_t errors_before = report->errors.count;
        if (!read_row(reading, i == first) &&
            (report->errors.count == errors_before || !goes_on(sheet, false))) {
            return false;
        }
    }
    own_ids_judge(reading);
    if (report->errors.count > 0) {
        *sheet->fault = report->first_error;
        return false;
    }
    return true;
}

bool sheet_read(struct buffer *text, const struct sheet_options *options, struct entry *entry,
                struct result_list *list, struct sheet_report *report, struct fault *fault) {
    struct reading reading = {.sheet = {.report = report, .fault = fault},
                              .entry = entry,
                              .session = entry_session(entry, fault),
                              .list = list,
                              .seen = json_object(),
                              .fills = json_object()};
    struct sheet *sheet = &reading.sheet;
    bool ok = ((reading.seen && reading.fills) || FAIL_NO_MEMORY(fault)) &&
              sheet_open(sheet, session_spec(reading.session), options, text) &&
              survey_sheet(&reading) && remarks_list_metrics(&reading) && read_rows(&reading) &&
              mended_find(&reading);
    sheet_report_columns(report, &sheet->columns);
    sheet_close(sheet);
    json_decref(reading.seen);
    json_decref(reading.fills);
    json_decref(reading.metrics);
    return ok;
}

int sheet_judge(struct buffer *text, const struct spec *spec, const struct sheet_options *options) {
    struct columns columns = {.spec = spec, .options = options};
    struct findings errors = {0};
    struct fault fault;
    enum header_verdict verdict = columns_find(&columns, text, &errors, &fault);
    findings_free(&errors);
    columns_free(&columns);
    // A sheet whose header has a flaw could be meant just as well.
    return verdict == GOOD_HEADER ? BAD_HEADER : (int)verdict;
}
