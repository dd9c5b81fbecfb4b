// Rows such as "Mean" and "SD" under a table. The word alone proves nothing: Max may be the taster.
#include "server/api/worksheet/reading.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum statistic { MEAN, DEVIATION, MINIMUM, MAXIMUM, SUM, UNCHECKED, NO_STATISTIC };

// In lower case, each between spaces.
static const char *const words[] = {
    [MEAN] = " mean means average averages avg ave mittelwert mittel moyenne promedio ",
    [DEVIATION] = " sd std stdev stddev stdevs stdv deviation standard stabw standardabweichung ",
    [MINIMUM] = " min minimum lowest ",
    [MAXIMUM] = " max maximum highest ",
    [SUM] = " sum total totals summe somme ",
    [UNCHECKED] = " median sem se stderr rsd cv variance var range count n ",
};

// What may follow the word, as in "Std. dev." and "Mean value". Anything may after a bracket.
static const char second_words[] = " dev deviation err error value values of result results yield ";

// These mean nothing else, whatever follows.
static const char plain_words[] = " mean average avg median stdev ";

// Copies the letters at the start, as " word ". Returns what follows, from its next letter on.
static const char *take_word(const char *text, char word[32]) {
    size_t length = 0;
    word[0] = ' ';
    for (; length < 28 && (isalpha((unsigned char)*text) || (*text == '.' && length == 1));
         text++) {
        if (*text != '.') {
            word[++length] = (char)tolower((unsigned char)*text);
        }
    }
    memcpy(word + length + 1, " ", 2);
    return text + strspn(text, " .:=_");
}

static enum statistic find_statistic(const char *text) {
    char first[32];
    char second[32];
    const char *rest = take_word(text + strspn(text, "% "), first);
    take_word(rest, second);
    bool is_qualified = rest[0] && !strchr("(%+", rest[0]) && strncmp(rest, "±", strlen("±")) != 0;
    // Samples may be lettered from A to N and beyond.
    if (strcmp(text, "N") == 0) {
        return NO_STATISTIC;
    }
    // A standard by itself is a sample of known content.
    if (is_qualified ? !strstr(second_words, second) && !strstr(plain_words, first)
                     : strcmp(first, " standard ") == 0) {
        return NO_STATISTIC;
    }
    int statistic = MEAN;
    while (statistic < NO_STATISTIC && !strstr(words[statistic], first)) {
        statistic++;
    }
    return (enum statistic)statistic;
}

size_t summaries_find_label(const struct sheet *sheet) {
    for (size_t place = 0; place < sheet->row.count; place++) {
        const char *text = sheet_text(sheet, place);
        if (isalpha((unsigned char)text[strspn(text, "% ")])) {
            return place;
        }
    }
    return NO_COLUMN;
}

struct tally {
    double count, mean, squares, least, most;
};

static void tally_add(struct tally *tally, double value) {
    double step = value - tally->mean;
    tally->least = tally->count == 0 ? value : fmin(tally->least, value);
    tally->most = tally->count == 0 ? value : fmax(tally->most, value);
    tally->mean += step / ++tally->count;
    tally->squares += step * (value - tally->mean);
}

static bool bears_out(const struct tally *tally, enum statistic statistic,
                      const struct cell_number *number) {
    double expected[NO_STATISTIC] = {[MEAN] = tally->mean,
                                     [DEVIATION] = sqrt(tally->squares / (tally->count - 1)),
                                     [MINIMUM] = tally->least,
                                     [MAXIMUM] = tally->most,
                                     [SUM] = tally->mean * tally->count,
                                     [UNCHECKED] = NAN};
    return tally->count >= 2 && number->digits >= 2 &&
           cell_shows_number(number, expected[statistic], number->last_place);
}

// False if the row has no value that is a number. The others get NaN.
static bool read_values(const struct sheet *sheet, struct cell_number *values) {
    bool has_one = false;
    for (size_t k = 0; k < meaning_value_count(sheet->space); k++) {
        const char *text = sheet_text(sheet, sheet_place(sheet, COLUMN_VALUE + k));
        bool is_number = cell_read_measurement(text, &values[k]);
        values[k].value = is_number ? values[k].value : NAN;
        has_one |= is_number;
    }
    return has_one;
}

