#include "server/api/worksheet/columns.h"

#include "core/base/size.h"
#include "server/api/request_limits.h"
#include "server/api/spec/parameter_name.h"
#include "server/api/worksheet/cell.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_ROWS = 1000000,
    MOST_COLUMNS = 1000000,
    MOST_ROWS_ABOVE_HEADER = 50,
    LONGEST_HEADING = 1024,
    AMBIGUOUS = -1
};

static const char metric_prefix[] = "metrics.";
static const char *const plain_headings[] = {"id", "value", "status", "note"};
static const char *const exported_headings[] = {"generation", "worker",     "asked_at",
                                                "told_at",    "replicates", "rank",
                                                "feasible",   "repeat_of",  NULL};

#define REFUSE(...) FAIL(fault, FAULT_INVALID, "bad_worksheet", __VA_ARGS__)

// From the key of a heading to its COLUMN_ number: as it is, and without its spacing.
struct headings {
    json_t *exact;
    json_t *loose;
    const struct space *space;
};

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

static bool add_loose(const struct headings *headings, char *key, size_t column) {
    const json_t *known = json_object_get(headings->loose, squeeze(key));
    bool clashes = known && json_integer_value(known) != (json_int_t)column;
    return !key[0] ||
           json_object_set_new_nocheck(headings->loose, key,
                                       json_integer(clashes ? AMBIGUOUS : (json_int_t)column)) == 0;
}

// "dose (g)" is the dose only if grams are its unit.
static bool add_heading(const struct headings *headings, const char *name, const char *unit,
                        size_t column) {
    char with_unit[LONGEST_HEADING];
    snprintf(with_unit, sizeof with_unit, "%s %s", name, unit ? unit : "");
    char *key = parameter_name_key(name);
    char *unit_key = parameter_name_key(with_unit);
    bool ok = key && unit_key &&
              json_object_set_new(headings->exact, key, json_integer((json_int_t)column)) == 0 &&
              add_loose(headings, key, column) && add_loose(headings, unit_key, column);
    free(key);
    free(unit_key);
    return ok;
}

static bool list_headings(struct headings *headings) {
    const struct space *space = headings->space;
    bool ok = headings->exact && headings->loose;
    for (size_t i = 0; ok && i < COLUMN_FIRST_PARAMETER; i++) {
        ok = add_heading(headings, plain_headings[i], NULL, i);
    }
    for (size_t i = 0; ok && i < space->count; i++) {
        const struct parameter *parameter = &space->parameters[i];
        char label[32];
        snprintf(label, sizeof label, "x[%zu]", i);
        ok = add_heading(headings, space->named ? parameter->name : label, parameter->unit,
                         COLUMN_FIRST_PARAMETER + i);
    }
    for (size_t i = 0; ok && i < space->measured; i++) {
        char label[40];
        snprintf(label, sizeof label, "constraints[%zu]", i);
        ok = add_heading(headings, label, NULL, COLUMN_FIRST_PARAMETER + space->count + i);
    }
    return ok;
}

static size_t column_count(const struct space *space) {
    return COLUMN_FIRST_PARAMETER + space->count + space->measured;
}

size_t columns_constraint_place(const struct columns *columns, const struct space *space,
                                size_t index) {
    return columns->places[COLUMN_FIRST_PARAMETER + space->count + index];
}

const char *columns_heading(const struct columns *columns, size_t place) {
    return cell_unescape(table_cell(&columns->table, columns->header, place));
}

const char *columns_metric_name(const struct columns *columns, size_t place) {
    return columns_heading(columns, place) + strlen(metric_prefix);
}

static enum heading_kind kind_of_unused(const char *heading, const char *key) {
    if (strncasecmp(heading, metric_prefix, strlen(metric_prefix)) == 0 &&
        heading[strlen(metric_prefix)]) {
        return HEADING_METRIC;
    }
    return !key[0] || names_find(exported_headings, key) >= 0 ? HEADING_OURS : HEADING_OTHER;
}

