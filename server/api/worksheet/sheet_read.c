#include "server/api/worksheet/sheet_read.h"

#include "core/base/vector.h"
#include "server/api/codec/emit.h"
#include "server/api/codec/number.h"
#include "server/api/worksheet/reading.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool sheet_blame(struct fault *fault, size_t row, const char *column) {
    struct fault cause = *fault;
    fault_describe(fault, cause.kind, cause.code, "Row %zu: %s", row, cause.detail);
    fault_locate(fault, "%s", column);
    fault->row = row;
    return false;
}

static size_t place_of(const struct reading *reading, size_t column) {
    return reading->sheet.columns.places[column];
}

static const char *text_of(const struct reading *reading, size_t column) {
    return sheet_text(&reading->sheet, place_of(reading, column));
}

static int find_status(const char *text) {
    for (int i = 0; trial_status_names[i]; i++) {
        if (strcasecmp(text, trial_status_names[i]) == 0) {
            return i;
        }
    }
    return -1;
}

// NaN for an infinity and its like.
static bool read_reading(const struct sheet *sheet, size_t place, double known, double *value) {
    if (number_parse(sheet_text(sheet, place), value) && !isfinite(*value)) {
        *value = NAN;
        return true;
    }
    return sheet_read_number(sheet, place, known, NULL, value);
}

// A blank cell is as recorded. One that is not finite makes the result a failure.
static bool read_constraints(const struct reading *reading, struct row *row) {
    const struct sheet *sheet = &reading->sheet;
    size_t missing = SIZE_MAX;
    for (size_t i = 0; i < sheet->space->measured && !isnan(row->result.value); i++) {
        size_t place = columns_constraint_place(&sheet->columns, sheet->space, i);
        double *constraint = &row->result.constraints[i];
        *constraint = recorded_constraint(row->trial, i);
        if (cell_is_blank(sheet_text(sheet, place))) {
            missing = isnan(*constraint) && i < missing ? i : missing;
        } else if (!read_reading(sheet, place, *constraint, constraint)) {
            return false;
        } else if (isnan(*constraint)) {
            row->result.value = NAN;
        }
    }
    return missing == SIZE_MAX || isnan(row->result.value) ||
           sheet_refuse(sheet, place_of(reading, COLUMN_VALUE),
                        "a value needs a number in the column \"constraints[%zu]\" too.", missing);
}

// A status that is still the exported one says nothing new, and a value overrides it.
static bool read_outcome(const struct reading *reading, struct row *row) {
    const struct sheet *sheet = &reading->sheet;
    const struct trial *trial = row->trial;
    const char *value = text_of(reading, COLUMN_VALUE);
    bool has_value = !cell_is_blank(value) && find_status(value) < 0;
    size_t status_column = has_value || cell_is_blank(value) ? COLUMN_STATUS : COLUMN_VALUE;
    const char *word = text_of(reading, status_column);
    int status = cell_is_blank(word) ? TRIAL_PENDING : find_status(word);
    if (status < 0) {
        return sheet_refuse(sheet, place_of(reading, status_column),
                            "\"%.60s\" is not a status. Leave it, or write failed or skipped.",
                            word);
    }
    bool as_exported = status == TRIAL_PENDING || status == TRIAL_EXPIRED ||
                       (trial && status == (int)trial->status);
    row->result.value = NAN;
    row->result.status = (enum trial_status)status;
    if (!has_value) {
        row->has_result = (status == TRIAL_FAILED || (status == TRIAL_SKIPPED && trial)) &&
                          (!as_exported || trial->told);
        return status != TRIAL_COMPLETED || as_exported ||
               sheet_refuse(sheet, place_of(reading, COLUMN_VALUE),
                            "the status is completed, but there is no value.");
    }
    if (!read_reading(sheet, place_of(reading, COLUMN_VALUE), trial ? trial->value : NAN,
                      &row->result.value) ||
        !read_constraints(reading, row)) {
        return false;
    }
    row->has_result = true;
    row->result.status = isnan(row->result.value) ? TRIAL_FAILED : TRIAL_COMPLETED;
    row->contradicts =
        !as_exported && status != TRIAL_COMPLETED && status != (int)row->result.status;
    return true;
}

// A blank cell is as asked. Without a trial, only a fixed parameter may be blank.
static bool read_point(const struct reading *reading, const struct trial *trial, double *point) {
    const struct sheet *sheet = &reading->sheet;
    for (size_t i = 0; i < sheet->space->count; i++) {
        const struct parameter *parameter = &sheet->space->parameters[i];
        size_t place = place_of(reading, COLUMN_FIRST_PARAMETER + i);
        const char *text = sheet_text(sheet, place);
        point[i] = trial ? trial->point[i] : NAN;
        if (text[0] && (parameter->choices || !cell_is_blank(text))) {
            if (!sheet_read_setting(sheet, i, point[i], &point[i])) {
                return false;
            }
        } else if (!trial && parameter_is_fixed(parameter)) {
            point[i] = parameter->initial;
        } else if (!trial) {
            return sheet_refuse(sheet, place == NO_COLUMN ? place_of(reading, COLUMN_ID) : place,
                                "this is blank. A row needs an id, or all of its settings.");
        }
    }
    return true;
}

