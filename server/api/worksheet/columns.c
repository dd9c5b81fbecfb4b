#include "core/base/size.h"
#include "server/api/request_limits.h"
#include "server/api/worksheet/headings.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ROWS = 1000000, MOST_COLUMNS = 1000000, MOST_ROWS_ABOVE_HEADER = 50 };

#define REFUSE(...) fault_describe(search->fault, FAULT_INVALID, "bad_worksheet", __VA_ARGS__)

// A row that may be the header, under one delimiter.
struct candidate {
    enum header_verdict verdict;
    size_t likeness; // to a header, among those that are none
    size_t index;
    size_t repeated; // a place whose column has one already, or NO_COLUMN
    char delimiter;
};

struct search {
    struct columns *columns;
    struct meanings meanings;
    const char *text;
    size_t size;
    struct candidate best;
    struct findings *errors;
    struct fault *fault;
};

size_t columns_constraint_place(const struct columns *columns, size_t index) {
    return columns->places[COLUMN_FIRST_PARAMETER + columns->spec->space.count + index];
}

size_t columns_value_place(const struct columns *columns) {
    for (size_t column = COLUMN_VALUE; meaning_is_value(column); column++) {
        if (columns->places[column] != NO_COLUMN) {
            return columns->places[column];
        }
    }
    return NO_COLUMN;
}

const char *columns_heading(const struct columns *columns, size_t place) {
    return cell_unescape(table_cell(&columns->table, columns->header, place));
}

size_t columns_used_at(const struct columns *columns, size_t place) {
    return place < columns->header.count && columns->headings[place].kind == HEADING_USED
               ? columns->headings[place].column
               : NO_COLUMN;
}

bool columns_lack(const struct columns *columns, size_t column) {
    const struct parameter *parameter = meaning_parameter(&columns->spec->space, column);
    return parameter && columns->places[column] == NO_COLUMN && !parameter_is_fixed(parameter);
}

bool columns_have_all_settings(const struct columns *columns) {
    for (size_t i = 0; i < columns->spec->space.count; i++) {
        if (columns_lack(columns, COLUMN_FIRST_PARAMETER + i)) {
            return false;
        }
    }
    return true;
}

static bool loses_a_column(const struct columns *columns) {
    for (size_t place = 0; place < columns->header.count; place++) {
        if (header_loses_column(columns, place)) {
            return true;
        }
    }
    return false;
}

static enum header_verdict judge_places(const struct columns *columns, size_t repeated) {
    const struct space *space = &columns->spec->space;
    const size_t *coordinates = columns->places + COLUMN_FIRST_PARAMETER;
    bool has_value = columns_value_place(columns) != NO_COLUMN;
    bool has_key = columns->places[COLUMN_ID] != NO_COLUMN || columns_have_all_settings(columns);
    if (!has_value || !has_key) {
        return has_value || has_key ? NEAR_MISS : NO_HEADER;
    }
    bool counts_from_one = !space->named && space->count > 1 && coordinates[0] == NO_COLUMN &&
                           coordinates[1] != NO_COLUMN;
    return repeated != NO_COLUMN || counts_from_one || loses_a_column(columns) ? BAD_HEADER
                                                                               : GOOD_HEADER;
}

// Words count, and those that name a column count more.
static size_t measure_likeness(const struct columns *columns) {
    size_t likeness = 1;
    for (size_t place = 0; place < columns->header.count; place++) {
        const char *text = columns_heading(columns, place);
        likeness += text[0] && !isdigit((unsigned char)text[text[0] == '-']);
        likeness += columns->headings[place].column == NO_COLUMN ? 0 : 3;
    }
    return likeness;
}

// Takes this row of the table as the header. False if there is no memory.
static bool try_row(struct search *search, size_t index, struct candidate *candidate) {
    struct columns *columns = search->columns;
    *candidate = (struct candidate){.index = index, .delimiter = columns->table.delimiter};
    columns->header_index = index;
    columns->header = table_row(&columns->table, index);
    free(columns->headings);
    columns->headings = NULL;
    if (columns->header.count < 2 || columns->header.count > MOST_COLUMNS) {
        return true;
    }
    if (!(columns->headings = calloc(columns->header.count, sizeof *columns->headings))) {
        return FAIL_NO_MEMORY(search->fault);
    }
    candidate->repeated = headings_match(columns, &search->meanings);
    candidate->verdict = judge_places(columns, candidate->repeated);
    candidate->likeness = measure_likeness(columns);
    return true;
}

