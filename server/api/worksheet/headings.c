#include "server/api/worksheet/headings.h"

#include "server/api/spec/parameter_name.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST_HEADING = 1024 };

static const char metric_prefix[] = "metrics.";
static const char *const exported_headings[] = {"generation", "worker",    "asked_at", "told_at",
                                                "rank",       "repeat_of", "feasible", NULL};

// NULL unless the text is "metrics.NAME".
static const char *metric_name(const char *text) {
    size_t length = strlen(metric_prefix);
    return strncasecmp(text, metric_prefix, length) == 0 && text[length] ? text + length : NULL;
}

static size_t find_meaning(const struct meanings *meanings, const char *name) {
    char *key = parameter_name_key(name);
    size_t column = key ? meanings_find(meanings, key) : NO_COLUMN;
    free(key);
    return column;
}

bool headings_check_stated(const struct columns *columns, const struct meanings *meanings,
                           struct fault *fault) {
    const char *heading;
    json_t *meaning;
    json_object_foreach(columns->options->columns, heading, meaning) {
        const char *name = json_string_value(meaning);
        if (name && !metric_name(name) && find_meaning(meanings, name) == NO_COLUMN) {
            fault_describe(
                fault, FAULT_INVALID, "invalid_field",
                "\"columns\" gives \"%.100s\" the meaning \"%.100s\", which this session "
                "does not have. Use the name of %s, metrics.NAME, or null.",
                heading, name,
                columns->spec->space.objectives > 0
                    ? "a parameter, an objective or a constraint, id, status, note, replicates.NAME"
                    : "a parameter or a constraint, value, id, status, note, replicates");
            fault_locate(fault, "/columns");
            return false;
        }
    }
    return true;
}

void headings_use(struct columns *columns, size_t place, size_t column) {
    columns->headings[place].kind = HEADING_USED;
    columns->headings[place].column = column;
    if (meaning_is_value(column)) {
        columns->value_counts[column - COLUMN_VALUE]++;
    }
    if (columns->places[column] == NO_COLUMN) {
        columns->places[column] = place;
    }
}

// False if the column has a place already.
static bool claim(struct columns *columns, size_t place, size_t column) {
    if (column == NO_COLUMN || (column == COLUMN_ID && columns->options->ids == IDS_IGNORE)) {
        return true;
    }
    bool is_stated = columns->headings[place].is_stated;
    size_t first = columns->places[column];
    // The user's word goes before a heading's own.
    if (first != NO_COLUMN && columns->headings[first].is_stated && !is_stated) {
        return true;
    }
    headings_use(columns, place, column);
    return first == NO_COLUMN || (is_stated && meaning_is_value(column));
}

static size_t match_stated(struct columns *columns, const struct meanings *meanings, size_t place,
                           const char *key) {
    const json_t *meaning = json_object_get(columns->options->columns, key);
    const char *name = json_string_value(meaning);
    struct heading *heading = &columns->headings[place];
    heading->is_stated = meaning;
    if (name && (heading->metric = metric_name(name))) {
        heading->kind = HEADING_METRIC;
    }
    return name ? find_meaning(meanings, name) : NO_COLUMN;
}

static size_t match_exactly(struct columns *columns, const struct meanings *meanings, size_t place,
                            const char *key) {
    struct heading *heading = &columns->headings[place];
    if ((heading->metric = metric_name(columns_heading(columns, place)))) {
        heading->kind = HEADING_METRIC;
    } else if (!key[0] || names_find(exported_headings, key) >= 0 ||
               (columns->spec->space.objectives > 0 && strcmp(key, "on_front") == 0)) {
        heading->kind = HEADING_OURS;
    }
    return meanings_find(meanings, key);
}

enum pass { STATED, EXACTLY, LOOSELY, PASSES };

// The column that a heading stands for, or NO_COLUMN.
static size_t match_one(struct columns *columns, const struct meanings *meanings, size_t place,
                        enum pass pass) {
    const char *text = columns_heading(columns, place);
    char *key = strlen(text) < LONGEST_HEADING ? parameter_name_key(text) : NULL;
    size_t column = NO_COLUMN;
    if (key && pass == LOOSELY) {
        column = meanings_find_loosely(meanings, key);
        column = heading_has_other_prefix(columns, place, column) ? NO_COLUMN : column;
    } else if (key) {
        column = (pass == STATED ? match_stated : match_exactly)(columns, meanings, place, key);
    }
    free(key);
    return column;
}

size_t headings_match(struct columns *columns, const struct meanings *meanings) {
    for (size_t column = 0; column < meaning_count(&columns->spec->space); column++) {
        columns->places[column] = NO_COLUMN;
    }
    memset(columns->value_counts, 0, sizeof columns->value_counts);
    for (size_t place = 0; place < columns->header.count; place++) {
        columns->headings[place] = (struct heading){
            .kind = columns_heading(columns, place)[0] ? HEADING_OTHER : HEADING_OURS,
            .column = NO_COLUMN};
    }
    size_t repeated = NO_COLUMN;
    for (int pass = columns->options->columns ? STATED : EXACTLY; pass < PASSES; pass++) {
        for (size_t place = 0; place < columns->header.count; place++) {
            const struct heading *heading = &columns->headings[place];
            if (heading->kind == HEADING_OTHER && !heading->is_stated &&
                !claim(columns, place, match_one(columns, meanings, place, (enum pass)pass)) &&
                repeated == NO_COLUMN) {
                repeated = place;
            }
        }
    }
    headings_match_suffixed(columns, meanings);
    return repeated;
}