// Returns a place whose column has one already, or NO_COLUMN.
static size_t match(struct columns *columns, const struct headings *headings, bool loosely) {
    size_t repeated = NO_COLUMN;
    for (size_t place = 0; place < columns->header.count; place++) {
        const char *heading = columns_heading(columns, place);
        if (loosely && columns->kinds[place] != HEADING_OTHER) {
            continue;
        }
        if (!heading[0]) {
            columns->kinds[place] = HEADING_OURS;
            continue;
        }
        char *key = strlen(heading) < LONGEST_HEADING ? parameter_name_key(heading) : NULL;
        columns->kinds[place] = key ? kind_of_unused(heading, key) : HEADING_OTHER;
        const json_t *found = key ? json_object_get(loosely ? headings->loose : headings->exact,
                                                    loosely ? squeeze(key) : key)
                                  : NULL;
        if (found && json_integer_value(found) != AMBIGUOUS) {
            size_t *known = &columns->places[json_integer_value(found)];
            repeated = *known == NO_COLUMN ? repeated : place;
            *known = *known == NO_COLUMN ? place : *known;
            columns->kinds[place] = HEADING_USED;
        }
        free(key);
    }
    return repeated;
}

// The first free parameter without a column, or NULL.
static const struct parameter *missing_parameter(const struct columns *columns,
                                                 const struct space *space) {
    for (size_t i = 0; i < space->count; i++) {
        if (columns->places[COLUMN_FIRST_PARAMETER + i] == NO_COLUMN &&
            !parameter_is_fixed(&space->parameters[i])) {
            return &space->parameters[i];
        }
    }
    return NULL;
}

enum verdict { NO_HEADER, NEAR_MISS, BAD_HEADER, GOOD_HEADER };

// Sets the fault for a near miss and a bad header.
static enum verdict judge_row(struct columns *columns, const struct headings *headings,
                              struct fault *fault) {
    const struct space *space = headings->space;
    for (size_t i = 0; i < column_count(space); i++) {
        columns->places[i] = NO_COLUMN;
    }
    size_t repeated = match(columns, headings, false);
    size_t loosely_repeated = match(columns, headings, true);
    repeated = repeated == NO_COLUMN ? loosely_repeated : repeated;
    const struct parameter *missing = missing_parameter(columns, space);
    bool has_value = columns->places[COLUMN_VALUE] != NO_COLUMN;
    bool has_key = columns->places[COLUMN_ID] != NO_COLUMN || !missing;
    unsigned row = columns->header.number;
    if (has_value != has_key) {
        (void)(has_key ? REFUSE("Row %u looks like the header, but has no column \"value\" for the "
                                "results.",
                                row)
                       : REFUSE("Row %u looks like the header, but has no column \"id\", and none "
                                "for \"%s\" either. "
                                "A worksheet needs the ids, or all of the settings.",
                                row, missing->name ? missing->name : "x[0], x[1] and so on"));
        return NEAR_MISS;
    }
    if (!has_value) {
        return NO_HEADER;
    }
    if (repeated != NO_COLUMN) {
        (void)REFUSE("Row %u has two columns for \"%.100s\". Remove or rename one.", row,
                     columns_heading(columns, repeated));
        return BAD_HEADER;
    }
    const size_t *coordinates = columns->places + COLUMN_FIRST_PARAMETER;
    if (!space->named && space->count > 1 && coordinates[0] == NO_COLUMN &&
        coordinates[1] != NO_COLUMN) {
        (void)REFUSE("Row %u has no column x[0]. The coordinates are counted from 0.", row);
        return BAD_HEADER;
    }
    return GOOD_HEADER;
}

