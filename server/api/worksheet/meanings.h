// What a worksheet's column can hold, and the names under which a heading may stand for it.
#pragma once

#include "core/session/spec.h"

#include <jansson.h>

#define NO_COLUMN SIZE_MAX

// An objective's index is added to COLUMN_VALUE and to COLUMN_REPLICATES. The parameters follow,
// and then the measured constraints.
enum {
    COLUMN_ID,
    COLUMN_VALUE,
    COLUMN_STATUS = COLUMN_VALUE + SPACE_MAX_OBJECTIVES,
    COLUMN_NOTE,
    COLUMN_REPLICATES,
    COLUMN_FIRST_PARAMETER = COLUMN_REPLICATES + SPACE_MAX_OBJECTIVES
};

// Enough for a prefix and the longest name of an objective.
enum { MEANING_NAME_SIZE = 300 };

// From the folded form of a heading to its COLUMN_ number.
struct meanings {
    json_t *exact;
    json_t *loose; // without spacing and punctuation, and also with the column's own unit
};

// False if there is no memory. Free them even then.
bool meanings_list(struct meanings *meanings, const struct spec *spec);
void meanings_free(struct meanings *meanings);
// These take a folded heading, and give NO_COLUMN unless it means exactly one column.
size_t meanings_find(const struct meanings *meanings, const char *key);
// It squeezes the key, in place.
size_t meanings_find_loosely(const struct meanings *meanings, char *key);

size_t meaning_count(const struct space *space);
// How many values a result has: one for each objective.
size_t meaning_value_count(const struct space *space);
bool meaning_is_value(size_t column);
// A single objective is "value", whatever it is called. `room` is for names that are made up.
const char *meaning_name(const struct spec *spec, size_t column, char room[MEANING_NAME_SIZE]);
// NULL if it has none.
const char *meaning_unit(const struct spec *spec, size_t column);
// NULL unless the column is a parameter's.
const struct parameter *meaning_parameter(const struct space *space, size_t column);
// Whether it holds a value, a numeric setting or a constraint.
bool meaning_is_numeric(const struct space *space, size_t column);
