#include "server/api/workbook/number_style.h"

#include "server/api/codec/number.h"
#include "server/api/worksheet/cell.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
    SECONDS_PER_DAY = 86400,
    WIDEST_PADDING = 30,
    // Day numbers in the 1900 system, which takes that year for a leap year.
    DAY_OF_1970 = 25569,
    DAY_OF_1904 = 1462,
    FALSE_LEAP_DAY = 60,
    DAY_OF_10000 = 2958466,
};

struct number_style number_style_of_id(uint32_t id) {
    // Those above 22 are mostly the East Asian and Thai ones.
    static const struct {
        uint32_t first, last;
        enum number_kind kind;
    } built_in[] = {{9, 10, NUMBER_PERCENT},  {14, 17, NUMBER_DATE}, {18, 21, NUMBER_TIME},
                    {22, 22, NUMBER_DATE},    {27, 31, NUMBER_DATE}, {32, 33, NUMBER_TIME},
                    {34, 36, NUMBER_DATE},    {45, 47, NUMBER_TIME}, {50, 58, NUMBER_DATE},
                    {67, 68, NUMBER_PERCENT}, {71, 81, NUMBER_DATE}};
    for (size_t i = 0; i < sizeof built_in / sizeof *built_in; i++) {
        if (id >= built_in[i].first && id <= built_in[i].last) {
            return (struct number_style){.kind = built_in[i].kind};
        }
    }
    return (struct number_style){0};
}

// The length of what begins here and is no placeholder: literal text, padding, a colour or a
// locale.
static size_t literal_length(const char *code) {
    if (code[0] == '"' || code[0] == '[') {
        size_t length = 1 + strcspn(code + 1, code[0] == '"' ? "\"" : "]");
        bool is_elapsed_time = code[0] == '[' && 1 + strspn(code + 1, "hmsHMS") == length;
        return is_elapsed_time ? 0 : length + (code[length] != '\0');
    }
    if (strchr("\\_*", code[0])) {
        return 1 + (code[1] != '\0');
    }
    return strncasecmp(code, "General", strlen("General")) == 0 ? strlen("General") : 0;
}

// The first section, which is for positive numbers, tells.
struct number_style number_style_of_code(const char *code) {
    size_t zeros = strspn(code, "0");
    if (zeros > 1 && zeros <= WIDEST_PADDING && !code[zeros]) {
        return (struct number_style){.width = (int)zeros};
    }
    bool has[128] = {false};
    while (*code && *code != ';') {
        size_t literal = literal_length(code);
        if (!literal && isascii(*code)) {
            has[tolower(*code)] = true;
        }
        code += literal ? literal : 1;
    }
    bool has_time = has['h'] || has['s'] || has['['];
    if (has['y'] || has['d'] || (has['m'] && !has_time)) {
        return (struct number_style){.kind = NUMBER_DATE};
    }
    if (has_time) {
        return (struct number_style){.kind = NUMBER_TIME};
    }
    return (struct number_style){.kind = has['%'] ? NUMBER_PERCENT : NUMBER_PLAIN};
}

// As many as a spreadsheet shows.
static double to_15_digits(double value) {
    char text[NUMBER_TEXT_SIZE];
    snprintf(text, sizeof text, "%.15g", value);
    double rounded = strtod(text, NULL);
    return isfinite(rounded) ? rounded : value;
}

// The point of 1.234 could be taken to group thousands, but not that of 1.234e0.
static void write_decimal(double value, const char *suffix, char text[STYLED_NUMBER_SIZE]) {
    char digits[NUMBER_TEXT_SIZE];
    if (value == floor(value) && fabs(value) < 1e15) {
        snprintf(text, STYLED_NUMBER_SIZE, "%lld%s", (long long)value, suffix);
        return;
    }
    number_format(value, digits);
    struct cell_number number;
    bool is_doubtful = cell_read_number(digits, &number) && number.doubtful;
    snprintf(text, STYLED_NUMBER_SIZE, "%s%s%s", digits, is_doubtful ? "e0" : "", suffix);
}

static void write_date(double day, bool is_from_1904, char text[STYLED_NUMBER_SIZE]) {
    if (is_from_1904) {
        day += DAY_OF_1904;
    } else if (day >= 0 && day < FALSE_LEAP_DAY) {
        day++;
    }
    time_t seconds = (time_t)llround((day - DAY_OF_1970) * SECONDS_PER_DAY);
    struct tm date;
    gmtime_r(&seconds, &date);
    strftime(text, STYLED_NUMBER_SIZE, seconds % SECONDS_PER_DAY ? "%Y-%m-%dT%H:%M:%S" : "%Y-%m-%d",
             &date);
}

static void write_time(double days, char text[STYLED_NUMBER_SIZE]) {
    long long seconds = llround(fabs(days) * SECONDS_PER_DAY);
    snprintf(text, STYLED_NUMBER_SIZE, "%s%02lld:%02lld:%02lld", days < 0 ? "-" : "",
             seconds / 3600, seconds / 60 % 60, seconds % 60);
}

void number_style_write(struct number_style style, double value, char text[STYLED_NUMBER_SIZE]) {
    bool is_in_calendar = fabs(value) < DAY_OF_10000;
    value = style.is_computed ? to_15_digits(value) : value;
    if (style.kind == NUMBER_PLAIN && style.width && value >= 0 && value < 1e15 &&
        value == floor(value)) {
        snprintf(text, STYLED_NUMBER_SIZE, "%0*.0f", style.width, value);
    } else if (style.kind == NUMBER_PLAIN && isfinite(value)) {
        write_decimal(value, "", text);
    } else if (style.kind == NUMBER_PERCENT && isfinite(100 * value)) {
        write_decimal(to_15_digits(100 * value), "%", text);
    } else if (style.kind == NUMBER_DATE && is_in_calendar) {
        write_date(value, style.is_from_1904, text);
    } else if (style.kind == NUMBER_TIME && is_in_calendar) {
        write_time(value, text);
    } else {
        snprintf(text, STYLED_NUMBER_SIZE, "#NUM!");
    }
}
