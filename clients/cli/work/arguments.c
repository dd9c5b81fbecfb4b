#include "clients/cli/work/arguments.h"

#include "clients/cli/document.h"
#include "clients/cli/memory.h"

#include <string.h>

size_t placeholder_length(const char *text) {
    size_t length = *text == '{' ? strcspn(text + 1, "{}") : 0;
    return length && text[1 + length] == '}' ? length : 0;
}

// In one pass, so that braces in a value are never taken for a placeholder.
static void fill(struct buffer *out, const char *text, size_t size, const json_t *params,
                 const json_t *x) {
    for (const char *end = text + size; text < end;) {
        size_t length = placeholder_length(text);
        json_t *value = length ? json_object_getn(params, text + 1, length) : NULL;
        if (value) {
            document_append_plain(out, value);
            text += length + 2;
        } else if (x && length == 1 && text[1] == 'x') {
            for (size_t i = 0; i < json_array_size(x); i++) {
                buffer_append_text(out, i ? " " : "");
                document_append_plain(out, json_array_get(x, i));
            }
            text += length + 2;
        } else {
            buffer_append_byte(out, *text++);
        }
    }
}

void placeholders_fill_template(struct buffer *out, const char *text, size_t size,
                                const json_t *trial) {
    fill(out, text, size, json_object_get(trial, "params"), json_object_get(trial, "x"));
    must_text(out);
}

static char *fill_parameters(const char *text, const json_t *params) {
    struct buffer out = {0};
    fill(&out, text, strlen(text), params, NULL);
    return must_text(&out);
}

static void add_argument(struct buffer *list, char *argument) {
    buffer_append(list, &argument, sizeof argument);
}

char **arguments_fill(char *const *pattern, const json_t *trial) {
    const json_t *x = json_object_get(trial, "x");
    struct buffer list = {0};
    for (; *pattern; pattern++) {
        if (json_array_size(x) == 0 || strcmp(*pattern, "{x}") != 0) {
            add_argument(&list, fill_parameters(*pattern, json_object_get(trial, "params")));
            continue;
        }
        for (size_t i = 0; i < json_array_size(x); i++) {
            struct buffer number = {0};
            document_append_plain(&number, json_array_get(x, i));
            add_argument(&list, must_text(&number));
        }
    }
    add_argument(&list, NULL);
    return must(list.failed ? NULL : list.data);
}

void arguments_free(char **arguments) {
    for (char **argument = arguments; *argument; argument++) {
        free(*argument);
    }
    free(arguments);
}
