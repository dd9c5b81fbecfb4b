#include "server/api/worksheet/options.h"

#include "server/api/codec/json_read.h"
#include "server/api/codec/number.h"
#include "server/api/request_limits.h"
#include "server/api/spec/parameter_name.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// A field whose text is JSON, as the same field with that value. The caller releases the value.
static struct field parse_field(const struct field *field) {
    struct field parsed = *field;
    struct fault ignored;
    const char *text = json_string_value(field->value);
    parsed.value = text ? json_read(text, strlen(text), &ignored) : NULL;
    return parsed;
}

static bool add_meaning(const struct field *meaning, json_t *columns) {
    if (!json_is_string(meaning->value) && !json_is_null(meaning->value)) {
        return field_expect(meaning, "the name of what the column holds, or null");
    }
    char *key = parameter_name_key(meaning->key);
    bool ok = (key && json_object_set_nocheck(columns, key, meaning->value) == 0) ||
              FAIL_NO_MEMORY(meaning->fault);
    free(key);
    return ok;
}

static bool read_columns(const struct field *field, struct sheet_options *options) {
    if (!field->value) {
        return true;
    }
    struct field object = parse_field(field);
    bool ok = (json_is_object(object.value) ||
               field_refuse(field, "must be a JSON object from heading to meaning, such as "
                                   "{\"Yield\": \"value\", \"Entry\": null}.")) &&
              ((options->columns = json_object()) || FAIL_NO_MEMORY(field->fault));
    const char *heading;
    json_t *meaning;
    json_object_foreach(object.value, heading, meaning) {
        ok = ok && add_meaning(MEMBER(&object, heading), options->columns);
    }
    json_decref(object.value);
    return ok;
}

// NULL if there is no memory, or no parent.
static json_t *child_object(json_t *parent, const char *key) {
    json_t *child = json_object_get(parent, key);
    return child || json_object_set_new(parent, key, child = json_object()) == 0 ? child : NULL;
}

// A JSON number has one meaning, whatever the sheet's decimal mark. An exponent keeps it so.
static const char *spell_number(double value, char text[NUMBER_TEXT_SIZE + 2]) {
    struct cell_number number;
    size_t length = number_format(value, text);
    if (cell_read_number(text, &number) && number.doubtful) {
        memcpy(text + length, "e0", sizeof "e0");
    }
    return text;
}

static bool add_cell(const struct field *item, json_t *cells) {
    struct field as = field_member(item, "as");
    const char *heading = NULL;
    const char *text = NULL;
    const char *replacement = NULL;
    char number[NUMBER_TEXT_SIZE + 2];
    uint64_t row = 0;
    if (json_is_number(as.value)) {
        replacement = spell_number(json_number_value(as.value), number);
    }
    if (!field_object(item, (const char *[]){"row", "column", "text", "as", NULL}) ||
        !field_integer(MEMBER(item, "row"), 1, UINT32_MAX, &row) ||
        !field_require(MEMBER(item, "column")) || !field_require(MEMBER(item, "text")) ||
        !field_require(&as) || !field_text(MEMBER(item, "column"), LIMIT_NOTE, &heading) ||
        !field_text(MEMBER(item, "text"), LIMIT_NOTE, &text) ||
        !(replacement || field_text(&as, LIMIT_NOTE, &replacement))) {
        return false;
    }
    char key[16];
    snprintf(key, sizeof key, "%.0u", (unsigned)row);
    return json_object_set_new(child_object(child_object(cells, heading), text), key,
                               json_string(replacement)) == 0 ||
           FAIL_NO_MEMORY(item->fault);
}

static bool read_cells(const struct field *field, struct sheet_options *options) {
    if (!field->value) {
        return true;
    }
    struct field list = parse_field(field);
    bool ok = (json_is_array(list.value) ||
               field_refuse(field, "must be a JSON list such as [{\"column\": \"value\", "
                                   "\"text\": \"n.d.\", \"as\": 0}].")) &&
              ((options->cells = json_object()) || FAIL_NO_MEMORY(field->fault));
    for (size_t i = 0; ok && i < json_array_size(list.value); i++) {
        struct field item = field_item(&list, i);
        ok = add_cell(&item, options->cells);
    }
    json_decref(list.value);
    return ok;
}

static int compare_rows(const void *left, const void *right) {
    uint32_t a = *(const uint32_t *)left;
    uint32_t b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

static bool read_skip(const struct field *field, struct buffer *rows) {
    static const char expected[] = "row numbers with commas between, such as 4,7";
    const char *text = json_string_value(field->value);
    if (!text) {
        return !field->value || field_expect(field, expected);
    }
    while (*(text += strspn(text, ", "))) {
        char *end;
        unsigned long long number = strtoull(text, &end, 10);
        if (!isdigit((unsigned char)*text) || number < 1 || number > UINT32_MAX) {
            return field_expect(field, expected);
        }
        uint32_t row = (uint32_t)number;
        buffer_append(rows, &row, sizeof row);
        text = end;
    }
    if (rows->size > 0) {
        qsort(rows->data, rows->size / sizeof(uint32_t), sizeof(uint32_t), compare_rows);
    }
    return !rows->failed || FAIL_NO_MEMORY(field->fault);
}

bool sheet_options_read(const struct field *input, struct sheet_options *options) {
    *options = (struct sheet_options){0};
    int mark = -1;
    int ids = -1;
    bool ok =
        field_choice(MEMBER(input, "decimal"), (const char *[]){"point", "comma", NULL}, &mark) &&
        field_choice(MEMBER(input, "ids"), (const char *[]){"ignore", "keep", NULL}, &ids) &&
        read_columns(MEMBER(input, "columns"), options) &&
        read_cells(MEMBER(input, "cells"), options) &&
        read_skip(MEMBER(input, "skip"), &options->skip);
    options->mark = (enum decimal_mark)(MARK_POINT + mark);
    options->ids = (enum sheet_ids)(IDS_IGNORE + ids);
    return ok;
}

void sheet_options_free(struct sheet_options *options) {
    json_decref(options->columns);
    json_decref(options->cells);
    buffer_free(&options->skip);
}

bool sheet_options_skip(const struct sheet_options *options, uint32_t row) {
    return options->skip.size > 0 &&
           bsearch(&row, options->skip.data, options->skip.size / sizeof row, sizeof row,
                   compare_rows);
}

const char *sheet_options_settle(const struct sheet_options *options, uint32_t row,
                                 const char *heading, const char *text) {
    const json_t *by_row = json_object_get(json_object_get(options->cells, heading), text);
    if (!by_row) {
        return NULL;
    }
    char key[16];
    snprintf(key, sizeof key, "%u", row);
    const json_t *own = json_object_get(by_row, key);
    return json_string_value(own ? own : json_object_get(by_row, ""));
}
