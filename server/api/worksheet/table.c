#include "server/api/worksheet/table.h"

#include <csv.h>
#include <string.h>

enum { CHUNK = 4096 };

struct builder {
    struct table *table;
    struct table_row row;
    bool has_content;
};

void table_unify_line_ends(struct buffer *text) {
    size_t kept = 0;
    for (size_t i = 0; i < text->size; i++) {
        // Some programs write \r\r\n.
        size_t returns = text->data[i] == '\r' ? strspn(text->data + i, "\r") : 0;
        if (returns > 0 && text->data[i + returns] == '\n') {
            i += returns - 1;
        } else if (returns > 0) {
            memset(text->data + kept, '\n', returns);
            kept += returns;
            i += returns - 1;
        } else {
            text->data[kept++] = text->data[i];
        }
    }
    text->size = kept;
    buffer_terminate(text);
}

// The size of the space that begins or ends at one edge of the text; spreadsheets use no-break
// ones.
static size_t space_size(const char *text, size_t size, bool at_end) {
    static const char *const spaces[] = {
        " ", "\t", "\n", "\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x8b", "\xef\xbb\xbf"};
    for (size_t i = 0; i < sizeof spaces / sizeof *spaces; i++) {
        size_t length = strlen(spaces[i]);
        if (length <= size &&
            memcmp(at_end ? text + size - length : text, spaces[i], length) == 0) {
            return length;
        }
    }
    return 0;
}

static void on_cell(void *data, size_t size, void *context) {
    struct builder *builder = context;
    const char *text = data;
    for (size_t space; (space = space_size(text, size, false)); size -= space) {
        text += space;
    }
    for (size_t space; (space = space_size(text, size, true));) {
        size -= space;
    }
    uint32_t offset = (uint32_t)builder->table->text.size;
    buffer_append(&builder->table->cells, &offset, sizeof offset);
    buffer_append(&builder->table->text, text, size);
    buffer_append_byte(&builder->table->text, '\0');
    builder->row.count++;
    builder->has_content |= size > 0;
}

static void on_row_end(int terminator, void *context) {
    (void)terminator;
    struct builder *builder = context;
    struct table_row *row = &builder->row;
    if (builder->has_content) {
        buffer_append(&builder->table->rows, row, sizeof *row);
    }
    *row = (struct table_row){row->number + 1, row->first + row->count, 0};
    builder->has_content = false;
}

// libcsv's own idea of a space includes the tab, which may be the delimiter.
static int is_space(unsigned char byte) {
    return byte == ' ';
}

bool table_parse(struct table *table, const char *text, size_t size, char delimiter,
                 size_t most_rows, struct fault *fault) {
    *table = (struct table){.delimiter = delimiter};
    struct builder builder = {.table = table, .row.number = 1};
    struct csv_parser parser;
    csv_init(&parser, CSV_REPALL_NL | CSV_STRICT_FINI);
    csv_set_delim(&parser, (unsigned char)delimiter);
    csv_set_space_func(&parser, is_space);
    csv_set_blk_size(&parser, 16 * CHUNK);
    bool ok = true;
    size_t at = 0;
    for (; ok && at < size && table_row_count(table) < most_rows; at += CHUNK) {
        size_t chunk = size - at < CHUNK ? size - at : CHUNK;
        ok = csv_parse(&parser, text + at, chunk, on_cell, on_row_end, &builder) == chunk;
    }
    // Only now: while parsing, strictness would also refuse a quote inside a cell, as in 5" pipe.
    csv_set_opts(&parser, CSV_REPALL_NL | CSV_STRICT | CSV_STRICT_FINI);
    bool closed = at < size || csv_fini(&parser, on_cell, on_row_end, &builder) == 0;
    csv_free(&parser);
    if (!ok || table->text.failed || table->cells.failed || table->rows.failed) {
        return FAIL_NO_MEMORY(fault);
    }
    if (!closed) {
        fault_describe(fault, FAULT_INVALID, "bad_worksheet",
                       "Row %u opens a quotation mark that is never closed.", builder.row.number);
        fault->row = builder.row.number;
    }
    return closed;
}

void table_free(struct table *table) {
    buffer_free(&table->text);
    buffer_free(&table->cells);
    buffer_free(&table->rows);
}

size_t table_row_count(const struct table *table) {
    return table->rows.size / sizeof(struct table_row);
}

struct table_row table_row(const struct table *table, size_t index) {
    struct table_row row;
    memcpy(&row, table->rows.data + index * sizeof row, sizeof row);
    return row;
}

const char *table_cell(const struct table *table, struct table_row row, size_t column) {
    if (column >= row.count) {
        return "";
    }
    uint32_t offset;
    memcpy(&offset, table->cells.data + (row.first + column) * sizeof offset, sizeof offset);
    return table->text.data + offset;
}
