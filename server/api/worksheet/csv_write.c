#include "server/api/worksheet/csv_write.h"

#include "server/api/codec/number.h"
#include "server/api/worksheet/cell.h"

#include <math.h>
#include <string.h>

static struct buffer *begin_cell(struct sheet_sink *sink) {
    struct csv_sink *csv = (struct csv_sink *)sink;
    if (csv->is_in_row) {
        buffer_append_byte(csv->out, csv->semicolon ? ';' : ',');
    }
    csv->is_in_row = true;
    return csv->out;
}

// Either delimiter calls for quotes: a spreadsheet may split at both.
static void put_text(struct sheet_sink *sink, const char *text) {
    struct buffer *out = begin_cell(sink);
    if (!text[0]) {
        return;
    }
    bool quoted = strpbrk(text, ",;\t\"\r\n") || text[0] == ' ' || text[strlen(text) - 1] == ' ';
    buffer_append_text(out, quoted ? "\"" : "");
    buffer_append_text(out, cell_looks_like_formula(text) ? "'" : "");
    for (; *text; text++) {
        buffer_append(out, *text == '"' ? "\"\"" : text, *text == '"' ? 2 : 1);
    }
    buffer_append_text(out, quoted ? "\"" : "");
}

// Programs look their columns up by the bare name.
static void put_heading(struct sheet_sink *sink, const char *name, const char *unit,
                        bool is_result) {
    (void)unit, (void)is_result;
    put_text(sink, name);
}

static void append_decimals(struct sheet_sink *sink, const char *text) {
    const struct csv_sink *csv = (struct csv_sink *)sink;
    size_t start = csv->out->size;
    buffer_append_text(csv->out, text);
    for (size_t at = start; csv->semicolon && at < csv->out->size; at++) {
        if (csv->out->data[at] == '.') {
            csv->out->data[at] = ',';
        }
    }
}

static void put_number(struct sheet_sink *sink, double value, const struct parameter *parameter) {
    (void)parameter;
    begin_cell(sink);
    if (isfinite(value)) {
        char text[NUMBER_TEXT_SIZE];
        number_format(value, text);
        append_decimals(sink, text);
    }
}

static void put_numbers(struct sheet_sink *sink, const char *text) {
    struct buffer *out = begin_cell(sink);
    buffer_append_byte(out, '"');
    append_decimals(sink, text);
    buffer_append_byte(out, '"');
}

static void end_row(struct sheet_sink *sink) {
    struct csv_sink *csv = (struct csv_sink *)sink;
    buffer_append_text(csv->out, "\r\n");
    csv->is_in_row = false;
}

struct csv_sink csv_sink_make(struct buffer *out, bool semicolon) {
    return (struct csv_sink){.sink = {put_heading, put_text, put_number, put_numbers, end_row},
                             .out = out,
                             .semicolon = semicolon};
}

void csv_mark_encoding(struct buffer *out) {
    static const char mark[] = {'\xef', '\xbb', '\xbf'};
    size_t ascii = 0;
    while (ascii < out->size && !(out->data[ascii] & 0x80)) {
        ascii++;
    }
    if (ascii < out->size && buffer_reserve(out, sizeof mark)) {
        memmove(out->data + sizeof mark, out->data, out->size);
        memcpy(out->data, mark, sizeof mark);
        out->size += sizeof mark;
    }
}
