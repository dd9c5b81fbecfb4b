// The styles of an .xlsx workbook, of which only the number formats matter.
#include "server/api/workbook/xlsx.h"

#include <jansson.h>
#include <string.h>

struct reading {
    struct xlsx *xlsx;
    json_t *custom; // from the id of a format to its place in `formats`
    struct buffer formats;
};

static struct number_style style_at(const struct buffer *styles, size_t index) {
    struct number_style style = {0};
    if (index < styles->size / sizeof style) {
        memcpy(&style, styles->data + index * sizeof style, sizeof style);
    }
    return style;
}

static bool add_format(struct reading *reading, const char *id, const char *code) {
    struct number_style style = number_style_of_code(code ? code : "");
    json_t *place = json_integer((json_int_t)(reading->formats.size / sizeof style));
    buffer_append(&reading->formats, &style, sizeof style);
    return json_object_set_new_nocheck(reading->custom, id, place) == 0 && !reading->formats.failed;
}

static bool add_style(const struct reading *reading, const char *id) {
    const json_t *place = json_object_get(reading->custom, id);
    uint32_t number;
    struct number_style style = place
                                    ? style_at(&reading->formats, (size_t)json_integer_value(place))
                                    : number_style_of_id(xml_read_count(id, &number) ? number : 0);
    buffer_append(&reading->xlsx->styles, &style, sizeof style);
    return !reading->xlsx->styles.failed;
}

static bool start_element(void *context, struct xml_element *element) {
    struct reading *reading = context;
    struct book *book = reading->xlsx->book;
    bool is_format = xml_is(element, "numFmts", "numFmt");
    if (!is_format && !xml_is(element, "cellXfs", "xf")) {
        return true;
    }
    const char *id = xml_attribute(element, "numFmtId");
    id = id ? id : "0";
    return book_count_definition(book) &&
           ((is_format ? add_format(reading, id, xml_attribute(element, "formatCode"))
                       : add_style(reading, id)) ||
            FAIL_NO_MEMORY(book->fault));
}

bool xlsx_read_styles(struct xlsx *xlsx, const char *part) {
    struct reading reading = {.xlsx = xlsx, .custom = json_object()};
    bool ok = (reading.custom || FAIL_NO_MEMORY(xlsx->book->fault)) &&
              xml_walk(&xlsx->book->archive, part, (struct xml_handlers){.start = start_element},
                       &reading);
    json_decref(reading.custom);
    buffer_free(&reading.formats);
    return ok;
}

struct number_style xlsx_style(const struct xlsx *xlsx, uint32_t index) {
    struct number_style style = style_at(&xlsx->styles, index);
    style.is_from_1904 = xlsx->is_from_1904;
    return style;
}
