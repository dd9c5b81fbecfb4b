#include "server/api/codec/emit.h"
#include "server/api/codec/encoding.h"
#include "server/api/codec/names.h"
#include "server/api/request_limits.h"
#include "server/api/spec/parameter_name.h"
#include "server/api/worksheet/reading.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool remarks_list_metrics(struct reading *reading) {
    struct fault *fault = reading->sheet.fault;
    struct buffer names = {0};
    bool ok = ((reading->metrics = json_object()) || FAIL_NO_MEMORY(fault)) &&
              entry_read_metric_names(reading->entry, &names, fault);
    for (size_t at = 0; ok && at < names.size; at += strlen(names.data + at) + 1) {
        // Only damage leaves such a name, and no heading can be meant for it.
        if (!encoding_is_utf8(names.data + at, strlen(names.data + at))) {
            continue;
        }
        char *key = parameter_name_key(names.data + at);
        bool is_shared = key && json_object_get(reading->metrics, key);
        ok = json_object_set_new(reading->metrics, key,
                                 is_shared ? json_null() : json_string(names.data + at)) == 0 ||
             FAIL_NO_MEMORY(fault);
        free(key);
    }
    buffer_free(&names);
    return ok;
}

const char *remarks_metric_name(const struct reading *reading, size_t place) {
    const char *name = reading->sheet.columns.headings[place].metric;
    char *key = parameter_name_key(name);
    const char *known = key ? json_string_value(json_object_get(reading->metrics, key)) : NULL;
    free(key);
    return known ? known : name;
}

static bool write_metric(const struct sheet *sheet, size_t place, const char *name,
                         struct buffer *out) {
    const char *text = sheet_text(sheet, place);
    struct cell_number number;
    if (strlen(name) > LIMIT_LABEL || strlen(text) > LIMIT_LABEL + 1) {
        return sheet_refuse(sheet, "too_long", place,
                            "a metric's name and its text are limited to %d bytes.", LIMIT_LABEL);
    }
    if (strcasecmp(text, "true") == 0 || strcasecmp(text, "false") == 0) {
        emit_boolean(out, name, cell_read_boolean(text));
    } else if (cell_unescape(text) != text || cell_is_code(text) ||
               !cell_read_number(text, &number)) {
        emit_text(out, name, cell_unescape(text));
    } else if (sheet_read_number(sheet, place, text, NAN, &number.value)) {
        emit_number(out, name, number.value);
    } else {
        return false;
    }
    return true;
}

// `names` ends with NULL.
static bool add_name(const struct sheet *sheet, size_t place, const char *name, const char **names,
                     size_t *count) {
    if (*count == LIMIT_METRICS) {
        return sheet_refuse(sheet, "too_long", place, "a result has at most %d metrics.",
                            LIMIT_METRICS);
    }
    if (names_find(names, name) >= 0) {
        return sheet_refuse(sheet, "repeated_column", place, "there are two columns of this name.");
    }
    names[(*count)++] = name;
    return true;
}

bool remarks_read_metrics(const struct reading *reading, struct row *row) {
    const struct sheet *sheet = &reading->sheet;
    struct buffer text = {0};
    const char *names[LIMIT_METRICS + 1] = {0};
    size_t count = 0;
    bool ok = true;
    emit_object(&text, NULL);
    for (size_t place = 0; ok && place < sheet->columns.header.count && place < sheet->row.count;
         place++) {
        if (sheet->columns.headings[place].kind == HEADING_METRIC &&
            !cell_is_blank(sheet_text(sheet, place))) {
            const char *name = remarks_metric_name(reading, place);
            ok = add_name(sheet, place, name, names, &count) &&
                 write_metric(sheet, place, name, &text);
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

// Whether the cell says more than the number that it is read as.
static bool says_more(const struct sheet *sheet, size_t place) {
    const char *text = sheet_written_text(sheet, place);
    struct cell_number number;
    if (sheet_is_settled(sheet, place)) {
        return text[0] && !cell_read_number(text, &number);
    }
    return strstr(text, "±") || strstr(text, "+/") || strstr(text, "+-");
}

static void append_cells(const struct sheet *sheet, struct buffer *note) {
    for (size_t place = 0; place < sheet->row.count && note->size <= LIMIT_NOTE; place++) {
        size_t column = columns_used_at(&sheet->columns, place);
        if (!meaning_is_numeric(sheet->space, column) || !says_more(sheet, place)) {
            continue;
        }
        buffer_append_text(note, note->size > 0 ? "; " : "");
        if (column != COLUMN_VALUE || sheet->space->objectives > 0) {
            buffer_append_text(note, columns_heading(&sheet->columns, place));
            buffer_append_text(note, ": ");
        }
        buffer_append_text(note, cell_unescape(sheet_written_text(sheet, place)));
    }
}

bool remarks_read_note(const struct reading *reading, struct row *row) {
    const struct sheet *sheet = &reading->sheet;
    size_t place = sheet_place(sheet, COLUMN_NOTE);
    struct buffer text = {0};
    const char *note = cell_unescape(sheet_text(sheet, place));
    if (note[0]) {
        buffer_append_text(&text, note);
    }
    if (row->has_result) {
        append_cells(sheet, &text);
    }
    if (text.size > LIMIT_NOTE) {
        buffer_free(&text);
        return sheet_refuse(sheet, "too_long",
                            place == NO_COLUMN ? columns_value_place(&sheet->columns) : place,
                            "a note is limited to %d bytes.", LIMIT_NOTE);
    }
    return (text.size == 0 && !text.failed) ||
           (row->extra.remarks.note = result_list_keep_text(reading->list, &text, sheet->fault));
}
