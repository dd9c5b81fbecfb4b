// Saying what is wrong with a header, and what to do about it.
#include "server/api/spec/parameter_name.h"
#include "server/api/worksheet/headings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define REFUSE(...) fault_describe(fault, FAULT_INVALID, "bad_worksheet", __VA_ARGS__)

enum { ADVICE_SIZE = 400, MOST_LOOKALIKE_PLACES = 200 };

// The place that would hold the column but for its unit, or NO_COLUMN.
static size_t find_other_unit(const struct columns *columns, size_t column) {
    for (size_t place = 0; place < columns->header.count; place++) {
        if (columns->headings[place].fit == UNIT_DIFFERS &&
            columns->headings[place].column == column) {
            return place;
        }
    }
    return NO_COLUMN;
}

static void describe_other_unit(const struct columns *columns, size_t place,
                                char text[ADVICE_SIZE]) {
    snprintf(text, ADVICE_SIZE,
             "The column \"%.80s\" is not read, because the session's unit is %.40s. Convert it, "
             "or, if that is the same unit, say so with ?columns=.",
             columns_heading(columns, place),
             meaning_unit(columns->spec, columns->headings[place].column));
}

// The result is most often the last column.
static const char *last_unused_heading(const struct columns *columns) {
    for (size_t place = columns->header.count; place-- > 0;) {
        if (columns->headings[place].kind == HEADING_OTHER) {
            return columns_heading(columns, place);
        }
    }
    return "Yield";
}

static void advise(const struct columns *columns, size_t column, char text[ADVICE_SIZE]) {
    char room[MEANING_NAME_SIZE];
    const char *objective = columns->spec->objectives[0].name;
    size_t place = find_other_unit(columns, column);
    if (place != NO_COLUMN) {
        describe_other_unit(columns, place, text);
    } else if (column != COLUMN_VALUE || columns->spec->space.objectives > 0) {
        snprintf(text, ADVICE_SIZE, "Say which column it is with ?columns={\"HEADING\":\"%.80s\"}.",
                 meaning_name(columns->spec, column, room));
    } else {
        snprintf(text, ADVICE_SIZE,
                 "Say which column it is, as in ?columns={\"%.80s\":\"value\"}, or %s%.80s%s.",
                 last_unused_heading(columns),
                 objective ? "head it with the objective's name, \""
                           : "give the session's objective its name, in \"objectives",
                 objective ? objective : "", "\"");
    }
}

// The first objective that has no place, or NO_COLUMN.
static size_t find_missing_value(const struct columns *columns) {
    for (size_t k = 0; k < meaning_value_count(&columns->spec->space); k++) {
        if (columns->value_counts[k] == 0) {
            return COLUMN_VALUE + k;
        }
    }
    return NO_COLUMN;
}

// With several objectives, the heading "value" does not say which one it is.
static bool is_unnamed_value(const struct columns *columns, size_t place) {
    const struct heading *heading = &columns->headings[place];
    return columns->spec->space.objectives > 0 && heading->kind == HEADING_OTHER &&
           !heading->is_stated && strcasecmp(columns_heading(columns, place), "value") == 0;
}

static void describe_unnamed_value(const struct columns *columns, char text[ADVICE_SIZE]) {
    char room[MEANING_NAME_SIZE];
    size_t missing = find_missing_value(columns);
    snprintf(text, ADVICE_SIZE,
             "The column \"value\" is not read, because the session has several objectives. Head "
             "it with the name of one, or say which it is, as in ?columns={\"value\":\"%.80s\"}.",
             meaning_name(columns->spec, missing == NO_COLUMN ? COLUMN_VALUE : missing, room));
}

static void list_missing(const struct columns *columns, size_t column, struct findings *errors) {
    char room[MEANING_NAME_SIZE];
    char advice[ADVICE_SIZE];
    size_t place = find_other_unit(columns, column);
    struct finding finding = {.code = "missing_column", .row = columns->header.number};
    if (place != NO_COLUMN) {
        finding.code = "other_unit";
        finding.column = columns_heading(columns, place);
    }
    advise(columns, column, advice);
    if (column == COLUMN_VALUE && columns->spec->space.objectives == 0) {
        findings_add(errors, finding, "There is no column for the results. %s", advice);
        return;
    }
    findings_add(errors, finding, "There is no column for \"%.80s\". %s",
                 meaning_name(columns->spec, column, room), advice);
}

