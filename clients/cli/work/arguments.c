#include "clients/cli/work/arguments.h"

#include "clients/cli/document.h"
#include "clients/cli/memory.h"

#include <string.h>

// In one pass, so that braces in a value are never taken for a placeholder.
static char *fill_parameters(const char *text, const json_t *params) {
    struct buffer out = {0};
    while (*text) {
        size_t length = *text == '{' ? strcspn(text + 1, "{}") : 0;
        json_t *value =
            length && text[1 + length] == '}' ? json_object_getn(params, text + 1, length) : NULL;
        if (value) {
            document_append_plain(&out, value);
            text += length + 2;
        } else {
            buffer_append_byte(&out, *text++);
        }
    }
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
