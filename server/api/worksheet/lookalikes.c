// Headings that are not read, but may be meant for a parameter, as "Temp (°C)" for "Temperature".
#include "core/base/size.h"
#include "server/api/codec/names.h"
#include "server/api/spec/parameter_name.h"
#include "server/api/worksheet/headings.h"
#include "server/api/worksheet/units.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST = NAMES_LONGEST_COMPARED, SHORTEST_STEM = 3, LETTERS_PER_TYPO = 4, MOST_TYPOS = 2 };
#define UNIT_STARTS "([/,"
#define WORD_ENDS " \n_-.)]" UNIT_STARTS

static bool resembles(const char *text, size_t size, const char *name) {
    size_t length = strlen(name);
    size_t shorter = size_min(size, length);
    if (shorter == 0) {
        return false;
    }
    if ((shorter >= SHORTEST_STEM || size == length) && strncmp(text, name, shorter) == 0) {
        return true;
    }
    size_t allowed = size_min(length / LETTERS_PER_TYPO, MOST_TYPOS);
    return size < LONGEST && length < LONGEST && size + length - 2 * shorter <= allowed &&
           names_distance(text, size, name, length) <= allowed;
}

// All that stands before the unit is compared, and then each of its words.
static bool has_name(const char *key, const char *name) {
    const char *end = key + strcspn(key, UNIT_STARTS);
    while (end > key && end[-1] == ' ') {
        end--;
    }
    bool is_alike = resembles(key, (size_t)(end - key), name);
    while (!is_alike && key < end) {
        size_t size = strcspn(key, WORD_ENDS);
        is_alike = resembles(key, size, name);
        key += size + strspn(key + size, WORD_ENDS);
    }
    return is_alike;
}

static bool has_unit(const char *heading, const char *unit) {
    const char *start = strpbrk(heading, UNIT_STARTS);
    return unit && start && units_are_same(unit, start + 1);
}

const struct parameter *lookalikes_find(const struct columns *columns, size_t place) {
    const struct space *space = &columns->spec->space;
    const struct heading *heading = &columns->headings[place];
    const char *text = columns_heading(columns, place);
    // One that has a column of its own in mind is second to another place, not misspelt.
    bool is_open = space->named && heading->kind == HEADING_OTHER && !heading->is_stated &&
                   (heading->column == NO_COLUMN || columns->places[heading->column] == NO_COLUMN);
    char *key = is_open && strlen(text) < 2 * (size_t)LONGEST ? parameter_name_key(text) : NULL;
    const struct parameter *by_name = NULL;
    const struct parameter *by_unit = NULL;
    for (size_t i = 0; key && !by_name && i < space->count; i++) {
        const struct parameter *parameter = &space->parameters[i];
        if (columns->places[COLUMN_FIRST_PARAMETER + i] == NO_COLUMN) {
            char *name = parameter_name_key(parameter->name);
            by_name = name && has_name(key, name) ? parameter : NULL;
            by_unit = !by_unit && has_unit(text, parameter->unit) ? parameter : by_unit;
            free(name);
        }
    }
    free(key);
    return by_name ? by_name : by_unit;
}
