#include "server/api/worksheet/sheet_read.h"

#include "core/base/vector.h"
#include "server/api/codec/emit.h"
#include "server/api/codec/number.h"
#include "server/api/request_limits.h"
#include "server/api/worksheet/sheet.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

// Rows without ids are compared with at most this many pending trials.
enum { MOST_MATCHED = 1000 };

struct reading {
    struct sheet sheet;
    struct entry *entry;
    struct session *session;
    struct result_list *list;
    struct sheet_summary *summary;
    json_t *seen; // how often each row without an id has come, and the trials matched to such rows
};

// What one row says.
struct row {
    struct told_result result;
    struct result_extra extra;
    struct trial *trial; // the one that it is about, if any
    bool has_result;
};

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
    double number = 0;
    if (!(number_parse(value, &number) && !isfinite(number)) &&
        !sheet_read_number(sheet, place_of(reading, COLUMN_VALUE), trial ? trial->value : NAN,
                           false, &row->result.value)) {
        return false;
    }
    row->has_result = true;
    row->result.status = isnan(row->result.value) ? TRIAL_FAILED : TRIAL_COMPLETED;
    return as_exported || status == TRIAL_COMPLETED || status == (int)row->result.status ||
           sheet_refuse(sheet, place_of(reading, COLUMN_STATUS),
                        "the trial is %s, but has a value. Clear one of the two.", word);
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

static bool write_metric(const struct sheet *sheet, size_t place, struct buffer *out) {
    const char *name = columns_metric_name(&sheet->columns, place);
    const char *text = sheet_text(sheet, place);
    struct cell_number number;
    if (strlen(name) > LIMIT_LABEL || strlen(text) > LIMIT_LABEL + 1) {
        return sheet_refuse(sheet, place, "a metric's name and its text are limited to %d bytes.",
                            LIMIT_LABEL);
    }
    for (size_t earlier = 0; earlier < place; earlier++) {
        if (sheet->columns.kinds[earlier] == HEADING_METRIC &&
            strcmp(name, columns_metric_name(&sheet->columns, earlier)) == 0) {
            return sheet_refuse(sheet, place, "there are two columns of this name.");
        }
    }
    if (strcasecmp(text, "true") == 0 || strcasecmp(text, "false") == 0) {
        emit_boolean(out, name, cell_read_boolean(text));
    } else if (!cell_read_number(text, &number)) {
        emit_text(out, name, cell_unescape(text));
    } else if (sheet_read_number(sheet, place, NAN, false, &number.value)) {
        emit_number(out, name, number.value);
    } else {
        return false;
    }
    return true;
}

static bool read_metrics(const struct reading *reading, struct row *row) {
    const struct sheet *sheet = &reading->sheet;
    struct buffer text = {0};
    size_t count = 0;
    bool ok = true;
    emit_object(&text, NULL);
    for (size_t place = 0; ok && place < sheet->columns.header.count && place < sheet->row.count;
         place++) {
        if (sheet->columns.kinds[place] == HEADING_METRIC &&
            !cell_is_blank(sheet_text(sheet, place))) {
            ok =
                ++count <= LIMIT_METRICS
                    ? write_metric(sheet, place, &text)
                    : sheet_refuse(sheet, place, "a result has at most %d metrics.", LIMIT_METRICS);
        }
    }
    emit_end_object(&text);
    if (ok && count > 0) {
        ok = (row->extra.remarks.metrics =
                  result_list_keep_text(reading->list, &text, sheet->fault));
    }
    buffer_free(&text);
    return ok;
}

static bool read_note(const struct reading *reading, struct row *row) {
    const char *note = cell_unescape(text_of(reading, COLUMN_NOTE));
    struct buffer text = {0};
    if (strlen(note) > LIMIT_NOTE) {
        return sheet_refuse(&reading->sheet, place_of(reading, COLUMN_NOTE),
                            "a note is limited to %d bytes.", LIMIT_NOTE);
    }
    if (!note[0]) {
        return true;
    }
    buffer_append_text(&text, note);
    return (row->extra.remarks.note =
                result_list_keep_text(reading->list, &text, reading->sheet.fault));
}

