#include "server/api/worksheet/sheet_report.h"

#include "server/api/codec/emit.h"

#include <stdio.h>
#include <string.h>

enum { MOST_HEADINGS = 500, LONGEST_SHOWN = 1000, ROWS_FOR_EXAMPLES = 20 };

bool sheet_report_error(struct sheet_report *report, struct finding finding,
                        const struct fault *fault) {
    if (report->errors.count == 0) {
        report->first_error = *fault;
    }
    findings_add(&report->errors, finding, "%s", fault->detail);
    return false;
}

static void write_cut(struct buffer *out, const char *key, const char *text) {
    char start[LONGEST_SHOWN];
    snprintf(start, sizeof start, "%s", text);
    emit_text(out, key, start);
}

static const char *find_example(const struct columns *columns, size_t place) {
    const struct table *table = &columns->table;
    const char *text = "";
    for (size_t i = columns->header_index + 1;
         !text[0] && i < table_row_count(table) && i <= columns->header_index + ROWS_FOR_EXAMPLES;
         i++) {
        text = table_cell(table, table_row(table, i), place);
    }
    return text;
}

static void write_heading(struct buffer *out, const struct columns *columns, size_t place) {
    const struct heading *heading = &columns->headings[place];
    char room[LONGEST_SHOWN];
    const char *meaning = NULL;
    if (heading->kind == HEADING_USED) {
        meaning = meaning_name(columns->spec, heading->column, room);
    } else if (heading->kind == HEADING_METRIC) {
        snprintf(room, sizeof room, "metrics.%s", heading->metric);
        meaning = room;
    }
    emit_object(out, NULL);
    write_cut(out, "heading", columns_heading(columns, place));
    emit_text(out, "meaning", meaning);
    write_cut(out, "example", find_example(columns, place));
    emit_end_object(out);
}

void sheet_report_columns(struct sheet_report *report, const struct columns *columns) {
    for (size_t place = 0; columns->headings && place < columns->header.count; place++) {
        const char *text = columns_heading(columns, place);
        if (columns->headings[place].kind == HEADING_OTHER) {
            emit_text(&report->ignored_columns, NULL, text);
        }
        if (text[0] && place < MOST_HEADINGS) {
            write_heading(&report->headings, columns, place);
        }
    }
}

void sheet_report_skipped(struct sheet_report *report, const struct table *table,
                          struct table_row row) {
    char text[LONGEST_SHOWN] = "";
    for (size_t place = 0, length = 0; place < row.count && length < sizeof text; place++) {
        const char *cell = table_cell(table, row, place);
        length += (size_t)snprintf(text + length, sizeof text - length, "%s%s",
                                   length > 0 && cell[0] ? " | " : "", cell);
    }
    emit_object(&report->skipped_rows, NULL);
    emit_count(&report->skipped_rows, "row", row.number);
    emit_text(&report->skipped_rows, "text", text);
    emit_end_object(&report->skipped_rows);
}

static void write_list(struct buffer *out, const char *key, const struct buffer *items) {
    emit_list(out, key);
    if (items->size > 0) {
        buffer_append(out, items->data, items->size);
    }
    out->failed |= items->failed;
    emit_end_list(out);
}

static void write_shared(struct buffer *out, const struct sheet_report *report) {
    findings_write(out, "warnings", "more_warnings", &report->warnings);
    write_list(out, "headings", &report->headings);
    write_list(out, "skipped_rows", &report->skipped_rows);
}

void sheet_report_write(struct buffer *out, const struct sheet_report *report) {
    emit_count(out, "blank_rows", report->blank_rows);
    write_list(out, "ignored_columns", &report->ignored_columns);
    write_shared(out, report);
}

void sheet_report_write_refusal(struct buffer *out, struct sheet_report *report,
                                const struct fault *fault) {
    bool is_listed = report->errors.count > 0 ||
                     (report->conflicts.count > 0 && strcmp(fault->code, "result_conflict") == 0);
    if (!is_listed) {
        struct finding finding = {.code = fault->code,
                                  .row = fault->row,
                                  .column = fault->row && fault->field[0] ? fault->field : NULL};
        sheet_report_error(report, finding, fault);
    }
    findings_move(&report->errors, &report->conflicts);
    findings_write(out, "errors", "more_errors", &report->errors);
    write_shared(out, report);
}

void sheet_report_free(struct sheet_report *report) {
    findings_free(&report->errors);
    findings_free(&report->conflicts);
    findings_free(&report->warnings);
    buffer_free(&report->ignored_columns);
    buffer_free(&report->headings);
    buffer_free(&report->skipped_rows);
}
