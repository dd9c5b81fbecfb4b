#include "clients/cli/constraints.h"

#include "clients/cli/document.h"
#include "clients/cli/memory.h"
#include "clients/cli/numeral.h"

#include <math.h>
#include <string.h>

static json_t *parse_reading(const char *text) {
    double number;
    if (!numeral_parse(text, &number)) {
        return NULL;
    }
    return isfinite(number) ? must(json_real(number)) : json_null();
}

static bool read_list(char *rest, json_t *list) {
    while (rest) {
        if (json_array_append_new(list, parse_reading(strsep(&rest, ","))) != 0) {
            return false;
        }
    }
    return true;
}

static char *trim(char *text) {
    for (size_t length = strlen(text); length > 0 && text[length - 1] == ' ';) {
        text[--length] = '\0';
    }
    return text + strspn(text, " ");
}

// A name may have commas, as 2,3-diol does, so an entry ends at the first comma after an "=".
static bool read_named(char *rest, json_t *object) {
    while (rest) {
        char *entry = rest;
        if (!(rest = strchr(entry, '='))) {
            return false;
        }
        strsep(&rest, ",");
        char *equals = strrchr(entry, '=');
        *equals = '\0';
        const char *name = trim(entry);
        if (!*name || json_object_get(object, name) ||
            json_object_set_new(object, name, parse_reading(equals + 1)) != 0) {
            return false;
        }
    }
    return true;
}

json_t *constraints_parse(const char *text) {
    char *copy = must_format("%s", text);
    bool has_names = strchr(text, '=');
    json_t *constraints = must(has_names ? json_object() : json_array());
    if (!(has_names ? read_named : read_list)(copy, constraints)) {
        json_decref(constraints);
        constraints = NULL;
    }
    free(copy);
    return constraints;
}

bool constraints_are_finite(json_t *constraints) {
    bool are_finite = true;
    const char *name;
    json_t *reading;
    json_object_foreach(constraints, name, reading) {
        are_finite &= json_is_number(reading);
    }
    for (size_t i = 0; i < json_array_size(constraints); i++) {
        are_finite &= json_is_number(json_array_get(constraints, i));
    }
    return are_finite;
}

static void append_quoted(struct buffer *out, const char *name) {
    static const char plain[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-.";
    const char *quote = name[strspn(name, plain)] ? "'" : "";
    buffer_append_text(out, quote);
    for (; *name; name++) {
        buffer_append_text(out, *name == '\'' ? "'\\''" : (char[]){*name, '\0'});
    }
    buffer_append_text(out, quote);
}

void constraints_append_argument(struct buffer *out, json_t *constraints) {
    size_t start = out->size;
    const char *name;
    json_t *reading;
    json_object_foreach(constraints, name, reading) {
        buffer_append_text(out, out->size > start ? "," : "");
        append_quoted(out, name);
        buffer_append_byte(out, '=');
        document_append_plain(out, reading);
    }
    for (size_t i = 0; i < json_array_size(constraints); i++) {
        buffer_append_text(out, i > 0 ? "," : "");
        document_append_plain(out, json_array_get(constraints, i));
    }
}
