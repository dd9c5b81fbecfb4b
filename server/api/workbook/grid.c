#include "server/api/workbook/grid.h"

#include "server/api/workbook/limits.h"
#include "server/api/workbook/refusals.h"

#include <stdlib.h>
#include <string.h>

#define BLANK UINT32_MAX

struct cell {
    uint32_t row, column;
    uint32_t text;   // its offset, or BLANK
    bool is_covered; // by a merged cell
};

static struct cell *cells_of(const struct grid *grid) {
    return (struct cell *)(void *)grid->cells.data;
}

static size_t cell_count(const struct grid *grid) {
    return grid->cells.size / sizeof(struct cell);
}

static const char *text_at(const struct grid *grid, uint32_t offset) {
    return offset == BLANK ? "" : grid->text.data + offset;
}

bool grid_spend(struct grid_budget *budget, uint64_t cells, uint64_t text) {
    if (cells > budget->cells) {
        return FAIL_WORKBOOK_LIMIT(budget->fault, "has more than %d cells", WORKBOOK_MOST_CELLS);
    }
    if (text > budget->text) {
        return FAIL_WORKBOOK_LIMIT(budget->fault, "comes to more than %d MiB of text",
                                   WORKBOOK_MOST_TEXT >> 20);
    }
    budget->cells -= cells;
    budget->text -= text;
    return true;
}

static bool check_range(const struct grid *grid, struct grid_range range) {
    return (range.row + range.rows - 1 <= WORKBOOK_LAST_ROW &&
            range.column + range.columns - 1 <= WORKBOOK_LAST_COLUMN) ||
           FAIL_WORKBOOK_LIMIT(grid->budget->fault, "has a cell beyond row %d or column %d",
                               WORKBOOK_LAST_ROW, WORKBOOK_LAST_COLUMN);
}

static bool add_cells(struct grid *grid, struct grid_range range, uint32_t text, bool is_covered) {
    uint64_t count = range.rows * range.columns;
    if (!grid_spend(grid->budget, count, count * strlen(text_at(grid, text)))) {
        return false;
    }
    for (uint64_t i = 0; i < count; i++) {
        struct cell cell = {(uint32_t)(range.row + i / range.columns),
                            (uint32_t)(range.column + i % range.columns), text, is_covered};
        buffer_append(&grid->cells, &cell, sizeof cell);
    }
    return !grid->cells.failed || FAIL_NO_MEMORY(grid->budget->fault);
}

bool grid_fill(struct grid *grid, struct grid_range range, const char *text) {
    if (!text[0]) {
        return true;
    }
    if (!check_range(grid, range)) {
        return false;
    }
    uint64_t bottom = range.row + range.rows - 1;
    uint64_t right = range.column + range.columns - 1;
    grid->height = bottom > grid->height ? bottom : grid->height;
    grid->width = right > grid->width ? right : grid->width;
    uint32_t offset = (uint32_t)grid->text.size;
    buffer_append(&grid->text, text, strlen(text) + 1);
    return (!grid->text.failed || FAIL_NO_MEMORY(grid->budget->fault)) &&
           add_cells(grid, range, offset, false);
}

bool grid_merge(struct grid *grid, struct grid_range range) {
    buffer_append(&grid->merges, &range, sizeof range);
    return grid_spend(grid->budget, 1, 0) &&
           (!grid->merges.failed || FAIL_NO_MEMORY(grid->budget->fault));
}

// By row, then by column. What covers a cell comes before what it hides.
static int compare_cells(const void *first, const void *second) {
    const struct cell *a = first;
    const struct cell *b = second;
    if (a->row != b->row) {
        return a->row < b->row ? -1 : 1;
    }
    if (a->column != b->column) {
        return a->column < b->column ? -1 : 1;
    }
    return b->is_covered - a->is_covered;
}

static bool sort_cells(struct grid *grid) {
    struct cell *cells = cells_of(grid);
    qsort(cells, cell_count(grid), sizeof *cells, compare_cells);
    for (size_t i = 1; i < cell_count(grid); i++) {
        if (compare_cells(&cells[i - 1], &cells[i]) == 0) {
            return FAIL_WORKBOOK_DAMAGED(grid->budget->fault, "row %u has two cells in column %u",
                                         cells[i].row, cells[i].column);
        }
    }
    return true;
}

