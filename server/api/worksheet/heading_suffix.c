// Headings that go on after a column's name, with a unit, a replicate's number, or both.
#include "server/api/spec/parameter_name.h"
#include "server/api/worksheet/headings.h"
#include "server/api/worksheet/units.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// These bound the work on a row that is no header at all.
enum { LONGEST = 200, MOST_CUTS = 8, MOST_PLACES = 2000 };
#define SPACING " \n_-.#"

static const char *const replicate_words[] = {"replicate", "repeat", "rep", "run", "r", NULL};

static size_t word_length(const char *text) {
    for (const char *const *word = replicate_words; *word; word++) {
        if (strncmp(text, *word, strlen(*word)) == 0) {
            return strlen(*word);
        }
    }
    return 0;
}

// Reads a start such as " 2", "_rep2" or " (run 2)". Returns what follows, or NULL.
static const char *read_replicate(const char *text, unsigned *number) {
    // pandas renames the second of two equal headings to "value.1".
    bool counts_from_zero = text[0] == '.';
    text += strspn(text, SPACING);
    bool is_bracketed = text[0] == '(' || text[0] == '[';
    text += is_bracketed;
    text += word_length(text);
    text += strspn(text, SPACING);
    size_t digits = strspn(text, "0123456789");
    if (digits < 1 || digits > 3 || (is_bracketed && text[digits] != ')' && text[digits] != ']')) {
        return NULL;
    }
    *number = (unsigned)strtoul(text, NULL, 10) + counts_from_zero;
    return *number > 0 ? text + digits + is_bracketed : NULL;
}

// Takes a replicate's number off either end of the suffix, in place. 0 if it has none.
static unsigned take_replicate(char *suffix) {
    unsigned number = 0;
    const char *rest = read_replicate(suffix, &number);
    if (rest) {
        memmove(suffix, rest, strlen(rest) + 1);
        return number;
    }
    for (char *at = suffix; *at; at++) {
        if (strchr(" _.", *at) && (rest = read_replicate(at, &number)) && !*rest) {
            *at = '\0';
            return number;
        }
    }
    return 0;
}

// False if the suffix is no unit, as in "time of day".
static bool judge_unit(const struct spec *spec, const char *suffix, struct heading *heading) {
    const char *own = meaning_unit(spec, heading->column);
    const char *unit = suffix + strspn(suffix, " \n_/,");
    unit += strncmp(unit, "in ", 3) == 0 ? 3 : 0;
    if (!unit[0] || (own && units_are_same(own, unit))) {
        heading->fit = UNIT_FITS;
        return true;
    }
    heading->fit = own ? UNIT_DIFFERS : UNIT_UNCHECKED;
    // "value min" is a minimum.
    bool is_result = !meaning_parameter(&spec->space, heading->column);
    return unit_is_bracketed(unit) || (is_result ? units_are_same(unit, "%") : unit_is_known(unit));
}

static bool read_suffix(const struct spec *spec, size_t column, const char *suffix,
                        struct heading *heading) {
    if (!meaning_is_numeric(&spec->space, column) && !meaning_parameter(&spec->space, column)) {
        return false;
    }
    char rest[LONGEST];
    snprintf(rest, sizeof rest, "%s", suffix);
    struct heading found = {.kind = HEADING_OTHER, .column = column, .is_guessed = true};
    // A unit may have digits of its own, as m2 has.
    bool is_own_unit = judge_unit(spec, rest, &found) && found.fit == UNIT_FITS;
    found.replicate = meaning_is_value(column) && !is_own_unit ? take_replicate(rest) : 0;
    if (!judge_unit(spec, rest, &found)) {
        return false;
    }
    *heading = found;
    return true;
}

static size_t find_name(const struct meanings *meanings, const char *start, size_t size) {
    char name[LONGEST];
    snprintf(name, sizeof name, "%.*s", (int)size, start);
    size_t column = meanings_find(meanings, name);
    return column == NO_COLUMN ? meanings_find_loosely(meanings, name) : column;
}

