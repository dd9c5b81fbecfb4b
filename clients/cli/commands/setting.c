#include "clients/cli/commands/setting.h"

#include "clients/cli/document.h"
#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"
#include "server/api/codec/number.h"

#include <math.h>
#include <string.h>

static bool has_names(const json_t *spec) {
    return json_object_get(spec, "parameters");
}

const json_t *setting_parameter(const json_t *spec, const char *name) {
    const json_t *parameters = json_object_get(spec, "parameters");
    for (size_t i = 0; i < json_array_size(parameters); i++) {
        if (document_is(json_array_get(parameters, i), "name", name)) {
            return json_array_get(parameters, i);
        }
    }
    return NULL;
}

json_t *setting_new(const json_t *spec) {
    json_t *setting = must(has_names(spec) ? json_object() : json_array());
    for (size_t i = 0; !has_names(spec) && i < document_count(spec, "dimension"); i++) {
        json_array_append_new(setting, json_null());
    }
    return setting;
}

static bool read_index(const json_t *spec, const char *name, size_t *index) {
    size_t dimension = document_count(spec, "dimension");
    size_t digits = strncmp(name, "x[", 2) == 0 ? strspn(name + 2, "0123456789") : 0;
    bool is_coordinate = digits > 0 && strcmp(name + 2 + digits, "]") == 0;
    *index = is_coordinate ? strtoull(name + 2, NULL, 10) : dimension;
    return *index < dimension ||
           COMPLAIN("This session's variables are x[0] to x[%zu], and not \"%s\".", dimension - 1,
                    name);
}

// A choice may be text that looks like a number, such as the lot 007.
static bool is_text_choice(const json_t *parameter, const char *text) {
    const json_t *choices = json_object_get(parameter, "choices");
    for (size_t i = 0; i < json_array_size(choices); i++) {
        const char *choice = json_string_value(json_array_get(choices, i));
        if (choice && strcmp(choice, text) == 0) {
            return true;
        }
    }
    return false;
}

static json_t *read_value(const json_t *parameter, const char *text) {
    double number;
    if (!is_text_choice(parameter, text)) {
        if (strcmp(text, "true") == 0 || strcmp(text, "false") == 0) {
            return json_boolean(text[0] == 't');
        }
        if (number_parse(text, &number) && isfinite(number)) {
            return must(json_real(number));
        }
    }
    return must(json_string_nocheck(text));
}

// Both a name and a choice may hold an "=". The caller frees it.
static char *name_in(const json_t *spec, const char *word) {
    for (const char *equals = strchr(word, '='); equals; equals = strchr(equals + 1, '=')) {
        char *name = must(strndup(word, (size_t)(equals - word)));
        if (setting_parameter(spec, name)) {
            return name;
        }
        free(name);
    }
    return must(strndup(word, strcspn(word, "=")));
}

static bool put_value(json_t *setting, const json_t *spec, const char *name, const char *text) {
    size_t index = 0;
    if (!has_names(spec) && !read_index(spec, name, &index)) {
        return false;
    }
    if (has_names(spec) ? json_object_get(setting, name) != NULL
                        : !json_is_null(json_array_get(setting, index))) {
        return COMPLAIN("%s is given twice.", name);
    }
    json_t *value = read_value(setting_parameter(spec, name), text);
    return (has_names(spec) ? json_object_set_new_nocheck(setting, name, value)
                            : json_array_set_new(setting, index, value)) == 0 ||
           COMPLAIN("Out of memory.");
}

bool setting_assign(json_t *setting, const json_t *spec, const char *word) {
    char *name = name_in(spec, word);
    const char *equals = word + strlen(name);
    bool ok = *name && *equals && equals[1]
                  ? put_value(setting, spec, name, equals + 1)
                  : COMPLAIN("A setting is written as in %s=1.5, and not as \"%s\".",
                             has_names(spec) ? "dose" : "x[0]", word);
    free(name);
    return ok;
}

void setting_complete(json_t *setting, json_t *defaults) {
    json_object_update_missing(setting, defaults);
    for (size_t i = 0; i < json_array_size(setting); i++) {
        if (json_is_null(json_array_get(setting, i))) {
            json_array_set(setting, i, json_array_get(defaults, i));
        }
    }
}

json_t *setting_reference(const json_t *spec, const char *name) {
    if (has_names(spec)) {
        return must(json_string_nocheck(name));
    }
    size_t index;
    return read_index(spec, name, &index) ? must(json_real((double)index)) : NULL;
}
