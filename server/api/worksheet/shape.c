#include "server/api/worksheet/reading.h"
#include "server/api/worksheet/units.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#define DIGITS "0123456789"

static const char *text_of(const struct sheet *sheet, size_t column) {
    return sheet_text(sheet, sheet->columns.places[column]);
}

// Whether a comma without quotes may have split one number into this cell and the next.
static bool is_split(const struct sheet *sheet, size_t place, bool has_decimals) {
    if (place >= sheet->row.count) {
        return false;
    }
    const char *first = sheet_text(sheet, place);
    const char *second = sheet_text(sheet, place + 1);
    struct cell_number number;
    first += first[0] == '-' || first[0] == '+';
    size_t digits = strspn(second, DIGITS);
    bool is_rest = digits == 3 || (digits > 0 && has_decimals && second[digits] != '.');
    bool is_astray = sheet->row.count > sheet->columns.header.count ||
                     !columns_heading(&sheet->columns, place + 1)[0];
    return is_astray && first[0] && !first[strspn(first, DIGITS)] && is_rest &&
           cell_read_number(second, &number);
}

// NO_COLUMN if there is none.
static size_t find_split(const struct sheet *sheet) {
    const struct columns *columns = &sheet->columns;
    for (size_t i = 0; i < sheet->space->count; i++) {
        size_t place = columns->places[COLUMN_FIRST_PARAMETER + i];
        if (is_split(sheet, place,
                     sheet->space->parameters[i].type != PARAMETER_INTEGER &&
                         sheet->space->parameters[i].type != PARAMETER_BOOLEAN)) {
            return place;
        }
    }
    for (size_t i = 0; i < sheet->space->measured; i++) {
        size_t place = columns_constraint_place(columns, i);
        if (is_split(sheet, place, true)) {
            return place;
        }
    }
    for (size_t place = 0; place < columns->header.count && place < sheet->row.count; place++) {
        if ((columns->headings[place].kind == HEADING_METRIC ||
             meaning_is_value(columns_used_at(columns, place))) &&
            is_split(sheet, place, true)) {
            return place;
        }
    }
    return NO_COLUMN;
}

static bool check_width(const struct sheet *sheet) {
    char delimiter = sheet->columns.table.delimiter;
    size_t width = sheet->columns.header.count;
    size_t split = delimiter == ',' ? find_split(sheet) : NO_COLUMN;
    if (split != NO_COLUMN) {
        return sheet_refuse(sheet, "shifted_cells", split,
                            "the row has more cells than there are headings, as if a comma had "
                            "split a number. Use a point, or put the number in quotes.");
    }
    for (size_t place = width; place < sheet->row.count; place++) {
        if (sheet_text(sheet, place)[0]) {
            return sheet_refuse(sheet, "shifted_cells", width - 1,
                                "the row goes on after this last column. Put text with a \"%c\" in "
                                "quotes, or give the further cells a heading.",
                                delimiter);
        }
    }
    const char *first = sheet_text(sheet, 0);
    struct cell_number number;
    return sheet->row.count > 1 || !isdigit((unsigned char)first[first[0] == '-']) ||
           !strpbrk(first, ",;\t|") || cell_read_number(first, &number) ||
           sheet_refuse(sheet, "shifted_cells", 0,
                        "the whole row is in this cell. Separate its cells as in the header.");
}

static bool repeats_heading(const struct sheet *sheet, size_t place) {
    const struct columns *columns = &sheet->columns;
    return strcmp(sheet_text(sheet, place), table_cell(&columns->table, columns->header, place)) ==
           0;
}

// The rows below a second header are still read by the first.
static bool check_second_header(const struct sheet *sheet) {
    for (size_t place = 0; place < sheet->row.count; place++) {
        if (sheet_text(sheet, place)[0] && !repeats_heading(sheet, place)) {
            return sheet_refuse(sheet, "second_header", place,
                                "this is a second header, with other columns than the first. "
                                "Upload the two tables one at a time.");
        }
    }
    return true;
}

static bool is_comment(const struct sheet *sheet) {
    struct cell_number number;
    const char *id = text_of(sheet, COLUMN_ID);
    return replicates_are_blank(sheet) && cell_is_blank(text_of(sheet, COLUMN_STATUS)) && id[0] &&
           !(isdigit((unsigned char)id[0]) && strpbrk(id, ",;\t|")) &&
           !cell_read_number(id, &number);
}

static bool has_value_heading(const struct sheet *sheet) {
    const struct columns *columns = &sheet->columns;
    const char *heading = columns_heading(columns, columns_value_place(columns));
    for (size_t place = 0; place < sheet->row.count; place++) {
        if (strcasecmp(sheet_text(sheet, place), heading) == 0) {
            return true;
        }
    }
    return false;
}

// A heading that is merged over two rows appears in both.
static const char *unit_at(const struct sheet *sheet, size_t place) {
    const char *text = sheet_text(sheet, place);
    bool is_dash = strspn(text, "-–—()[] /") == strlen(text);
    return is_dash || repeats_heading(sheet, place) ? "" : text;
}

static bool is_units_row(const struct sheet *sheet) {
    const struct columns *columns = &sheet->columns;
    bool has_unit = false;
    for (size_t place = 0; place < sheet->row.count; place++) {
        size_t column = columns_used_at(columns, place);
        const char *text = unit_at(sheet, place);
        struct cell_number number;
        if (column == NO_COLUMN || !text[0]) {
            continue;
        }
        if (meaning_parameter(sheet->space, column) && !meaning_is_numeric(sheet->space, column)
                ? sheet_find_choice(sheet, column - COLUMN_FIRST_PARAMETER, NAN) >= 0
                : cell_read_measurement(text, &number)) {
            return false;
        }
        const char *own = meaning_unit(columns->spec, column);
        has_unit |= meaning_is_numeric(sheet->space, column) &&
                    ((own && units_are_same(own, text)) || unit_is_known(text) ||
                     (unit_is_bracketed(text) && !isdigit((unsigned char)text[1])));
    }
    return has_unit;
}

bool shape_take_units(const struct sheet *sheet) {
    if (!is_units_row(sheet)) {
        return false;
    }
    for (size_t place = 0; place < sheet->row.count; place++) {
        const char *own =
            meaning_unit(sheet->columns.spec, columns_used_at(&sheet->columns, place));
        const char *text = unit_at(sheet, place);
        if (own && text[0] && !units_are_same(own, text)) {
            sheet_refuse(sheet, "other_unit", place,
                         "the unit is \"%.40s\", but the session's is %.40s. Convert the column, "
                         "or, if that is the same unit, leave this row out with ?skip=%u.",
                         text, own, sheet->row.number);
        }
    }
    return true;
}

bool shape_check(const struct sheet *sheet, bool *is_data) {
    bool is_header = repeats_heading(sheet, columns_value_place(&sheet->columns)) ||
                     (is_comment(sheet) && has_value_heading(sheet));
    *is_data = !is_header && !is_comment(sheet);
    return is_header ? check_second_header(sheet) : !*is_data || check_width(sheet);
}