// A heading over several columns belongs to each, lest the others be dropped unseen. A number is
// one reading, and a title that has its row to itself is no heading.
static bool holds_across(const struct grid *grid, size_t filled, const struct cell *corner) {
    const struct cell *cells = cells_of(grid);
    bool has_neighbour = (corner > cells && corner[-1].row == corner->row) ||
                         (corner + 1 < cells + filled && corner[1].row == corner->row);
    return has_neighbour && !strchr("0123456789+-.", text_at(grid, corner->text)[0]);
}

// The first `filled` cells are sorted.
static bool spread_merge(struct grid *grid, size_t filled, struct grid_range range) {
    if (range.row > grid->height || range.column > grid->width) {
        return true;
    }
    uint64_t below =
        range.row + range.rows > grid->height ? grid->height - range.row : range.rows - 1;
    uint64_t beside =
        range.column + range.columns > grid->width ? grid->width - range.column : range.columns - 1;
    struct cell key = {.row = (uint32_t)range.row, .column = (uint32_t)range.column};
    const struct cell *corner = bsearch(&key, cells_of(grid), filled, sizeof key, compare_cells);
    uint32_t down = corner ? corner->text : BLANK;
    uint32_t across = corner && holds_across(grid, filled, corner) ? down : BLANK;
    return add_cells(grid, (struct grid_range){range.row + 1, range.column, below, 1}, down,
                     true) &&
           add_cells(grid, (struct grid_range){range.row, range.column + 1, below + 1, beside},
                     across, true);
}

static bool spread_merges(struct grid *grid) {
    size_t filled = cell_count(grid);
    for (size_t at = 0; at < grid->merges.size; at += sizeof(struct grid_range)) {
        struct grid_range range;
        memcpy(&range, grid->merges.data + at, sizeof range);
        if (!spread_merge(grid, filled, range)) {
            return false;
        }
    }
    return grid->merges.size == 0 || sort_cells(grid);
}

static void write_text(struct buffer *csv, const char *text) {
    if (!strpbrk(text, "\t\"\r\n")) {
        buffer_append_text(csv, text);
        return;
    }
    buffer_append_byte(csv, '"');
    for (; *text; text++) {
        buffer_append(csv, *text == '"' ? "\"\"" : text, *text == '"' ? 2 : 1);
    }
    buffer_append_byte(csv, '"');
}

static bool is_hidden(const struct cell *row, size_t index) {
    return index > 0 && row[index - 1].column == row[index].column;
}

// A row with nothing of its own only makes the one above it taller.
static bool has_own_cell(const struct cell *row, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (!row[i].is_covered && !is_hidden(row, i)) {
            return true;
        }
    }
    return false;
}

static void write_row(const struct grid *grid, const struct cell *row, size_t count,
                      struct buffer *csv) {
    size_t next = 0;
    for (uint32_t column = 1; column <= grid->width; column++) {
        for (; next < count && row[next].column == column; next++) {
            write_text(csv, is_hidden(row, next) ? "" : text_at(grid, row[next].text));
        }
        buffer_append_byte(csv, column < grid->width ? '\t' : '\n');
    }
}

// Tabs, since the reader suspects that a comma may have split a number.
bool grid_to_csv(struct grid *grid, struct buffer *csv) {
    if (grid->height > 0 && !(sort_cells(grid) && spread_merges(grid))) {
        return false;
    }
    const struct cell *cells = cells_of(grid);
    buffer_append_text(csv, "sep=\t\n");
    size_t next = 0;
    for (uint32_t row = 1; row <= grid->height; row++) {
        size_t first = next;
        while (next < cell_count(grid) && cells[next].row == row) {
            next++;
        }
        bool is_shown = has_own_cell(cells + first, next - first);
        if (!grid_spend(grid->budget, 0, is_shown ? grid->width : 1)) {
            return false;
        }
        if (is_shown) {
            write_row(grid, cells + first, next - first, csv);
        } else {
            buffer_append_byte(csv, '\n');
        }
    }
    return buffer_terminate(csv) || FAIL_NO_MEMORY(grid->budget->fault);
}

void grid_free(struct grid *grid) {
    buffer_free(&grid->text);
    buffer_free(&grid->cells);
    buffer_free(&grid->merges);
}
