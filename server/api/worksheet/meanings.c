#include "server/api/worksheet/meanings.h"

#include "server/api/spec/parameter_name.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { AMBIGUOUS = -1 };

static const char *const plain_names[] = {[COLUMN_ID] = "id",
                                          [COLUMN_VALUE] = "value",
                                          [COLUMN_STATUS] = "status",
                                          [COLUMN_NOTE] = "note",
                                          [COLUMN_REPLICATES] = "replicates"};

size_t meaning_count(const struct space *space) {
    return COLUMN_FIRST_PARAMETER + space->count + space->measured;
}

size_t meaning_value_count(const struct space *space) {
    return space->objectives > 0 ? space->objectives : 1;
}

bool meaning_is_value(size_t column) {
    return column >= COLUMN_VALUE && column < COLUMN_STATUS;
}

static bool is_replicates(size_t column) {
    return column >= COLUMN_REPLICATES && column < COLUMN_FIRST_PARAMETER;
}

// Numbers are set aside for more objectives than the session may have.
static bool is_spare(const struct space *space, size_t column) {
    size_t count = meaning_value_count(space);
    return (meaning_is_value(column) && column - COLUMN_VALUE >= count) ||
           (is_replicates(column) && column - COLUMN_REPLICATES >= count);
}

const struct parameter *meaning_parameter(const struct space *space, size_t column) {
    return column >= COLUMN_FIRST_PARAMETER && column < COLUMN_FIRST_PARAMETER + space->count
               ? &space->parameters[column - COLUMN_FIRST_PARAMETER]
               : NULL;
}

// NO_COLUMN unless the column is a constraint's.
static size_t constraint_index(const struct space *space, size_t column) {
    size_t first = COLUMN_FIRST_PARAMETER + space->count;
    return column >= first && column < meaning_count(space) ? column - first : NO_COLUMN;
}

bool meaning_is_numeric(const struct space *space, size_t column) {
    const struct parameter *parameter = meaning_parameter(space, column);
    return parameter ? parameter->type < PARAMETER_BOOLEAN
                     : meaning_is_value(column) || constraint_index(space, column) != NO_COLUMN;
}

const char *meaning_name(const struct spec *spec, size_t column, char room[MEANING_NAME_SIZE]) {
    const struct space *space = &spec->space;
    const struct parameter *parameter = meaning_parameter(space, column);
    if (space->objectives > 0 && meaning_is_value(column)) {
        return spec->objectives[column - COLUMN_VALUE].name;
    }
    if (space->objectives > 0 && is_replicates(column)) {
        snprintf(room, MEANING_NAME_SIZE, "replicates.%s",
                 spec->objectives[column - COLUMN_REPLICATES].name);
        return room;
    }
    if (column < COLUMN_FIRST_PARAMETER) {
        return plain_names[column];
    }
    if (parameter) {
        snprintf(room, MEANING_NAME_SIZE, "x[%zu]", column - COLUMN_FIRST_PARAMETER);
        return space->named ? parameter->name : room;
    }
    size_t index = constraint_index(space, column);
    snprintf(room, MEANING_NAME_SIZE, "constraints[%zu]", index);
    return space->named_constraints ? space->named_constraints[index].name : room;
}

const char *meaning_unit(const struct spec *spec, size_t column) {
    const struct space *space = &spec->space;
    const struct parameter *parameter = meaning_parameter(space, column);
    size_t index = constraint_index(space, column);
    const char *unit = parameter ? parameter->unit : NULL;
    if (meaning_is_value(column)) {
        unit = spec->objectives[column - COLUMN_VALUE].unit;
    } else if (index != NO_COLUMN && space->named_constraints) {
        unit = space->named_constraints[index].unit;
    }
    return unit && unit[0] ? unit : NULL;
}

static char *squeeze(char *key) {
    size_t kept = 0;
    for (const char *at = key; *at; at++) {
        if (at[0] == '\xc2' && at[1] == '\xa0') {
            at++;
        } else if (!strchr(" \t\n_-.()[]", *at)) {
            key[kept++] = *at;
        }
    }
    key[kept] = '\0';
    return key;
}

static bool add_loose(const struct meanings *meanings, char *key, size_t column) {
    const json_t *known = json_object_get(meanings->loose, squeeze(key));
    // A parameter may be called "replicates", and then takes that heading over.
    bool clashes = known && json_integer_value(known) != (json_int_t)column &&
                   !is_replicates((size_t)json_integer_value(known));
    return !key[0] ||
           json_object_set_new_nocheck(meanings->loose, key,
                                       json_integer(clashes ? AMBIGUOUS : (json_int_t)column)) == 0;
}

static bool add_name(const struct meanings *meanings, const char *name, const char *unit,
                     size_t column) {
    char with_unit[1024];
    snprintf(with_unit, sizeof with_unit, "%s %s", name, unit ? unit : "");
    char *key = parameter_name_key(name);
    char *unit_key = parameter_name_key(with_unit);
    bool ok = key && unit_key &&
              json_object_set_new(meanings->exact, key, json_integer((json_int_t)column)) == 0 &&
              add_loose(meanings, key, column) && add_loose(meanings, unit_key, column);
    free(key);
    free(unit_key);
    return ok;
}

bool meanings_list(struct meanings *meanings, const struct spec *spec) {
    *meanings = (struct meanings){json_object(), json_object()};
    bool ok = meanings->exact && meanings->loose;
    for (size_t column = 0; ok && column < meaning_count(&spec->space); column++) {
        char room[MEANING_NAME_SIZE];
        ok = is_spare(&spec->space, column) || add_name(meanings, meaning_name(spec, column, room),
                                                        meaning_unit(spec, column), column);
    }
    // These come last, since an objective may be called "replicates" too.
    for (size_t k = 0; ok && k < meaning_value_count(&spec->space); k++) {
        const struct objective *objective = &spec->objectives[k];
        ok = !objective->name ||
             add_name(meanings, objective->name, objective->unit, COLUMN_VALUE + k);
    }
    return ok;
}

void meanings_free(struct meanings *meanings) {
    json_decref(meanings->exact);
    json_decref(meanings->loose);
}

static size_t look_up(const json_t *names, const char *key) {
    const json_t *found = json_object_get(names, key);
    return found && json_integer_value(found) != AMBIGUOUS ? (size_t)json_integer_value(found)
                                                           : NO_COLUMN;
}

size_t meanings_find(const struct meanings *meanings, const char *key) {
    return look_up(meanings->exact, key);
}

size_t meanings_find_loosely(const struct meanings *meanings, char *key) {
    return look_up(meanings->loose, squeeze(key));
}