// Returns the first, or NO_COLUMN.
static size_t list_all_missing(const struct columns *columns, struct findings *errors) {
    size_t first = NO_COLUMN;
    size_t values = meaning_value_count(&columns->spec->space);
    bool lacks_values = columns_value_place(columns) == NO_COLUMN;
    for (size_t column = 0;
         column < meaning_count(&columns->spec->space) && errors->count < MOST_FINDINGS_OF_A_CODE;
         column++) {
        bool is_missing = meaning_is_value(column) ? lacks_values && column - COLUMN_VALUE < values
                                                   : columns->places[COLUMN_ID] == NO_COLUMN &&
                                                         columns_lack(columns, column);
        if (is_missing) {
            list_missing(columns, column, errors);
            first = first == NO_COLUMN ? column : first;
        }
    }
    return first;
}

void header_refuse_absent(const struct spec *spec, const char *advice, struct fault *fault) {
    REFUSE("The worksheet has no header row. It needs a column %s, and \"id\" or one for each "
           "parameter.%s%s",
           spec->space.objectives > 0 ? "with the name of an objective" : "\"value\"",
           advice[0] ? " " : "", advice);
}

static void refuse_missing(const struct columns *columns, enum header_verdict verdict,
                           struct findings *errors, struct fault *fault) {
    size_t column = list_all_missing(columns, errors);
    const struct parameter *parameter = meaning_parameter(&columns->spec->space, column);
    unsigned row = columns->header.number;
    char advice[ADVICE_SIZE];
    advise(columns, column, advice);
    if (verdict == NO_HEADER) {
        header_refuse_absent(columns->spec, advice, fault);
    } else if (!parameter && columns->spec->space.objectives > 0) {
        REFUSE("Row %u looks like the header, but has no column for any of the objectives. %s", row,
               advice);
    } else if (!parameter) {
        REFUSE("Row %u looks like the header, but has no column \"value\" for the results. %s", row,
               advice);
    } else {
        REFUSE("Row %u looks like the header, but has no column \"id\", and none for \"%s\" "
               "either. A worksheet needs the ids, or all of the settings. %s",
               row, parameter->name ? parameter->name : "x[0], x[1] and so on", advice);
    }
}

bool header_loses_column(const struct columns *columns, size_t place) {
    const struct heading *heading = &columns->headings[place];
    if (is_unnamed_value(columns, place)) {
        return find_missing_value(columns) != NO_COLUMN;
    }
    // A sheet that lacks its only value is refused for that.
    bool is_one_of_several =
        columns->spec->space.objectives > 0 && meaning_is_value(heading->column);
    return heading->fit == UNIT_DIFFERS && columns->places[heading->column] == NO_COLUMN &&
           (is_one_of_several || meaning_parameter(&columns->spec->space, heading->column));
}

// Without such a column, the results would be stored under settings that were not the ones used, or
// without some of their readings. False if there is none.
static bool refuse_lost_columns(const struct columns *columns, struct findings *errors,
                                struct fault *fault) {
    bool has_one = false;
    for (size_t place = 0; place < columns->header.count; place++) {
        if (!header_loses_column(columns, place)) {
            continue;
        }
        char text[ADVICE_SIZE];
        struct finding finding = {.code = "other_unit",
                                  .row = columns->header.number,
                                  .column = columns_heading(columns, place)};
        if (is_unnamed_value(columns, place)) {
            finding.code = "value_column";
            describe_unnamed_value(columns, text);
        } else {
            describe_other_unit(columns, place, text);
        }
        findings_add(errors, finding, "%s", text);
        if (!has_one) {
            REFUSE("%s To %s, give it the meaning null there.", text,
                   meaning_parameter(&columns->spec->space, columns->headings[place].column)
                       ? "keep the settings as asked"
                       : "leave it out");
            fault_locate(fault, "%s", finding.column);
            fault->row = finding.row;
        }
        has_one = true;
    }
    return has_one;
}

static void refuse_repeated(const struct columns *columns, size_t place, struct fault *fault) {
    size_t column = columns->headings[place].column;
    char room[MEANING_NAME_SIZE];
    char advice[ADVICE_SIZE] = "";
    if (meaning_is_value(column)) {
        snprintf(
            advice, sizeof advice,
            " If they are replicates, give their headings the meaning \"%.80s\" with ?columns=.",
            meaning_name(columns->spec, column, room));
    }
    REFUSE("Row %u has two columns for \"%.100s\". Remove or rename one.%s", columns->header.number,
           columns_heading(columns, place), advice);
}

