#include "clients/cli/document.h"

#include "clients/cli/memory.h"
#include "server/api/codec/emit.h"

#include <math.h>
#include <string.h>

json_t *document_parse(const char *text, size_t size) {
    return json_loadb(text, size, JSON_DECODE_INT_AS_REAL, NULL);
}

const char *document_text(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

uint64_t document_count(const json_t *object, const char *key) {
    double number = json_number_value(json_object_get(object, key));
    return number > 0 && number <= 0x1p53 ? (uint64_t)number : 0;
}

double document_number(const json_t *object, const char *key) {
    const json_t *number = json_object_get(object, key);
    return json_is_number(number) ? json_number_value(number) : NAN;
}

bool document_is(const json_t *object, const char *key, const char *text) {
    return strcmp(document_text(object, key), text) == 0;
}

json_t *document_point(const json_t *trial) {
    json_t *params = json_object_get(trial, "params");
    return params ? params : json_object_get(trial, "x");
}

size_t document_dimension(const json_t *trial) {
    const json_t *point = document_point(trial);
    return json_array_size(point) + json_object_size(point);
}

void document_emit(struct buffer *out, const char *key, json_t *value) {
    if (json_is_object(value)) {
        const char *name;
        json_t *member;
        emit_object(out, key);
        json_object_foreach(value, name, member) {
            document_emit(out, name, member);
        }
        emit_end_object(out);
    } else if (json_is_array(value)) {
        emit_list(out, key);
        for (size_t i = 0; i < json_array_size(value); i++) {
            document_emit(out, NULL, json_array_get(value, i));
        }
        emit_end_list(out);
    } else if (json_is_number(value)) {
        emit_number(out, key, json_number_value(value));
    } else if (json_is_boolean(value)) {
        emit_boolean(out, key, json_is_true(value));
    } else {
        emit_text(out, key, json_string_value(value));
    }
}

void document_append_plain(struct buffer *out, json_t *value) {
    if (json_is_string(value)) {
        buffer_append_text(out, json_string_value(value));
        return;
    }
    struct buffer text = {0};
    document_emit(&text, NULL, value);
    buffer_append_text(out, must_text(&text));
    buffer_free(&text);
}

void document_print(json_t *value) {
    struct buffer text = {0};
    document_emit(&text, NULL, value);
    puts(must_text(&text));
    buffer_free(&text);
}
