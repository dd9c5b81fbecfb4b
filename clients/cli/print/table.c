#include "clients/cli/print/table.h"

#include "clients/cli/document.h"
#include "clients/cli/memory.h"
#include "clients/cli/print/text.h"

#include <math.h>
#include <string.h>

enum { GAP = 2 };

void table_add_cut(struct table *table, const char *text, size_t most) {
    if (table->column == table->columns) {
        table->widths = must(reallocarray(table->widths, table->columns + 1, sizeof(size_t)));
        table->widths[table->columns++] = 0;
    }
    size_t start = table->cells.size;
    text_append_visible(&table->cells, text, most);
    size_t width = text_width(must_text(&table->cells) + start);
    buffer_append_byte(&table->cells, '\0');
    size_t *widest = &table->widths[table->column++];
    *widest = width > *widest ? width : *widest;
}

void table_add(struct table *table, const char *text) {
    table_add_cut(table, text, SIZE_MAX);
}

void table_add_all(struct table *table, const char *const *texts) {
    for (; *texts; texts++) {
        table_add(table, *texts);
    }
}

void table_add_value(struct table *table, json_t *value) {
    struct buffer text = {0};
    document_append_plain(&text, value);
    table_add(table, !value || json_is_null(value) ? "-" : must_text(&text));
    buffer_free(&text);
}

void table_add_rounded(struct table *table, json_t *value) {
    double number = json_number_value(value);
    if (number == floor(number) && fabs(number) < 0x1p53) {
        table_add_value(table, value);
        return;
    }
    char text[32];
    snprintf(text, sizeof text, "%.6g", number);
    table_add(table, text);
}

void table_end_row(struct table *table) {
    buffer_append_byte(&table->cells, '\n');
    table->column = 0;
}

void table_add_line(struct table *table, const char *label, const char *text) {
    table_add_all(table, (const char *[]){label, text, NULL});
    table_end_row(table);
}

void table_take_line(struct table *table, const char *label, char *text) {
    table_add_line(table, label, text);
    free(text);
}

void table_add_notice(struct table *table, const char *label, const json_t *notice) {
    table_take_line(
        table, label,
        must_format("%s: %s", document_text(notice, "code"), document_text(notice, "detail")));
}

void table_flush(struct table *table) {
    const char *cell = must_text(&table->cells);
    for (const char *end = cell + table->cells.size; cell < end; cell++) {
        // Padding waits for the next text, so that no line ends in spaces.
        size_t padding = 0;
        for (size_t i = 0; *cell != '\n'; i++, cell += strlen(cell) + 1) {
            if (*cell) {
                printf("%*s%s", (int)padding, "", cell);
                padding = 0;
            }
            padding += table->widths[i] - text_width(cell) + GAP;
        }
        putchar('\n');
    }
    table_free(table);
}

void table_free(struct table *table) {
    buffer_free(&table->cells);
    free(table->widths);
    *table = (struct table){0};
}