void header_refuse(const struct columns *columns, enum header_verdict verdict, size_t repeated,
                   struct findings *errors, struct fault *fault) {
    struct finding finding = {.code = "missing_column", .row = columns->header.number};
    // A sheet that is made for one value is best told so.
    bool lacks_objectives = columns->spec->space.objectives > 0 && verdict == NEAR_MISS &&
                            columns_value_place(columns) == NO_COLUMN;
    if (lacks_objectives && refuse_lost_columns(columns, errors, fault)) {
        return;
    }
    if (verdict < BAD_HEADER) {
        refuse_missing(columns, verdict, errors, fault);
        return;
    }
    if (repeated == NO_COLUMN && refuse_lost_columns(columns, errors, fault)) {
        return;
    }
    if (repeated == NO_COLUMN) {
        REFUSE("Row %zu has no column x[0]. The coordinates are counted from 0.", finding.row);
    } else {
        finding.code = "repeated_column";
        finding.column = columns_heading(columns, repeated);
        refuse_repeated(columns, repeated, fault);
    }
    findings_add(errors, finding, "%s", fault->detail);
}

static void warn_of_heading(const struct columns *columns, size_t place,
                            struct findings *warnings) {
    const struct heading *heading = &columns->headings[place];
    const struct parameter *parameter = meaning_parameter(&columns->spec->space, heading->column);
    struct finding finding = {.row = columns->header.number,
                              .column = columns_heading(columns, place)};
    char text[ADVICE_SIZE];
    if (heading->fit == UNIT_DIFFERS &&
        (columns->places[heading->column] == NO_COLUMN || heading->replicate)) {
        finding.code = "other_unit";
        describe_other_unit(columns, place, text);
        findings_add(warnings, finding, "%s", text);
    } else if (heading->fit == UNIT_UNCHECKED && heading->kind == HEADING_USED && parameter) {
        finding.code = "unchecked_unit";
        findings_add(warnings, finding,
                     "The column \"%.80s\" is read as \"%s\", which has no unit in the session. "
                     "Check that its limits are in the same unit.",
                     finding.column, meaning_name(columns->spec, heading->column, text));
    } else if (heading->replicate && heading->kind != HEADING_USED) {
        finding.code = "unread_replicate";
        findings_add(
            warnings, finding,
            "The column \"%.80s\" is not read, since the result's columns do not count up from the "
            "first. If it is a replicate, give all of them the meaning \"%.80s\" with ?columns=.",
            finding.column, meaning_name(columns->spec, heading->column, text));
    } else if (is_unnamed_value(columns, place)) {
        finding.code = "value_column";
        describe_unnamed_value(columns, text);
        findings_add(warnings, finding, "%s", text);
    }
}

static void warn_of_lookalike(const struct columns *columns, size_t place,
                              struct findings *warnings) {
    const struct parameter *parameter = lookalikes_find(columns, place);
    if (parameter) {
        struct finding finding = {.code = "similar_heading",
                                  .row = columns->header.number,
                                  .column = columns_heading(columns, place)};
        findings_add(warnings, finding,
                     "The column \"%.80s\" is not read, but looks like \"%.80s\", which is taken "
                     "as asked. If it holds that setting, say so with ?columns=.",
                     finding.column, parameter->name);
    }
}

static void warn_of_absent_headings(const struct columns *columns, struct findings *warnings) {
    json_t *absent = json_copy(columns->options->columns);
    for (size_t place = 0; absent && place < columns->header.count; place++) {
        char *key = columns->headings[place].is_stated
                        ? parameter_name_key(columns_heading(columns, place))
                        : NULL;
        json_object_del(absent, key);
        free(key);
    }
    const char *heading;
    json_t *meaning;
    json_object_foreach(absent, heading, meaning) {
        findings_add(warnings, (struct finding){.code = "unknown_heading", .column = heading},
                     "\"columns\" names the heading \"%.80s\", which the sheet does not have.",
                     heading);
    }
    json_decref(absent);
}

// Its readings may come in another sheet, or its heading may be misspelt.
static void warn_of_missing_values(const struct columns *columns, struct findings *warnings) {
    for (size_t k = 0; k < columns->spec->space.objectives; k++) {
        if (columns->value_counts[k] == 0 && columns->places[COLUMN_REPLICATES + k] == NO_COLUMN) {
            list_missing(columns, COLUMN_VALUE + k, warnings);
        }
    }
}

void header_warn(const struct columns *columns, struct findings *warnings) {
    for (size_t place = 0; place < columns->header.count; place++) {
        size_t before = warnings->count;
        warn_of_heading(columns, place, warnings);
        if (warnings->count == before && place < MOST_LOOKALIKE_PLACES) {
            warn_of_lookalike(columns, place, warnings);
        }
    }
    warn_of_missing_values(columns, warnings);
    warn_of_absent_headings(columns, warnings);
}