// Adds an experiment to the tallies, or holds a statistic against them. Returns how much it proves.
static int weigh_row(const struct sheet *sheet, enum statistic statistic,
                     const struct cell_number *values, struct tally *tallies) {
    bool is_borne_out = false;
    for (size_t k = 0; k < meaning_value_count(sheet->space); k++) {
        if (statistic != NO_STATISTIC) {
            is_borne_out |= bears_out(&tallies[k], statistic, &values[k]);
        } else if (!isnan(values[k].value)) {
            tally_add(&tallies[k], values[k].value);
        }
    }
    // A real row may tie with the best or the worst, so one such proof is not enough.
    int weight = statistic == MINIMUM || statistic == MAXIMUM ? 1 : 2;
    return is_borne_out ? weight : 0;
}

// A column holds labels if the arithmetic bears its words out, or if it leads the row and has only
// numbers and codes such as "E3" otherwise.
static bool holds_labels(struct sheet sheet, size_t place) {
    const struct table *table = &sheet.columns.table;
    struct tally tallies[SPACE_MAX_OBJECTIVES] = {0};
    bool has_experiments = false;
    bool has_names = false;
    bool is_numbered = false;
    int proofs = 0;
    for (size_t i = sheet.columns.header_index + 1; i < table_row_count(table); i++) {
        sheet.row = table_row(table, i);
        const char *text = sheet_text(&sheet, place);
        enum statistic statistic = find_statistic(text);
        struct cell_number values[SPACE_MAX_OBJECTIVES] = {0};
        if (!read_values(&sheet, values)) {
            continue;
        }
        if (statistic == NO_STATISTIC) {
            has_experiments = true;
            is_numbered |= strpbrk(text, "0123456789") != NULL;
            has_names |= text[0] && text[1] && !strpbrk(text, "0123456789");
        } else if (!has_experiments) {
            return false;
        }
        proofs += weigh_row(&sheet, statistic, values, tallies);
    }
    return proofs >= 2 || (!has_names && (is_numbered || place == 0));
}

static bool lacks_setting(const struct sheet *sheet) {
    for (size_t i = 0; i < sheet->space->count; i++) {
        if (!sheet_text(sheet, sheet_place(sheet, COLUMN_FIRST_PARAMETER + i))[0] &&
            !parameter_is_fixed(&sheet->space->parameters[i])) {
            return true;
        }
    }
    return false;
}

bool summaries_is_one(struct reading *reading) {
    const struct sheet *sheet = &reading->sheet;
    size_t place = summaries_find_label(sheet);
    uint64_t id;
    if (place == NO_COLUMN || find_statistic(sheet_text(sheet, place)) == NO_STATISTIC ||
        sheet_read_id(sheet, &id) || replicates_are_blank(sheet)) {
        return false;
    }
    size_t column = columns_used_at(&sheet->columns, place);
    bool is_first = true;
    for (size_t before = 0; is_first && before < place; before++) {
        is_first = !sheet_text(sheet, before)[0];
    }
    bool is_choice =
        meaning_parameter(sheet->space, column) && !meaning_is_numeric(sheet->space, column);
    if (is_choice && sheet_find_choice(sheet, column - COLUMN_FIRST_PARAMETER, NAN) >= 0) {
        return false;
    }
    // Such rows could be no experiment anyway.
    if (column == COLUMN_ID ||
        (is_first && (lacks_setting(sheet) || meaning_is_numeric(sheet->space, column)))) {
        return !meaning_is_value(column);
    }
    if (!reading->summaries.is_examined) {
        reading->summaries.is_examined = true;
        reading->summaries.place = place;
        reading->summaries.holds_labels = holds_labels(*sheet, place);
    }
    return reading->summaries.place == place && reading->summaries.holds_labels;
}
