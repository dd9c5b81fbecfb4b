#include "server/api/spec/parameter_name.h"

#include "server/api/request_limits.h"

#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

static const char *const reserved[] = {"id",     "generation", "status",  "value", "note",
                                       "worker", "asked_at",   "told_at", NULL};
static const char metric_prefix[] = "metrics.";
static const char constraint_prefix[] = "constraints[";

// Moves past one character.
static utf8proc_int32_t next_character(const char **text) {
    utf8proc_int32_t character;
    utf8proc_ssize_t size = utf8proc_iterate((const utf8proc_uint8_t *)*text,
                                             (utf8proc_ssize_t)strnlen(*text, 4), &character);
    *text += size > 0 ? size : 1;
    return character;
}

static bool is_space(utf8proc_int32_t character) {
    return utf8proc_category(character) == UTF8PROC_CATEGORY_ZS || character == '\t';
}

static bool is_printable(utf8proc_int32_t character) {
    // Some scripts cannot be spelt without the two joiners.
    if (character == 0x200c || character == 0x200d) {
        return true;
    }
    utf8proc_category_t category = utf8proc_category(character);
    return category != UTF8PROC_CATEGORY_CC && category != UTF8PROC_CATEGORY_CF &&
           category != UTF8PROC_CATEGORY_ZL && category != UTF8PROC_CATEGORY_ZP;
}

char *parameter_name_key(const char *name) {
    const char *start = NULL;
    const char *end = NULL;
    for (const char *at = name; *at;) {
        const char *before = at;
        if (!is_space(next_character(&at))) {
            start = start ? start : before;
            end = at;
        }
    }
    if (!start) {
        return strdup("");
    }
    utf8proc_uint8_t *key = NULL;
    // NOLINTNEXTLINE(clang-analyzer-optin.core.EnumCastOutOfRange): the enumerators are flags
    utf8proc_option_t folding = UTF8PROC_STABLE | UTF8PROC_COMPOSE | UTF8PROC_CASEFOLD;
    utf8proc_map((const utf8proc_uint8_t *)start, end - start, &key, folding);
    return (char *)key;
}

static bool check_characters(const struct field *field, const char *name) {
    for (size_t count = 1; *name; count++) {
        utf8proc_int32_t character = next_character(&name);
        if (count > LIMIT_NAME_CHARACTERS) {
            return field_refuse(field, "is longer than %d characters.", LIMIT_NAME_CHARACTERS);
        }
        if (character == '{' || character == '}') {
            return field_refuse(field, "cannot hold a brace.");
        }
        if (!is_printable(character)) {
            return field_refuse(field, "holds U+%04X, which is not printable.",
                                (unsigned)character);
        }
    }
    return true;
}

static bool is_reserved(const char *key) {
    return names_find(reserved, key) >= 0 ||
           strncmp(key, metric_prefix, strlen(metric_prefix)) == 0 ||
           strncmp(key, constraint_prefix, strlen(constraint_prefix)) == 0;
}

// A key is marked true if it is allowed once more, and null if it is taken.
static json_t *mark_names(const struct space *space, json_t *mark) {
    json_t *taken = json_object();
    for (size_t i = 0; taken && space && space->named && i < space->count; i++) {
        char *key = parameter_name_key(space->parameters[i].name);
        if (!key || json_object_set_new(taken, key, mark) != 0) {
            json_decref(taken);
            taken = NULL;
        }
        free(key);
    }
    return taken;
}

json_t *parameter_names_begin(const struct space *existing) {
    return mark_names(existing, json_true());
}

json_t *parameter_names_taken(const struct space *space) {
    return mark_names(space, json_null());
}

static bool check_key(const struct field *field, const char *name, const char *key, json_t *taken) {
    if (!key[0]) {
        return field_refuse(field, "cannot be blank.");
    }
    const json_t *known = json_object_get(taken, key);
    if (is_reserved(key) && !known) {
        return field_refuse(field, "cannot be \"%s\", which is kept for a column of the results.",
                            name);
    }
    if (json_is_null(known)) {
        return field_refuse(
            field, "repeats an earlier name: \"%s\". Case and outer spaces do not count.", name);
    }
    return json_object_set_new(taken, key, json_null()) == 0 || FAIL_NO_MEMORY(field->fault);
}

bool parameter_name_read(const struct field *field, json_t *taken, char **name) {
    if (!field_require(field) || !field_copy_text(field, LIMIT_NOTE, name) ||
        !check_characters(field, *name)) {
        return false;
    }
    char *key = parameter_name_key(*name);
    bool ok = key ? check_key(field, *name, key, taken) : FAIL_NO_MEMORY(field->fault);
    free(key);
    return ok;
}
