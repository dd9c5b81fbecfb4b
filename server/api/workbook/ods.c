// The sheets of an .ods workbook, which are all in one part. Like rows and cells are written once,
// with a count.
#include "server/api/workbook/book.h"
#include "server/api/workbook/ods_cell.h"
#include "server/api/workbook/refusals.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define MANIFEST "META-INF/manifest.xml"

struct reading {
    struct book *book;
    bool is_spreadsheet;
    char style[WORKBOOK_NAME_SIZE]; // the name of the latest
    json_t *hiding_styles;
    struct book_sheet *sheet; // NULL outside one
    struct grid_range place;
    size_t cell_depth; // of the open elements, from a cell down
    struct ods_cell cell;
};

static bool refuse(const struct reading *reading, const char *what) {
    return FAIL_WORKBOOK_DAMAGED(reading->book->fault,
                                 "the sheet \"%.100s\" has %s in row %" PRIu64,
                                 reading->sheet->name, what, reading->place.row);
}

static bool read_count(const struct reading *reading, const struct xml_element *element,
                       const char *name, uint64_t *count) {
    const char *text = xml_attribute(element, name);
    uint32_t stated = 1;
    bool ok = !text || (xml_read_count(text, &stated) && stated > 0);
    *count = stated;
    return ok || refuse(reading, "a bad count of rows or columns");
}

static bool note_style(struct reading *reading, const struct xml_element *element) {
    if (xml_is(element, "automatic-styles", "style")) {
        const char *name = xml_attribute(element, "name");
        snprintf(reading->style, sizeof reading->style, "%s", name ? name : "");
    }
    if (!xml_is(element, "style", "table-properties") || !xml_has(element, "display", "false")) {
        return true;
    }
    return book_count_definition(reading->book) &&
           (json_object_set_new_nocheck(reading->hiding_styles, reading->style, json_true()) == 0 ||
            FAIL_NO_MEMORY(reading->book->fault));
}

static bool start_sheet(struct reading *reading, struct xml_element *element) {
    const char *style = xml_attribute(element, "style-name");
    bool is_hidden = style && json_object_get(reading->hiding_styles, style);
    struct book_sheet *sheet =
        book_add_sheet(reading->book, xml_attribute(element, "name"), is_hidden);
    element->skip = !sheet || !sheet->is_candidate;
    reading->sheet = element->skip ? NULL : sheet;
    reading->place = (struct grid_range){1, 1, 1, 1};
    return sheet;
}

static bool start_cell(struct reading *reading, const struct xml_element *element) {
    struct grid_range merged = reading->place;
    reading->cell_depth = 1;
    return read_count(reading, element, "number-columns-repeated", &reading->place.columns) &&
           read_count(reading, element, "number-rows-spanned", &merged.rows) &&
           read_count(reading, element, "number-columns-spanned", &merged.columns) &&
           (merged.rows * merged.columns == 1 || grid_merge(&reading->sheet->grid, merged)) &&
           (ods_cell_start(&reading->cell, element) ||
            refuse(reading, "a cell whose value does not fit its type"));
}

static bool start_in_sheet(struct reading *reading, struct xml_element *element) {
    if (xml_is(element, "table-row", "table-cell")) {
        return start_cell(reading, element);
    }
    if (strcmp(element->name, "table-row") == 0) {
        reading->place.column = 1;
        return read_count(reading, element, "number-rows-repeated", &reading->place.rows);
    }
    // Rows may stand in groups. All else, such as a drawing, holds no cell of the sheet.
    element->skip =
        names_find((const char *[]){"table-header-rows", "table-rows", "table-row-group", NULL},
                   element->name) < 0;
    uint64_t covered = 0;
    bool ok = !xml_is(element, "table-row", "covered-table-cell") ||
              read_count(reading, element, "number-columns-repeated", &covered);
    reading->place.column += covered;
    return ok;
}

static bool start_element(void *context, struct xml_element *element) {
    struct reading *reading = context;
    if (reading->cell_depth > 0) {
        bool ok = ods_cell_collect(&reading->cell, element, &reading->book->budget);
        reading->cell_depth += !element->skip;
        return ok;
    }
    if (reading->sheet) {
        return start_in_sheet(reading, element);
    }
    reading->is_spreadsheet |= xml_is(element, "body", "spreadsheet");
    return xml_is(element, "spreadsheet", "table") ? start_sheet(reading, element)
                                                   : note_style(reading, element);
}

static bool end_cell(struct reading *reading) {
    const char *text = ods_cell_text(&reading->cell);
    bool ok = text ? grid_fill(&reading->sheet->grid, reading->place, text)
                   : FAIL_NO_MEMORY(reading->book->fault);
    reading->place.column += reading->place.columns;
    return ok;
}

static bool end_element(void *context, const struct xml_element *element) {
    struct reading *reading = context;
    if (reading->cell_depth > 0) {
        return --reading->cell_depth > 0 || end_cell(reading);
    }
    if (strcmp(element->name, "table-row") == 0) {
        reading->place.row += reading->place.rows;
    } else if (xml_is(element, "spreadsheet", "table")) {
        reading->sheet = NULL;
    }
    return true;
}

static bool find_encryption(void *is_encrypted, struct xml_element *element) {
    *(bool *)is_encrypted |= strcmp(element->name, "encryption-data") == 0;
    return true;
}

// Older manifests have a DOCTYPE, so the manifest is read only to explain a failure.
static bool explain_failure(struct book *book) {
    struct fault cause = *book->fault;
    bool is_encrypted = false;
    if (cause.kind == FAULT_INVALID && book->count == 0) {
        xml_walk(&book->archive, MANIFEST, (struct xml_handlers){.start = find_encryption},
                 &is_encrypted);
    }
    *book->fault = cause;
    return is_encrypted && FAIL_WORKBOOK_ENCRYPTED(book->fault);
}

bool ods_read(struct book *book) {
    struct reading reading = {.book = book, .hiding_styles = json_object()};
    bool ok = xml_walk(&book->archive, "content.xml",
                       (struct xml_handlers){start_element, end_element}, &reading);
    json_decref(reading.hiding_styles);
    ods_cell_free(&reading.cell);
    return ok ? reading.is_spreadsheet || FAIL_WORKBOOK_KIND(book->fault) : explain_failure(book);
}
