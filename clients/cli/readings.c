#include "clients/cli/readings.h"

#include "clients/cli/document.h"
#include "clients/cli/memory.h"
#include "clients/cli/numeral.h"

#include <math.h>
#include <string.h>

static const char spaces[] = " \t";
static const char separators[] = " \t,";

// NULL unless these bytes are a number.
static json_t *parse_number(const char *text, size_t length) {
    char *copy = must(strndup(text, length));
    double number;
    bool ok = numeral_parse(copy, &number);
    free(copy);
    return !ok ? NULL : isfinite(number) ? must(json_real(number)) : json_null();
}

// Commas or spaces, but not both: "81,5 3,2" has decimal commas, and is not four numbers.
static bool read_list(const char *text, json_t *list) {
    const char *between = strchr(text, ',') ? "," : spaces;
    for (text += strspn(text, spaces); *text; text += strspn(text, spaces)) {
        size_t length = strcspn(text, between);
        if (json_array_append_new(list, parse_number(text, length)) != 0) {
            return false;
        }
        text += length + (text[length] == ',');
    }
    return true;
}

// A name may hold spaces, commas and "=", so it ends at the first "=" that a number follows.
// Returns what comes after that number, or NULL.
static const char *read_entry(const char *text, json_t *object) {
    for (const char *equals = strchr(text, '='); equals; equals = strchr(equals + 1, '=')) {
        const char *number = equals + 1 + strspn(equals + 1, spaces);
        size_t length = strcspn(number, separators);
        json_t *reading = parse_number(number, length);
        if (!reading) {
            continue;
        }
        while (equals > text && strchr(spaces, equals[-1])) {
            equals--;
        }
        size_t count = json_object_size(object);
        json_object_setn_new_nocheck(object, text, (size_t)(equals - text), reading);
        return json_object_size(object) > count ? number + length : NULL;
    }
    return NULL;
}

static bool read_named(const char *text, json_t *object) {
    while (text && text[strspn(text, separators)]) {
        text = read_entry(text + strspn(text, separators), object);
    }
    return text != NULL;
}

json_t *readings_parse(const char *text) {
    bool has_names = strchr(text, '=');
    json_t *readings = must(has_names ? json_object() : json_array());
    if (!(has_names ? read_named : read_list)(text, readings)) {
        json_decref(readings);
        return NULL;
    }
    return readings;
}

json_t *readings_in_order(const json_t *spec, json_t *readings) {
    const json_t *objectives = json_object_get(spec, "objectives");
    if (json_array_size(readings) + json_object_size(readings) != json_array_size(objectives)) {
        return NULL;
    }
    json_t *list = must(json_array());
    for (size_t i = 0; i < json_array_size(objectives); i++) {
        const char *name = document_text(json_array_get(objectives, i), "name");
        json_t *reading =
            json_is_array(readings) ? json_array_get(readings, i) : json_object_get(readings, name);
        if (json_array_append(list, reading) != 0) {
            json_decref(list);
            return NULL;
        }
    }
    return list;
}

bool readings_are_all_missing(const json_t *list) {
    for (size_t i = 0; i < json_array_size(list); i++) {
        if (json_is_number(json_array_get(list, i))) {
            return false;
        }
    }
    return true;
}

char *readings_expected(const json_t *spec) {
    const json_t *objectives = json_object_get(spec, "objectives");
    struct buffer names = {0};
    for (size_t i = 0; i < json_array_size(objectives); i++) {
        buffer_append_text(&names, i > 0 ? ", " : "");
        buffer_append_text(&names, document_text(json_array_get(objectives, i), "name"));
    }
    char *text = must_format("%zu numbers (%s)", json_array_size(objectives), must_text(&names));
    buffer_free(&names);
    return text;
}

void readings_append_arguments(struct buffer *out, const json_t *list) {
    for (size_t i = 0; i < json_array_size(list); i++) {
        buffer_append_text(out, i > 0 ? " " : "");
        if (json_is_null(json_array_get(list, i))) {
            buffer_append_text(out, "nan");
        } else {
            document_append_plain(out, json_array_get(list, i));
        }
    }
}
