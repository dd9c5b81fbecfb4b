// The cells of one sheet of an .xlsx workbook.
#include "server/api/codec/names.h"
#include "server/api/codec/number.h"
#include "server/api/workbook/refusals.h"
#include "server/api/workbook/xlsx.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

enum cell_type {
    CELL_NUMBER,
    CELL_SHARED,
    CELL_INLINE,
    CELL_TEXT,
    CELL_BOOLEAN,
    CELL_ERROR,
    CELL_DATE
};
static const char *const cell_types[] = {"n", "s", "inlineStr", "str", "b", "e", "d", NULL};

struct reading {
    const struct xlsx *xlsx;
    struct book_sheet *sheet;
    struct grid_range place; // of the latest cell
    enum cell_type type;
    uint32_t style;
    bool has_formula;
    bool has_value;
    struct buffer value;
};

static bool refuse(const struct reading *reading, const char *what) {
    return FAIL_WORKBOOK_DAMAGED(reading->xlsx->book->fault,
                                 "the sheet \"%.100s\" has %s near row %" PRIu64,
                                 reading->sheet->name, what, reading->place.row);
}

// Reads a reference such as AB12. Returns what follows it, or NULL if it is none.
static const char *read_reference(const char *text, uint64_t *row, uint64_t *column) {
    *row = *column = 0;
    for (; isalpha((unsigned char)*text) && *column <= UINT32_MAX; text++) {
        *column = 26 * *column + (uint64_t)(toupper((unsigned char)*text) - 'A' + 1);
    }
    for (; isdigit((unsigned char)*text) && *row <= UINT32_MAX; text++) {
        *row = 10 * *row + (uint64_t)(*text - '0');
    }
    return *row && *column ? text : NULL;
}

// A row or a cell without a reference follows the one before.
static bool start_row(struct reading *reading, const struct xml_element *element) {
    const char *stated = xml_attribute(element, "r");
    uint32_t row = 0;
    if (stated && !(xml_read_count(stated, &row) && row > 0)) {
        return refuse(reading, "a bad row number");
    }
    reading->place.row = stated ? row : reading->place.row + 1;
    reading->place.column = 0;
    return true;
}

static bool start_cell(struct reading *reading, const struct xml_element *element) {
    const char *reference = xml_attribute(element, "r");
    const char *type = xml_attribute(element, "t");
    const char *style = xml_attribute(element, "s");
    reading->place.column++;
    const char *rest =
        reference ? read_reference(reference, &reading->place.row, &reading->place.column) : "";
    int known_type = type ? names_find(cell_types, type) : CELL_NUMBER;
    reading->style = 0;
    if (!rest || *rest || reading->place.row == 0 || known_type < 0 ||
        (style && !xml_read_count(style, &reading->style))) {
        return refuse(reading, "a cell with a bad reference, type or style");
    }
    reading->type = (enum cell_type)known_type;
    reading->has_formula = reading->has_value = false;
    reading->value.size = 0;
    return true;
}

static bool add_merge(const struct reading *reading, const char *text) {
    uint64_t top, left, bottom, right;
    text = text ? read_reference(text, &top, &left) : NULL;
    if (text && !*text) {
        return true;
    }
    text = text && *text == ':' ? read_reference(text + 1, &bottom, &right) : NULL;
    if (!text || *text || bottom < top || right < left) {
        return refuse(reading, "a bad range of merged cells");
    }
    return grid_merge(&reading->sheet->grid,
                      (struct grid_range){top, left, bottom - top + 1, right - left + 1});
}

static bool start_element(void *context, struct xml_element *element) {
    struct reading *reading = context;
    if (xml_is(element, "row", "c")) {
        return start_cell(reading, element);
    }
    if (xml_is(element, "c", "v")) {
        reading->has_value = true;
        element->text = &reading->value;
    } else if (xml_is(element, "c", "is")) {
        reading->has_value = true;
        reading->type = CELL_INLINE;
        reading->value.size = 0;
    } else if (xml_is(element, "c", "f")) {
        reading->has_formula = true;
    } else if (xml_is(element, "sheetData", "row")) {
        return start_row(reading, element);
    } else if (xml_is(element, "mergeCells", "mergeCell")) {
        return add_merge(reading, xml_attribute(element, "ref"));
    } else if (strcmp(element->parent, "is") == 0 || strcmp(element->parent, "r") == 0) {
        xlsx_collect_string(element, &reading->value);
    } else {
        element->skip = strcmp(element->name, "extLst") == 0;
    }
    return true;
}

// Libraries that cannot calculate store nothing for a formula, or a 0. Empty text is a result.
static bool is_uncalculated(const struct reading *reading, const char *value) {
    bool is_text = reading->type == CELL_TEXT || reading->type == CELL_INLINE;
    bool is_placeholder =
        reading->xlsx->awaits_calculation && (!value[0] || strcmp(value, "0") == 0);
    return reading->has_formula &&
           (!reading->has_value || (!value[0] && !is_text) || is_placeholder);
}

// NULL if the value is not of the cell's type.
static const char *text_of(const struct reading *reading, const char *value,
                           char styled[STYLED_NUMBER_SIZE]) {
    uint32_t index;
    double number;
    if (is_uncalculated(reading, value)) {
        return WORKBOOK_UNCALCULATED;
    }
    if (!value[0]) {
        return value;
    }
    if (reading->type == CELL_SHARED) {
        return xml_read_count(value, &index) ? xlsx_shared_string(reading->xlsx, index) : NULL;
    }
    if (reading->type == CELL_BOOLEAN) {
        return strcmp(value, "0") == 0 || strcmp(value, "false") == 0 ? "false" : "true";
    }
    if (reading->type != CELL_NUMBER) {
        return value;
    }
    if (!number_parse(value, &number)) {
        return NULL;
    }
    struct number_style style = xlsx_style(reading->xlsx, reading->style);
    style.is_computed = reading->has_formula;
    number_style_write(style, number, styled);
    return styled;
}

static bool end_element(void *context, const struct xml_element *element) {
    struct reading *reading = context;
    if (!xml_is(element, "row", "c")) {
        return true;
    }
    xlsx_unescape(&reading->value, 0);
    const char *value = buffer_terminate(&reading->value);
    if (!value) {
        return FAIL_NO_MEMORY(reading->xlsx->book->fault);
    }
    char styled[STYLED_NUMBER_SIZE];
    const char *text = text_of(reading, value, styled);
    return text ? grid_fill(&reading->sheet->grid, reading->place, text)
                : refuse(reading, "a cell whose value does not fit its type");
}

bool xlsx_read_cells(const struct xlsx *xlsx, const char *part, struct book_sheet *sheet) {
    struct reading reading = {.xlsx = xlsx, .sheet = sheet, .place = {.rows = 1, .columns = 1}};
    bool ok = xml_walk(&xlsx->book->archive, part,
                       (struct xml_handlers){start_element, end_element}, &reading);
    buffer_free(&reading.value);
    return ok;
}
