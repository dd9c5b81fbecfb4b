#include "server/api/codec/form.h"

#include "server/api/codec/field.h"
#include "server/api/codec/number.h"
#include "server/api/request_limits.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

// A percent sign without two digits stays: curl -d 'note=5% more' sends just that.
bool form_decode(const char *text, size_t size, bool plus_is_space, char *decoded) {
    size_t length = 0;
    for (size_t i = 0; i < size; i++) {
        char byte = text[i];
        if (byte == '%' && i + 2 < size && isxdigit((unsigned char)text[i + 1]) &&
            isxdigit((unsigned char)text[i + 2])) {
            char digits[] = {text[i + 1], text[i + 2], '\0'};
            byte = (char)strtol(digits, NULL, 16);
            i += 2;
        } else if (byte == '+' && plus_is_space) {
            byte = ' ';
        }
        decoded[length++] = byte;
    }
    decoded[length] = '\0';
    return strlen(decoded) == length;
}

// The plus of 1e+5 arrives as a space.
static bool read_number(char *text, double *value) {
    char *exponent = strpbrk(text, "eE");
    bool lost_plus = exponent && exponent[1] == ' ';
    if (lost_plus) {
        exponent[1] = '+';
    }
    bool ok = number_parse(text, value);
    if (lost_plus && !ok) {
        exponent[1] = ' ';
    }
    return ok;
}

static json_t *to_json(char *text, bool stays_text) {
    double number;
    if (!stays_text && read_number(text, &number) && isfinite(number)) {
        return json_real(number);
    }
    if (!stays_text && (strcmp(text, "true") == 0 || strcmp(text, "false") == 0)) {
        return json_boolean(text[0] == 't');
    }
    return !stays_text && strcmp(text, "null") == 0 ? json_null() : json_string(text);
}

bool form_add_field(const char *name, char *text, const char *const *text_fields, json_t *object,
                    struct fault *fault) {
    struct field root = field_root(object, fault);
    struct field field = field_member(&root, name);
    if (field.value) {
        return field_refuse(&field, "is given twice.");
    }
    if (json_object_size(object) >= LIMIT_FORM_FIELDS) {
        return FAIL(fault, FAULT_INVALID, "bad_form", "There are more than %d fields.",
                    LIMIT_FORM_FIELDS);
    }
    json_t *value = to_json(text, names_find(text_fields, name) >= 0);
    return json_object_set_new(object, name, value) == 0 ||
           field_refuse(&field, "is not valid UTF-8.");
}

bool form_read(const char *text, size_t size, const char *const *text_fields, json_t *object,
               struct fault *fault) {
    if (size == 0) {
        return true;
    }
    char *name = malloc(size + 2);
    bool ok = name || FAIL_NO_MEMORY(fault);
    for (size_t start = 0, length = 0; ok && start < size; start += length + 1) {
        const char *pair = text + start;
        const char *end = memchr(pair, '&', size - start);
        length = end ? (size_t)(end - pair) : size - start;
        const char *equals = memchr(pair, '=', length);
        size_t name_length = equals ? (size_t)(equals - pair) : length;
        size_t skipped = name_length + (equals != NULL);
        char *value = name + name_length + 1;
        if (!form_decode(pair, name_length, true, name) ||
            !form_decode(pair + skipped, length - skipped, true, value)) {
            ok = FAIL(fault, FAULT_INVALID, "bad_form", "A form field holds a NUL byte.");
        } else if (length > 0) {
            ok = form_add_field(name, value, text_fields, object, fault);
        }
    }
    free(name);
    return ok;
}