// How often a key has been added, after adding it if `add`. 0 if there is no memory for that.
static uint64_t tally(const struct reading *reading, char kind, uint64_t number, bool add) {
    char key[32];
    snprintf(key, sizeof key, "%c%" PRIx64, kind, number);
    json_int_t count = json_integer_value(json_object_get(reading->seen, key)) + add;
    return !add || json_object_set_new(reading->seen, key, json_integer(count)) == 0
               ? (uint64_t)count
               : 0;
}

// The sheet may be our own, less its ids.
static uint64_t match_pending(const struct reading *reading, double *spare) {
    const struct trial_list *pending = session_pending(reading->session);
    for (size_t i = 0; i < pending->used && i < MOST_MATCHED; i++) {
        const struct trial *trial = pending->slots[i].trial;
        if (trial && !tally(reading, 't', trial->id, false) && read_point(reading, trial, spare) &&
            vector_equal(spare, trial->point, reading->sheet.space->count)) {
            return trial->id;
        }
    }
    return 0;
}

// A row without an id is known by its setting, its result, and how many like it came before.
static bool identify(const struct reading *reading, struct row *row) {
    const struct sheet *sheet = &reading->sheet;
    struct told_result *result = &row->result;
    struct buffer content = {0};
    pack_doubles(&content, result->point, sheet->space->count);
    pack_double(&content, result->status == TRIAL_COMPLETED ? result->value : INFINITY);
    uint64_t hash = XXH3_64bits(content.data, content.size);
    uint64_t occurrence = content.failed ? 0 : tally(reading, 'r', hash, true);
    buffer_free(&content);
    uint64_t origin = XXH3_64bits_withSeed("", 0, hash + occurrence) | 1;
    if (!(occurrence || FAIL_NO_MEMORY(sheet->fault)) ||
        !entry_read_origin(reading->entry, origin, &result->id, sheet->fault)) {
        return false;
    }
    if (result->id) {
        // Whatever became of it since, a correction included, this row brings nothing new.
        if (!(row->trial = session_copy_trial(reading->session, result->id, sheet->fault))) {
            return false;
        }
        *result = (struct told_result){
            .id = result->id, .status = row->trial->status, .value = row->trial->value};
        return true;
    }
    row->extra.remarks.origin = origin;
    double *spare = vector_new(sheet->space->count);
    result->id = spare ? match_pending(reading, spare) : 0;
    result->unasked = result->id == 0;
    result->point = result->id ? NULL : result->point;
    bool ok = (spare && (!result->id || tally(reading, 't', result->id, true))) ||
              FAIL_NO_MEMORY(sheet->fault);
    free(spare);
    return ok;
}

static bool read_id(const struct reading *reading, struct row *row) {
    const struct sheet *sheet = &reading->sheet;
    const char *text = text_of(reading, COLUMN_ID);
    struct cell_number number;
    if (cell_is_blank(text)) {
        return true;
    }
    bool is_number = cell_read_number(text, &number);
    if (!is_number || number.doubtful || number.value != floor(number.value) || number.value < 0 ||
        number.value > (double)LIMIT_INTEGER) {
        return sheet_refuse(sheet, place_of(reading, COLUMN_ID),
                            "\"%.60s\" is not the id of a trial.", text);
    }
    row->result.id = (uint64_t)number.value;
    row->trial = session_copy_trial(reading->session, row->result.id, sheet->fault);
    return row->trial || (sheet->fault->kind == FAULT_NOT_FOUND &&
                          sheet_blame(sheet->fault, sheet->row.number, "id"));
}

static bool is_whole_number(const char *text) {
    text += text[0] == '-';
    return text[0] && !text[strspn(text, "0123456789")];
}

