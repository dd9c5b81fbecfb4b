// A workbook that is being read: its sheets, and the cells of those that could be meant.
#pragma once

#include "server/api/workbook/archive.h"
#include "server/api/workbook/grid.h"
#include "server/api/workbook/limits.h"
#include "server/api/workbook/workbook.h"

struct book_sheet {
    char name[WORKBOOK_NAME_SIZE];
    bool is_hidden;
    bool is_candidate; // only then are its cells read
    struct grid grid;
};

struct book {
    struct archive archive;
    struct grid_budget budget;
    const char *wanted; // the name of a sheet, or NULL
    struct book_sheet sheets[WORKBOOK_MOST_SHEETS];
    size_t count;
    size_t definitions;
    struct fault *fault;
};

// NULL on failure.
struct book_sheet *book_add_sheet(struct book *book, const char *name, bool is_hidden);
// For each style, format or link that is kept.
bool book_count_definition(struct book *book);

bool xlsx_read(struct book *book);
bool ods_read(struct book *book);