static enum verdict find_header(struct columns *columns, const struct headings *headings,
                                struct fault *fault) {
    enum verdict best = NO_HEADER;
    for (size_t i = 0;
         i < table_row_count(&columns->table) && i <= MOST_ROWS_ABOVE_HEADER && best < BAD_HEADER;
         i++) {
        columns->header_index = i;
        columns->header = table_row(&columns->table, i);
        free(columns->kinds);
        if (!(columns->kinds = calloc(columns->header.count, sizeof *columns->kinds))) {
            (void)FAIL_NO_MEMORY(fault);
            return BAD_HEADER;
        }
        enum verdict verdict = columns->header.count > 1 && columns->header.count <= MOST_COLUMNS
                                   ? judge_row(columns, headings, fault)
                                   : NO_HEADER;
        best = verdict > best ? verdict : best;
    }
    return best;
}

// Excel hides a first line such as sep=; and does not count it as a row.
static const char *take_stated_delimiter(const char *text, char *delimiters) {
    const char *line = text + (text[0] == '"');
    if (strncasecmp(line, "sep=", 4) != 0 || !line[4] || line[4] == '\n') {
        return text;
    }
    delimiters[0] = line[4];
    delimiters[1] = '\0';
    return strchrnul(line, '\n') + (strchr(line, '\n') != NULL);
}

// The delimiter is the one under which a header appears.
static bool find_delimiter(struct columns *columns, const struct headings *headings,
                           const char *text, size_t size, const char *delimiters,
                           struct fault *fault) {
    (void)REFUSE("The worksheet has no header row. It needs a column \"value\", and \"id\" or one "
                 "for each parameter.");
    enum verdict verdict = NO_HEADER;
    struct fault unreadable;
    bool is_readable = false;
    for (; *delimiters && verdict < BAD_HEADER; delimiters++) {
        is_readable |= table_parse(&columns->table, text, size, *delimiters, MOST_ROWS_ABOVE_HEADER,
                                   &unreadable);
        verdict = find_header(columns, headings, fault);
        table_free(&columns->table);
    }
    if (verdict < BAD_HEADER && !is_readable) {
        *fault = unreadable;
    }
    return verdict == GOOD_HEADER;
}

static bool parse_with_header(struct columns *columns, const struct headings *headings,
                              struct buffer *text, struct fault *fault) {
    char delimiters[] = ",;\t|";
    const char *start = take_stated_delimiter(text->data, delimiters);
    size_t size = text->size - (size_t)(start - text->data);
    if (!find_delimiter(columns, headings, start, size, delimiters, fault)) {
        return false;
    }
    // Even a row of one cell costs a copy of its trial.
    size_t most_rows = LIMIT_TOLD_NUMBERS / (headings->space->count + headings->space->measured);
    most_rows = size_min(most_rows, MOST_ROWS);
    size_t most_in_all = columns->header_index + 1 + most_rows;
    return table_parse(&columns->table, start, size, columns->table.delimiter, most_in_all,
                       fault) &&
           (table_row_count(&columns->table) <= most_in_all ||
            FAIL(fault, FAULT_TOO_LARGE, "too_many_values",
                 "The worksheet has more than %zu rows. Upload it in several parts.", most_rows));
}

bool columns_find(struct columns *columns, struct buffer *text, const struct space *space,
                  struct fault *fault) {
    *columns = (struct columns){.places = calloc(column_count(space), sizeof *columns->places)};
    if (strlen(text->data) < text->size) {
        return REFUSE("The file is not text. Save it as CSV, and upload that.");
    }
    table_unify_line_ends(text);
    if (!strchr(text->data, '\n')) {
        return REFUSE(
            "The worksheet needs a header row and, on further lines, the results. curl -d "
            "drops the line ends: use -F file=@sheet.csv or --data-binary.");
    }
    struct headings headings = {json_object(), json_object(), space};
    bool ok = ((columns->places && list_headings(&headings)) || FAIL_NO_MEMORY(fault)) &&
              parse_with_header(columns, &headings, text, fault);
    json_decref(headings.exact);
    json_decref(headings.loose);
    return ok;
}

void columns_free(struct columns *columns) {
    table_free(&columns->table);
    free(columns->places);
    free(columns->kinds);
}
