// What the sheets of an .xlsx workbook share.
#pragma once

#include "server/api/workbook/book.h"
#include "server/api/workbook/number_style.h"
#include "server/api/workbook/xml.h"

struct xlsx {
    struct book *book;
    struct buffer strings;       // the shared ones, each with its NUL
    struct buffer string_starts; // their offsets, as uint32_t
    struct buffer styles;        // a struct number_style for each style of cell
    bool is_from_1904;
    bool awaits_calculation; // the program that wrote it left the formulas to the spreadsheet
};

// xlsx_strings.c
bool xlsx_read_strings(struct xlsx *xlsx, const char *part);
// NULL if there is none.
const char *xlsx_shared_string(const struct xlsx *xlsx, uint32_t index);
// For an element within a string, which may be in runs of several fonts.
void xlsx_collect_string(struct xml_element *element, struct buffer *text);
// Turns escapes such as _x000D_ into their characters, from `start` on.
void xlsx_unescape(struct buffer *text, size_t start);

// xlsx_styles.c
bool xlsx_read_styles(struct xlsx *xlsx, const char *part);
struct number_style xlsx_style(const struct xlsx *xlsx, uint32_t index);

// xlsx_cells.c
bool xlsx_read_cells(const struct xlsx *xlsx, const char *part, struct book_sheet *sheet);
