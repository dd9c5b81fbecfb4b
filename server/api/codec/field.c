#include "server/api/codec/field.h"

#include "core/base/buffer.h"
#include "server/api/codec/number.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { DEEPEST_PATH = 8, LONGEST_SHOWN_KEY = 160 };

struct field field_root(json_t *value, struct fault *fault) {
    return (struct field){.value = value, .fault = fault};
}

struct field field_member(const struct field *object, const char *key) {
    return (struct field){json_object_get(object->value, key), object, key, 0, object->fault};
}

struct field field_item(const struct field *list, size_t index) {
    if (!json_is_array(list->value)) {
        return *list;
    }
    return (struct field){json_array_get(list->value, index), list, NULL, index, list->fault};
}

size_t field_length(const struct field *list) {
    return json_is_array(list->value) ? json_array_size(list->value) : field_is_given(list);
}

json_t *field_scalar(const struct field *field) {
    return json_array_size(field->value) == 1 ? json_array_get(field->value, 0) : field->value;
}

bool field_is_given(const struct field *field) {
    const json_t *value = field_scalar(field);
    return value && !json_is_null(value);
}

bool field_is_present(const struct field *field) {
    return field->value && !json_is_null(field->value);
}

static void append_pointer_key(struct buffer *path, const char *key) {
    for (size_t i = 0; key[i] && i < LONGEST_SHOWN_KEY; i++) {
        if (key[i] == '~' || key[i] == '/') {
            buffer_append_text(path, key[i] == '~' ? "~0" : "~1");
        } else {
            buffer_append_byte(path, key[i]);
        }
    }
}

static void append_step(struct buffer *path, const struct field *step, bool as_pointer) {
    char index[32];
    if (!step->key) {
        snprintf(index, sizeof index, as_pointer ? "/%zu" : "[%zu]", step->index);
        buffer_append_text(path, index);
    } else if (as_pointer) {
        buffer_append_byte(path, '/');
        append_pointer_key(path, step->key);
    } else {
        buffer_append_text(path, path->size ? "." : "");
        buffer_append(path, step->key, strnlen(step->key, LONGEST_SHOWN_KEY));
    }
}

// As /a/0/b for programs, or as a[0].b for people.
static const char *write_path(const struct field *field, bool as_pointer, struct buffer *path) {
    const struct field *steps[DEEPEST_PATH];
    size_t depth = 0;
    for (; field->parent && depth < DEEPEST_PATH; field = field->parent) {
        steps[depth++] = field;
    }
    while (depth > 0) {
        append_step(path, steps[--depth], as_pointer);
    }
    return buffer_terminate(path) ? path->data : "";
}

bool field_blame(const struct field *field) {
    struct buffer path = {0};
    fault_locate(field->fault, "%s", write_path(field, true, &path));
    buffer_free(&path);
    return false;
}

bool field_refuse(const struct field *field, const char *format, ...) {
    char complaint[sizeof field->fault->detail];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(complaint, sizeof complaint, format, arguments);
    va_end(arguments);
    struct buffer path = {0};
    if (field->parent) {
        fault_describe(field->fault, FAULT_INVALID, "invalid_field", "\"%s\" %s",
                       write_path(field, false, &path), complaint);
    } else {
        fault_describe(field->fault, FAULT_INVALID, "invalid_field", "The body %s", complaint);
    }
    buffer_free(&path);
    return field_blame(field);
}

bool field_expect(const struct field *field, const char *expected) {
    const json_t *value = field_scalar(field);
    char number[NUMBER_TEXT_SIZE];
    const char *actual = "null";
    if (json_is_string(value)) {
        return field_refuse(field, "must be %s, not the text \"%.60s\".", expected,
                            json_string_value(value));
    }
    if (json_is_number(value)) {
        number_format(json_number_value(value), number);
        actual = number;
    } else if (json_is_boolean(value)) {
        actual = json_is_true(value) ? "true" : "false";
    } else if (json_is_array(field->value) || json_is_object(value)) {
        actual = json_is_array(field->value) ? "a list" : "an object";
    }
    return field_refuse(field, "must be %s, not %s.", expected, actual);
}

bool field_require(const struct field *field) {
    if (field_is_given(field)) {
        return true;
    }
    field_refuse(field, "is missing.");
    field->fault->code = "missing_field";
    return false;
}

