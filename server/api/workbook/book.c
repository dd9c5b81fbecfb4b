#include "server/api/workbook/book.h"

#include "server/api/workbook/refusals.h"

#include <stdio.h>
#include <string.h>

struct book_sheet *book_add_sheet(struct book *book, const char *name, bool is_hidden) {
    if (book->count == WORKBOOK_MOST_SHEETS) {
        (void)FAIL_WORKBOOK_LIMIT(book->fault, "has more than %d sheets", WORKBOOK_MOST_SHEETS);
        return NULL;
    }
    struct book_sheet *sheet = &book->sheets[book->count++];
    snprintf(sheet->name, sizeof sheet->name, "%s", name ? name : "");
    sheet->is_hidden = is_hidden;
    // Spreadsheets do not tell the names of sheets apart by case.
    sheet->is_candidate = book->wanted ? strcasecmp(book->wanted, sheet->name) == 0 : !is_hidden;
    sheet->grid.budget = &book->budget;
    return sheet;
}

bool book_count_definition(struct book *book) {
    return ++book->definitions <= WORKBOOK_MOST_DEFINITIONS ||
           FAIL_WORKBOOK_LIMIT(book->fault, "has more than %d styles and links",
                               WORKBOOK_MOST_DEFINITIONS);
}