static bool read_id(const struct reading *reading, struct row *row) {
    const struct sheet *sheet = &reading->sheet;
    const char *text = text_of(reading, COLUMN_ID);
    if (cell_is_blank(text)) {
        return true;
    }
    if (!sheet_read_id(sheet, &row->result.id)) {
        return sheet_refuse(sheet, place_of(reading, COLUMN_ID),
                            "\"%.60s\" is not the id of a trial.", text);
    }
    row->trial = session_copy_trial(reading->session, row->result.id, sheet->fault);
    return row->trial || (sheet->fault->kind == FAULT_NOT_FOUND &&
                          sheet_blame(sheet->fault, sheet->row.number, "id"));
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
    if (!(result->point =
              result_list_new_numbers(reading->list, sheet->space->count, sheet->fault)) ||
        !read_point(reading, row->trial, result->point)) {
        return false;
    }
    if (row->trial && !row->trial->changed &&
        vector_equal(result->point, row->trial->point, sheet->space->count)) {
        result->point = NULL;
    }
    if (!(row->trial || identity_find(reading, row)) || !recorded_compare(reading, row)) {
        return false;
    }
    // Its status may be the one that the trial had before this very value was first uploaded.
    if (row->contradicts && !recorded_has_result(reading, row)) {
        return sheet_refuse(sheet, place_of(reading, COLUMN_STATUS),
                            "the trial is %s, but has a value. Clear one of the two.",
                            text_of(reading, COLUMN_STATUS));
    }
    return (recorded_has_result(reading, row) || remarks_read_metrics(reading, row)) &&
           result_list_add(reading->list, result, &row->extra, sheet->fault);
}

static bool read_row(struct reading *reading, struct sheet_summary *summary) {
    struct row row = {.extra.row = reading->sheet.row.number};
    size_t measured = reading->sheet.space->measured;
    if (measured > 0 && !(row.result.constraints = result_list_new_numbers(reading->list, measured,
                                                                           reading->sheet.fault))) {
        return false;
    }
    bool ok = read_id(reading, &row) && read_outcome(reading, &row) &&
              remarks_read_note(reading, &row) &&
              (row.has_result ? add_result(reading, &row) : keep_note(reading, &row));
    summary->blank_rows += !row.has_result;
    free(row.trial);
    return ok;
}

static bool read_rows(struct reading *reading, struct sheet_summary *summary) {
    const struct columns *columns = &reading->sheet.columns;
    bool ok = true;
    for (size_t i = columns->header_index + 1; ok && i < table_row_count(&columns->table); i++) {
        reading->sheet.row = table_row(&columns->table, i);
        bool is_data;
        ok = shape_check(&reading->sheet, &is_data) && (!is_data || read_row(reading, summary));
    }
    return ok;
}

static bool list_ignored(const struct reading *reading, struct sheet_summary *summary) {
    const struct columns *columns = &reading->sheet.columns;
    struct buffer text = {0};
    emit_list(&text, NULL);
    for (size_t place = 0; place < columns->header.count; place++) {
        if (columns->kinds[place] == HEADING_OTHER) {
            emit_text(&text, NULL, columns_heading(columns, place));
        }
    }
    emit_end_list(&text);
    return (summary->ignored_columns =
                result_list_keep_text(reading->list, &text, reading->sheet.fault));
}

bool sheet_read(struct buffer *text, const struct field *decimal, struct entry *entry,
                struct result_list *list, struct sheet_summary *summary) {
    static const char *const marks[] = {"point", "comma", NULL};
    struct fault *fault = decimal->fault;
    struct reading reading = {.sheet.fault = fault,
                              .entry = entry,
                              .session = entry_session(entry, fault),
                              .list = list,
                              .seen = json_object()};
    struct sheet *sheet = &reading.sheet;
    int mark = -1;
    bool ok = (reading.seen || FAIL_NO_MEMORY(fault)) && field_choice(decimal, marks, &mark);
    sheet->space = &session_spec(reading.session)->space;
    sheet->mark_is_stated = mark >= 0;
    sheet->mark = (enum decimal_mark)(MARK_POINT + mark);
    ok = ok && sheet_open(sheet, text) && survey_sheet(&reading) &&
         remarks_list_metrics(&reading) && read_rows(&reading, summary) &&
         list_ignored(&reading, summary);
    sheet_close(sheet);
    json_decref(reading.seen);
    json_decref(reading.metrics);
    return ok;
}
