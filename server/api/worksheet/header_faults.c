// Saying what is wrong with a header, and what to do about it.
#include "server/api/spec/parameter_name.h"
#include "server/api/worksheet/headings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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
    } else if (column != COLUMN_VALUE) {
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
    if (column == COLUMN_VALUE) {
        findings_add(errors, finding, "There is no column for the results. %s", advice);
        return;
    }
    findings_add(errors, finding, "There is no column for \"%.80s\". %s",
                 meaning_name(columns->spec, column, room), advice);
}

// Returns the first, or NO_COLUMN.
static size_t list_all_missing(const struct columns *columns, struct findings *errors) {
    size_t first = NO_COLUMN;
    for (size_t column = 0;
         column < meaning_count(&columns->spec->space) && errors->count < MOST_FINDINGS_OF_A_CODE;
         column++) {
        bool is_missing = column == COLUMN_VALUE ? columns->value_count == 0
                                                 : columns->places[COLUMN_ID] == NO_COLUMN &&
                                                       columns_lack(columns, column);
        if (is_missing) {
            list_missing(columns, column, errors);
            first = first == NO_COLUMN ? column : first;
        }
    }
    return first;
}

static void refuse_missing(const struct columns *columns, enum header_verdict verdict,
                           struct findings *errors, struct fault *fault) {
    size_t column = list_all_missing(columns, errors);
    const struct parameter *parameter = meaning_parameter(&columns->spec->space, column);
    unsigned row = columns->header.number;
    char advice[ADVICE_SIZE];
    advise(columns, column, advice);
    if (verdict == NO_HEADER) {
        REFUSE("The worksheet has no header row. It needs a column \"value\", and \"id\" or one "
               "for each parameter. %s",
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

bool header_loses_setting(const struct columns *columns, size_t place) {
    const struct heading *heading = &columns->headings[place];
    return heading->fit == UNIT_DIFFERS && columns->places[heading->column] == NO_COLUMN &&
           meaning_parameter(&columns->spec->space, heading->column);
}

// Without such a column, the results would be stored under settings that were not the ones used.
// False if there is none.
static bool refuse_other_units(const struct columns *columns, struct findings *errors,
                               struct fault *fault) {
    bool has_one = false;
    for (size_t place = 0; place < columns->header.count; place++) {
        if (!header_loses_setting(columns, place)) {
            continue;
        }
        char text[ADVICE_SIZE];
        struct finding finding = {.code = "other_unit",
                                  .row = columns->header.number,
                                  .column = columns_heading(columns, place)};
        describe_other_unit(columns, place, text);
        findings_add(errors, finding, "%s", text);
        if (!has_one) {
            REFUSE("%s To keep the settings as asked, give it the meaning null there.", text);
            fault_locate(fault, "%s", finding.column);
            fault->row = finding.row;
        }
        has_one = true;
    }
    return has_one;
}

void header_refuse(const struct columns *columns, enum header_verdict verdict, size_t repeated,
                   struct findings *errors, struct fault *fault) {
    struct finding finding = {.code = "missing_column", .row = columns->header.number};
    if (verdict < BAD_HEADER) {
        refuse_missing(columns, verdict, errors, fault);
        return;
    }
    if (repeated == NO_COLUMN && refuse_other_units(columns, errors, fault)) {
        return;
    }
    if (repeated == NO_COLUMN) {
        REFUSE("Row %zu has no column x[0]. The coordinates are counted from 0.", finding.row);
    } else {
        finding.code = "repeated_column";
        finding.column = columns_heading(columns, repeated);
        REFUSE("Row %zu has two columns for \"%.100s\". Remove or rename one.%s", finding.row,
               finding.column,
               columns->headings[repeated].column == COLUMN_VALUE
                   ? " If they are replicates, give their headings the meaning \"value\" with "
                     "?columns=."
                   : "");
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
            "first. If it is a replicate, give all of them the meaning \"value\" with ?columns=.",
            finding.column);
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

void header_warn(const struct columns *columns, struct findings *warnings) {
    for (size_t place = 0; place < columns->header.count; place++) {
        size_t before = warnings->count;
        warn_of_heading(columns, place, warnings);
        if (warnings->count == before && place < MOST_LOOKALIKE_PLACES) {
            warn_of_lookalike(columns, place, warnings);
        }
    }
    warn_of_absent_headings(columns, warnings);
}