static bool may_end_name(const char *at) {
    return !strchr(" \n_([/,", at[-1]) &&
           (strchr(SPACING "([/,%", at[0]) ||
            (isdigit((unsigned char)at[0]) && !isdigit((unsigned char)at[-1])));
}

// The shortest name goes first: a longer one may have swallowed its unit, or a number.
static void guess(const struct spec *spec, const struct meanings *meanings, const char *key,
                  struct heading *heading) {
    size_t length = strlen(key);
    if (key[0] == '%') {
        read_suffix(spec, find_name(meanings, key + 1, length - 1), "%", heading);
        return;
    }
    for (size_t cut = 1, cuts = 0; cut < length && cuts < MOST_CUTS; cut++) {
        if (may_end_name(key + cut)) {
            cuts++;
            if (read_suffix(spec, find_name(meanings, key, cut), key + cut, heading)) {
                return;
            }
        }
    }
}

static bool is_candidate(const struct heading *heading) {
    return heading->is_guessed && heading->fit != UNIT_DIFFERS;
}

// Of two that could be meant, neither is taken.
static void take_unnumbered(struct columns *columns) {
    const struct heading *headings = columns->headings;
    for (size_t place = 0; place < columns->header.count; place++) {
        size_t column = headings[place].column;
        if (!is_candidate(&headings[place]) || headings[place].replicate ||
            columns->places[column] != NO_COLUMN) {
            continue;
        }
        size_t rivals = 0;
        for (size_t other = 0; other < columns->header.count; other++) {
            rivals += other != place && is_candidate(&headings[other]) &&
                      headings[other].column == column && !headings[other].replicate &&
                      headings[other].fit <= headings[place].fit;
        }
        if (rivals == 0) {
            headings_use(columns, place, column);
        }
    }
}

static bool is_replicate_of(const struct heading *heading, size_t column) {
    return is_candidate(heading) && heading->replicate && heading->column == column;
}

// Replicates count up without a gap. "yield 24" and "yield 48" are something else, and a plain
// "value" beside "value 1" is their summary.
static void take_replicates(struct columns *columns, size_t column) {
    size_t first = columns->places[column];
    size_t expected = columns->value_counts[column - COLUMN_VALUE] + 1;
    bool is_run = first == NO_COLUMN || !columns->headings[first].is_stated;
    for (size_t place = 0; is_run && place < columns->header.count; place++) {
        const struct heading *heading = &columns->headings[place];
        is_run = !is_replicate_of(heading, column) || heading->replicate == expected++;
    }
    for (size_t place = 0; is_run && place < columns->header.count; place++) {
        if (is_replicate_of(&columns->headings[place], column)) {
            headings_use(columns, place, column);
        }
    }
}

bool heading_has_other_prefix(const struct columns *columns, size_t place, size_t column) {
    char room[MEANING_NAME_SIZE];
    const char *unit = column == NO_COLUMN ? NULL : meaning_unit(columns->spec, column);
    // The letters may belong to the name, as in "MW power".
    return unit && unit_prefix_differs(unit, columns_heading(columns, place)) &&
           !unit_prefix_differs(unit, meaning_name(columns->spec, column, room));
}

void headings_match_suffixed(struct columns *columns, const struct meanings *meanings) {
    if (columns->header.count > MOST_PLACES) {
        return;
    }
    for (size_t place = 0; place < columns->header.count; place++) {
        struct heading *heading = &columns->headings[place];
        const char *text = columns_heading(columns, place);
        bool is_open = heading->kind == HEADING_OTHER && !heading->is_stated;
        char *key = is_open && strlen(text) < LONGEST ? parameter_name_key(text) : NULL;
        if (key) {
            guess(columns->spec, meanings, key, heading);
        }
        if (heading->is_guessed && heading_has_other_prefix(columns, place, heading->column)) {
            heading->fit = UNIT_DIFFERS;
        }
        free(key);
    }
    take_unnumbered(columns);
    for (size_t k = 0; k < meaning_value_count(&columns->spec->space); k++) {
        take_replicates(columns, COLUMN_VALUE + k);
    }
}
