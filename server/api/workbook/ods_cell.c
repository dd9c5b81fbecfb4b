#include "server/api/workbook/ods_cell.h"

#include "server/api/codec/number.h"
#include "server/api/workbook/workbook.h"

#include <stdlib.h>
#include <string.h>

// An ISO 8601 duration such as PT01H30M00S.
static bool read_duration(const char *text, double *days) {
    static const char units[] = "DHMS";
    static const double per_day[] = {1, 24, 1440, 86400};
    double sign = text[0] == '-' ? -1 : 1;
    text += text[0] == '-';
    *days = 0;
    if (*text++ != 'P') {
        return false;
    }
    while (*text) {
        char *end;
        text += *text == 'T';
        double amount = strtod(text, &end);
        const char *unit = end > text && *end ? strchr(units, *end) : NULL;
        if (!unit) {
            return false;
        }
        *days += sign * amount / per_day[unit - units];
        text = end + 1;
    }
    return true;
}

static bool state(struct ods_cell *cell, const char *text) {
    cell->type = ODS_STATED;
    buffer_append_text(&cell->stated, text ? text : "");
    return text;
}

static bool read_value(struct ods_cell *cell, const struct xml_element *element, const char *type) {
    bool is_percent = strcmp(type, "percentage") == 0;
    if (is_percent || strcmp(type, "float") == 0 || strcmp(type, "currency") == 0) {
        const char *value = xml_attribute(element, "value");
        cell->type = value ? ODS_NUMBER : ODS_TEXT;
        cell->style.kind = is_percent ? NUMBER_PERCENT : NUMBER_PLAIN;
        return !value || number_parse(value, &cell->number);
    }
    if (strcmp(type, "time") == 0) {
        const char *value = xml_attribute(element, "time-value");
        cell->type = ODS_NUMBER;
        cell->style.kind = NUMBER_TIME;
        return value && read_duration(value, &cell->number);
    }
    if (strcmp(type, "date") == 0) {
        return state(cell, xml_attribute(element, "date-value"));
    }
    if (strcmp(type, "boolean") == 0) {
        return state(cell, xml_is_true(element, "boolean-value") ? "true" : "false");
    }
    const char *text = xml_attribute(element, "string-value");
    return !text || state(cell, text);
}

bool ods_cell_start(struct ods_cell *cell, const struct xml_element *element) {
    *cell = (struct ods_cell){.stated = cell->stated, .shown = cell->shown};
    cell->stated.size = cell->shown.size = 0;
    cell->style.is_computed = xml_attribute(element, "formula");
    // LibreOffice says so in a second value-type, of its own namespace.
    cell->is_error = xml_has(element, "value-type", "error");
    const char *type = xml_attribute(element, "value-type");
    return !type || cell->is_error || read_value(cell, element, type);
}

static bool add_spaces(struct ods_cell *cell, const char *stated, struct grid_budget *budget) {
    uint32_t count;
    count = stated && xml_read_count(stated, &count) ? count : 1;
    if (!grid_spend(budget, 0, count)) {
        return false;
    }
    while (count-- > 0) {
        buffer_append_byte(&cell->shown, ' ');
    }
    return true;
}

// Comments and drawings have paragraphs too, which are not the cell's.
bool ods_cell_collect(struct ods_cell *cell, struct xml_element *element,
                      struct grid_budget *budget) {
    const char *name = element->name;
    if (xml_is(element, "table-cell", "p") || xml_is(element, "table-cell", "h")) {
        buffer_append_text(&cell->shown, cell->paragraphs++ ? "\n" : "");
        element->text = &cell->shown;
    } else if (!element->text || strcmp(name, "annotation") == 0 || strcmp(name, "frame") == 0) {
        element->skip = true;
    } else if (strcmp(name, "s") == 0) {
        return add_spaces(cell, xml_attribute(element, "c"), budget);
    } else if (strcmp(name, "tab") == 0 || strcmp(name, "line-break") == 0) {
        buffer_append_byte(&cell->shown, name[0] == 't' ? '\t' : '\n');
    }
    return true;
}

// Older programs store a formula's error as the number 0. A column that is too narrow shows ###.
static bool shows_error(const char *shown) {
    return (shown[0] == '#' && shown[1] != '#') || strncmp(shown, "Err:", 4) == 0;
}

static bool shows_padded(const char *shown, double number) {
    return shown[0] == '0' && !shown[strspn(shown, "0123456789")] && strtod(shown, NULL) == number;
}

const char *ods_cell_text(struct ods_cell *cell) {
    const char *shown = buffer_terminate(&cell->shown);
    const char *stated = buffer_terminate(&cell->stated);
    if (!shown || !stated) {
        return NULL;
    }
    if (cell->is_error || (cell->style.is_computed && shows_error(shown))) {
        return shown[0] ? shown : "#VALUE!";
    }
    if (cell->type == ODS_TEXT) {
        return cell->style.is_computed && cell->paragraphs == 0 ? WORKBOOK_UNCALCULATED : shown;
    }
    if (cell->type == ODS_STATED) {
        return stated;
    }
    if (cell->style.kind == NUMBER_PLAIN && shows_padded(shown, cell->number)) {
        return shown;
    }
    number_style_write(cell->style, cell->number, cell->styled);
    return cell->styled;
}

void ods_cell_free(struct ods_cell *cell) {
    buffer_free(&cell->stated);
    buffer_free(&cell->shown);
}
