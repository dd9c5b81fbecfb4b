#include "server/api/worksheet/table.h"

#include <csv.h>
#include <ctype.h>
#include <string.h>

enum { CHUNK = 4096, STRICT = CSV_REPALL_NL | CSV_STRICT | CSV_STRICT_FINI };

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
        " ", "\t", "\n", "\r", "\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x8b", "\xef\xbb\xbf"};
    if (size == 0 || isgraph((unsigned char)text[at_end ? size - 1 : 0])) {
        return 0;
    }
    for (size_t i = 0; i < sizeof spaces / sizeof *spaces; i++) {
        size_t length = strlen(spaces[i]);
        if (length <= size &&
            memcmp(at_end ? text + size - length : text, spaces[i], length) == 0) {
            return length;
        }
    }
    return 0;
}

const char *table_trim(const char *text, size_t *size) {
    for (size_t space; (space = space_size(text, *size, false)); *size -= space) {
        text += space;
    }
    for (size_t space; (space = space_size(text, *size, true));) {
        *size -= space;
    }
    return text;
}

static void on_cell(void *data, size_t size, void *context) {
    struct builder *builder = context;
    const char *text = table_trim(data, &size);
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

// A quote inside a plain cell, as in 5" pipe, is text. A stray one in a quoted cell is an error:
// were libcsv lenient there too, the cell would swallow the rows that follow.
static size_t feed(struct csv_parser *parser, const char *text, size_t size,
                   struct builder *builder) {
    size_t taken = csv_parse(parser, text, size, on_cell, on_row_end, builder);
    if (taken == 0 && csv_error(parser) == CSV_EPARSE && !parser->quoted) {
        csv_set_opts(parser, STRICT & ~CSV_STRICT);
        taken = csv_parse(parser, text, 1, on_cell, on_row_end, builder);
        csv_set_opts(parser, STRICT);
    }
    return taken;
}

bool table_parse(struct table *table, const char *text, size_t size, char delimiter,
                 size_t most_rows, struct fault *fault) {
    *table = (struct table){.delimiter = delimiter};
    struct builder builder = {.table = table, .row.number = 1};
    struct csv_parser parser;
    csv_init(&parser, STRICT);
    csv_set_delim(&parser, (unsigned char)delimiter);
    csv_set_space_func(&parser, is_space);
    // It grows a cell's buffer by this much at a time, which must not take many steps.
    csv_set_blk_size(&parser, CHUNK + size / 4);
    size_t at = 0;
    size_t taken = 1;
    for (; taken > 0 && at < size && table_row_count(table) <= most_rows; at += taken) {
        taken = feed(&parser, text + at, size - at < CHUNK ? size - at : CHUNK, &builder);
    }
    bool ok = taken > 0 && (at < size || csv_fini(&parser, on_cell, on_row_end, &builder) == 0);
    bool no_memory = !ok && csv_error(&parser) != CSV_EPARSE;
    csv_free(&parser);
    if (no_memory || table->text.failed || table->cells.failed || table->rows.failed) {
        return FAIL_NO_MEMORY(fault);
    }
    if (!ok) {
        fault_describe(fault, FAULT_INVALID, "bad_worksheet",
                       "Row %u has a cell that begins with a quotation mark, but does not end with "
                       "one. Remove the mark, or quote the whole cell and double the marks in it.",
                       builder.row.number);
        fault->row = builder.row.number;
    }
    return ok;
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