bool field_refuse_missing(const struct field *field, const char *advice) {
    field_refuse(field, "is missing. %s", advice);
    field->fault->code = "missing_field";
    return false;
}

bool field_refuse_unknown(const struct field *member, const char *const *known) {
    const char *nearest = names_nearest(known, member->key);
    char all[256];
    names_join(known, all, sizeof all);
    if (nearest) {
        field_refuse(member, "is not a known field. Did you mean \"%s\"?", nearest);
    } else {
        field_refuse(member, "is not a known field. Known here: %s.", all[0] ? all : "none");
    }
    member->fault->code = "unknown_field";
    return false;
}

bool field_object(const struct field *field, const char *const *known) {
    // R writes an empty object as [].
    bool empty = json_is_array(field->value) && json_array_size(field->value) == 0;
    if (!field_is_given(field) || empty) {
        return true;
    }
    if (!json_is_object(field->value)) {
        return field_expect(field, "an object");
    }
    const char *key;
    json_t *value;
    json_object_foreach(field->value, key, value) {
        if (names_find(known, key) < 0) {
            return field_refuse_unknown(MEMBER(field, key), known);
        }
    }
    return true;
}

static bool is_within(const json_t *value, double min, double max) {
    return json_is_number(value) && json_number_value(value) >= min &&
           json_number_value(value) <= max;
}

bool field_number(const struct field *field, double min, double max, double *number) {
    const json_t *value = field_scalar(field);
    if (!field_is_given(field)) {
        return true;
    }
    if (is_within(value, min, max)) {
        *number = json_number_value(value);
        return true;
    }
    if (!json_is_number(value)) {
        return field_expect(field, "a finite number");
    }
    bool too_small = json_number_value(value) < min;
    char bound[NUMBER_TEXT_SIZE];
    char expected[2 * NUMBER_TEXT_SIZE];
    number_format(too_small ? min : max, bound);
    snprintf(expected, sizeof expected, "at %s %s", too_small ? "least" : "most", bound);
    return field_expect(field, expected);
}

bool field_integer(const struct field *field, uint64_t min, uint64_t max, uint64_t *integer) {
    const json_t *value = field_scalar(field);
    if (!field_is_given(field)) {
        return true;
    }
    double number = json_number_value(value);
    if (is_within(value, (double)min, (double)max) && number == floor(number)) {
        *integer = (uint64_t)number;
        return true;
    }
    char expected[96];
    snprintf(expected, sizeof expected, "a whole number from %" PRIu64 " to %" PRIu64, min, max);
    return field_expect(field, expected);
}

bool field_boolean(const struct field *field, bool *boolean) {
    if (!field_is_given(field)) {
        return true;
    }
    if (!json_is_boolean(field_scalar(field))) {
        return field_expect(field, "true or false");
    }
    *boolean = json_is_true(field_scalar(field));
    return true;
}

bool field_choice(const struct field *field, const char *const *choices, int *index) {
    if (!field_is_given(field)) {
        return true;
    }
    const char *text = json_string_value(field_scalar(field));
    int found = text ? names_find(choices, text) : -1;
    if (found >= 0) {
        *index = found;
        return true;
    }
    char expected[256] = "one of ";
    names_join(choices, expected + strlen(expected), sizeof expected - strlen(expected));
    const char *nearest = text ? names_nearest(choices, text) : NULL;
    return nearest ? field_refuse(field, "must be %s, not \"%.60s\". Did you mean \"%s\"?",
                                  expected, text, nearest)
                   : field_expect(field, expected);
}

bool field_text(const struct field *field, size_t most_bytes, const char **text) {
    const json_t *value = field_scalar(field);
    if (!field_is_given(field)) {
        return true;
    }
    if (!json_is_string(value)) {
        return field_expect(field, "text");
    }
    if (json_string_length(value) > most_bytes) {
        return field_refuse(field, "has %zu bytes of text, and the limit is %zu.",
                            json_string_length(value), most_bytes);
    }
    *text = json_string_value(value);
    return true;
}

bool field_copy_text(const struct field *field, size_t most_bytes, char **copy) {
    const char *text = NULL;
    if (!field_text(field, most_bytes, &text)) {
        return false;
    }
    return !text || (*copy = strdup(text)) || FAIL_NO_MEMORY(field->fault);
}