static bool try_rows(struct search *search) {
    size_t count = size_min(table_row_count(&search->columns->table), MOST_ROWS_ABOVE_HEADER + 1);
    for (size_t i = 0; i < count && search->best.verdict < BAD_HEADER; i++) {
        struct candidate candidate;
        if (!try_row(search, i, &candidate)) {
            return false;
        }
        if (candidate.verdict >= BAD_HEADER || candidate.likeness > search->best.likeness) {
            search->best = candidate;
        }
    }
    return true;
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

static bool parse_top(const struct search *search, char delimiter, struct fault *fault) {
    table_free(&search->columns->table);
    return table_parse(&search->columns->table, search->text, search->size, delimiter,
                       MOST_ROWS_ABOVE_HEADER, fault);
}

// The delimiter is the one under which a header appears. False if no row looks like one.
static bool find_header(struct search *search, const char *delimiters) {
    struct fault unreadable;
    bool is_readable = false;
    for (; *delimiters && search->best.verdict < BAD_HEADER; delimiters++) {
        is_readable |= parse_top(search, *delimiters, &unreadable);
        if (!try_rows(search)) {
            return false;
        }
    }
    if (search->best.verdict >= BAD_HEADER) {
        return true;
    }
    if (!is_readable) {
        *search->fault = unreadable;
        return false;
    }
    if (search->best.likeness == 0) {
        header_refuse_absent(search->columns->spec, "", search->fault);
        return false;
    }
    parse_top(search, search->best.delimiter, &unreadable);
    return (search->best.index < table_row_count(&search->columns->table) ||
            FAIL_NO_MEMORY(search->fault)) &&
           try_row(search, search->best.index, &search->best);
}

static bool parse_all(const struct search *search) {
    struct columns *columns = search->columns;
    const struct space *space = &columns->spec->space;
    // Even a row of one cell costs a copy of its trial.
    size_t most_rows =
        size_min(LIMIT_TOLD_NUMBERS / (space->count + space_reading_count(space)), MOST_ROWS);
    size_t most_in_all = columns->header_index + 1 + most_rows;
    table_free(&columns->table);
    return table_parse(&columns->table, search->text, search->size, search->best.delimiter,
                       most_in_all, search->fault) &&
           (table_row_count(&columns->table) <= most_in_all ||
            FAIL(search->fault, FAULT_TOO_LARGE, "too_many_values",
                 "The worksheet has more than %zu rows. Upload it in several parts.", most_rows));
}

static bool check_text(const struct search *search, struct buffer *text) {
    if (strlen(text->data) < text->size) {
        REFUSE("The file is not text. Save it as CSV, and upload that.");
        return false;
    }
    table_unify_line_ends(text);
    if (!strchr(text->data, '\n')) {
        REFUSE("The worksheet needs a header row and, on further lines, the results. curl -d "
               "drops the line ends: use -F file=@sheet.csv or --data-binary.");
        return false;
    }
    return true;
}

// False unless the columns have a header, good or not.
static bool search_text(struct search *search, struct buffer *text) {
    char delimiters[] = ",;\t|";
    search->text = take_stated_delimiter(text->data, delimiters);
    search->size = text->size - (size_t)(search->text - text->data);
    if (!find_header(search, delimiters)) {
        return false;
    }
    if (search->best.verdict != GOOD_HEADER) {
        header_refuse(search->columns, search->best.verdict, search->best.repeated, search->errors,
                      search->fault);
        return true;
    }
    // The headings point into the table, and so are matched again.
    return parse_all(search) && try_row(search, search->best.index, &search->best);
}

enum header_verdict columns_find(struct columns *columns, struct buffer *text,
                                 struct findings *errors, struct fault *fault) {
    struct search search = {.columns = columns, .errors = errors, .fault = fault};
    columns->places = calloc(meaning_count(&columns->spec->space), sizeof *columns->places);
    bool ok = check_text(&search, text) &&
              ((columns->places && meanings_list(&search.meanings, columns->spec)) ||
               FAIL_NO_MEMORY(fault)) &&
              headings_check_stated(columns, &search.meanings, fault) && search_text(&search, text);
    meanings_free(&search.meanings);
    if (ok) {
        return search.best.verdict;
    }
    free(columns->headings);
    columns->headings = NULL;
    return NO_HEADER;
}

void columns_free(struct columns *columns) {
    table_free(&columns->table);
    free(columns->places);
    free(columns->headings);
}