// An unquoted decimal comma splits a number in two, and shifts the rest of the row.
static bool check_width(const struct reading *reading) {
    const struct sheet *sheet = &reading->sheet;
    size_t width = sheet->columns.header.count;
    for (size_t place = 0; sheet->row.count > width && place < width; place++) {
        if (sheet->columns.table.delimiter == ',' && sheet->columns.kinds[place] == HEADING_USED &&
            place != place_of(reading, COLUMN_ID) && is_whole_number(sheet_text(sheet, place)) &&
            is_whole_number(sheet_text(sheet, place + 1))) {
            return sheet_refuse(
                sheet, place,
                "the row has more cells than the header, as if a decimal comma had split "
                "a number. Use a point, or put the number in quotes.");
        }
    }
    for (size_t place = width; place < sheet->row.count; place++) {
        if (sheet_text(sheet, place)[0]) {
            return sheet_refuse(
                sheet, width - 1,
                "the row goes on after this last column. Put text with a \"%c\" in quotes, "
                "or give the further cells a heading.",
                sheet->columns.table.delimiter);
        }
    }
    return true;
}

// A comment, or the header again.
static bool is_no_data(const struct reading *reading) {
    const struct sheet *sheet = &reading->sheet;
    struct cell_number number;
    const char *value = text_of(reading, COLUMN_VALUE);
    return strcmp(value, columns_heading(&sheet->columns, place_of(reading, COLUMN_VALUE))) == 0 ||
           (cell_is_blank(value) && cell_is_blank(text_of(reading, COLUMN_STATUS)) &&
            text_of(reading, COLUMN_ID)[0] &&
            !cell_read_number(text_of(reading, COLUMN_ID), &number));
}

static bool read_row(const struct reading *reading, struct row *row) {
    const struct sheet *sheet = &reading->sheet;
    struct told_result *result = &row->result;
    if (!check_width(reading) || !read_id(reading, row) || !read_outcome(reading, row) ||
        !read_note(reading, row)) {
        return false;
    }
    if (!row->has_result) {
        reading->summary->blank_rows++;
        if (row->trial && row->trial->status == TRIAL_PENDING && row->extra.remarks.note) {
            entry_set_remarks(reading->entry, result->id, &row->extra.remarks);
        }
        return true;
    }
    if (!(result->point = result_list_new_point(reading->list, sheet->space, sheet->fault)) ||
        !read_point(reading, row->trial, result->point)) {
        return false;
    }
    if (row->trial && !row->trial->changed &&
        vector_equal(result->point, row->trial->point, sheet->space->count)) {
        result->point = NULL;
    }
    if (!row->trial && !identify(reading, row)) {
        return false;
    }
    // The metrics of a recorded result could only have been rounded.
    bool is_recorded = row->trial && row->trial->told && row->trial->status == result->status;
    return (is_recorded || read_metrics(reading, row)) &&
           result_list_add(reading->list, result, &row->extra, sheet->fault);
}

static bool read_rows(struct reading *reading) {
    const struct columns *columns = &reading->sheet.columns;
    bool ok = true;
    for (size_t i = columns->header_index + 1; ok && i < table_row_count(&columns->table); i++) {
        reading->sheet.row = table_row(&columns->table, i);
        struct row row = {.extra.row = reading->sheet.row.number};
        ok = is_no_data(reading) || read_row(reading, &row);
        free(row.trial);
    }
    return ok;
}

static bool list_ignored(const struct reading *reading) {
    const struct columns *columns = &reading->sheet.columns;
    struct buffer text = {0};
    emit_list(&text, NULL);
    for (size_t place = 0; place < columns->header.count; place++) {
        if (columns->kinds[place] == HEADING_OTHER) {
            emit_text(&text, NULL, columns_heading(columns, place));
        }
    }
    emit_end_list(&text);
    return (reading->summary->ignored_columns =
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
                              .summary = summary,
                              .seen = json_object()};
    struct sheet *sheet = &reading.sheet;
    int mark = -1;
    bool ok = (reading.seen || FAIL_NO_MEMORY(fault)) && field_choice(decimal, marks, &mark);
    sheet->space = &session_spec(reading.session)->space;
    sheet->mark_is_stated = mark >= 0;
    sheet->mark = (enum decimal_mark)(MARK_POINT + mark);
    ok = ok && columns_find(&sheet->columns, text, sheet->space, fault) && sheet_survey(sheet) &&
         read_rows(&reading) && list_ignored(&reading);
    columns_free(&sheet->columns);
    free(sheet->precisions);
    json_decref(reading.seen);
    return ok;
}
