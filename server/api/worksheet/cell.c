#include "server/api/worksheet/cell.h"

#include "server/api/codec/number.h"
#include "server/api/worksheet/table.h"

#include <ctype.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMBER = 400 };
#define DIGITS "0123456789"

bool cell_looks_like_formula(const char *text) {
    text += strspn(text, "' ");
    return text[0] && strchr("=+-@\t\r\n", text[0]);
}

const char *cell_unescape(const char *text) {
    return text + (text[0] == '\'' && cell_looks_like_formula(text));
}

static bool is_one_of(const char *text, const char *const *words) {
    while (*words && strcasecmp(text, *words) != 0) {
        words++;
    }
    return *words;
}

bool cell_is_blank(const char *text) {
    return is_one_of(text, (const char *[]){"", "NA", "N/A", "#N/A", NULL});
}

int cell_read_boolean(const char *text) {
    // Spreadsheets write these in their own language.
    static const char *const truths[] = {"true",      "yes",  "on",   "1",          "wahr", "vrai",
                                         "verdadero", "vero", "waar", "verdadeiro", NULL};
    static const char *const untruths[] = {"false", "no",    "off",    "0", "falsch",
                                           "faux",  "falso", "onwaar", NULL};
    if (is_one_of(text, truths)) {
        return 1;
    }
    return is_one_of(text, untruths) ? 0 : -1;
}

// As in "5.1, 5.3", "5.1/5.3" and "1.5-2.5".
static bool has_two_decimal_numbers(const char *text) {
    int end = 0;
    sscanf(text, "%*[0-9].%*[0-9]%*[ ,/-]%*[0-9].%*[0-9]%n", &end);
    return end > 0;
}

// As in "5.1, 5, 5.2" and "-1.5 / 2 / -3.5", but not "7. 5. 2026".
static bool is_series_of_numbers(const char *text) {
    size_t count = 0;
    for (; *text; count++) {
        text += *text == '-';
        size_t length = strspn(text, DIGITS);
        if (text[length] == '.' && isdigit((unsigned char)text[length + 1])) {
            length += 1 + strspn(text + length + 1, DIGITS);
        }
        if (length == 0 || (text[length] && !strchr(", ", text[length]))) {
            return false;
        }
        text += length + strspn(text + length, ", /");
    }
    return count > 1;
}

bool cell_looks_like_date(const char *text) {
    size_t separators = 0;
    bool has_month = false;
    bool has_decimals = false;
    bool has_slash = false;
    for (const char *at = text; *at; at++) {
        bool is_separator = at > text && strchr("-/.:", *at) && isalnum((unsigned char)at[-1]) &&
                            at[1] &&
                            (isdigit((unsigned char)at[-1]) || isdigit((unsigned char)at[1]));
        separators += is_separator;
        has_slash |= is_separator && strchr("/:", *at);
        has_decimals |= at[0] == '.' && isdigit((unsigned char)at[1]);
        has_month |= isalpha((unsigned char)at[0]) && isalpha((unsigned char)at[1]) &&
                     isalpha((unsigned char)at[2]);
    }
    return !strpbrk(text, "<>=~#%;[(") && !strstr(text, "±") && !has_two_decimal_numbers(text) &&
           !is_series_of_numbers(text) &&
           (separators > 1 || has_slash ||
            (separators > 0 && !has_decimals && (has_month || !strchr(text, '.'))));
}

// To ASCII: the true minus sign, and the spaces and apostrophes that group thousands as one space.
static bool simplify(const char *text, char plain[LONGEST_NUMBER]) {
    static const char *const swaps[][2] = {{"\xe2\x88\x92", "-"}, {"\xc2\xa0", " "},
                                           {"\xe2\x80\xaf", " "}, {"\xe2\x80\x89", " "},
                                           {"\xe2\x80\x99", " "}, {"'", " "}};
    size_t length = 0;
    for (text += text[0] == '\''; *text && length + 1 < LONGEST_NUMBER;) {
        size_t taken = 1;
        plain[length] = *text;
        for (size_t i = 0; !isdigit((unsigned char)*text) && i < sizeof swaps / sizeof *swaps;
             i++) {
            if (strncmp(text, swaps[i][0], strlen(swaps[i][0])) == 0) {
                plain[length] = swaps[i][1][0];
                taken = strlen(swaps[i][0]);
            }
        }
        length++;
        text += taken;
    }
    plain[length] = '\0';
    return !*text;
}

// The length of a start such as 12,345,678, or 0.
static size_t grouped_length(const char *digits, size_t *groups) {
    size_t length = strspn(digits, DIGITS);
    char separator = digits[length];
    *groups = 0;
    if (length < 1 || length > 3 || digits[0] == '0' || !separator || !strchr(",. ", separator)) {
        return 0;
    }
    for (; digits[length] == separator && strspn(digits + length + 1, DIGITS) == 3; length += 4) {
        ++*groups;
    }
    return *groups ? length : 0;
}

double cell_ratio_of_groups(const char *text) {
    size_t groups;
    size_t length = grouped_length(text, &groups);
    size_t first = strspn(text, DIGITS);
    // Nobody lists numbers with points between them, and a lone comma may be the decimal mark.
    if (groups == 0 || text[first] == '.' ||
        (groups == 1 && text[first] == ',' && text[length] != '.')) {
        return INFINITY;
    }
    double smallest = (double)strtoul(text, NULL, 10);
    double largest = smallest;
    for (size_t at = first + 1; at < length; at += 4) {
        if (text[at] == '0') {
            return INFINITY;
        }
        double group = (double)strtoul(text + at, NULL, 10);
        smallest = fmin(smallest, group);
        largest = fmax(largest, group);
    }
    return largest / smallest;
}

// Removes the separators of thousands, unless they are in doubt. False if they make no sense.
static bool ungroup(char *digits, struct cell_number *number) {
    size_t groups;
    size_t length = grouped_length(digits, &groups);
    char separator = digits[strspn(digits, DIGITS)];
    if (groups == 1 && separator != ' ' && !(digits[length] && strchr(",.", digits[length]))) {
        number->doubtful = !digits[length];
        return true;
    }
    if (groups == 0) {
        return true;
    }
    if (digits[length] == separator) {
        return false;
    }
    if (separator != ' ') {
        number->mark = separator == ',' ? MARK_POINT : MARK_COMMA;
    }
    for (char *at = digits; groups-- > 0;) {
        at = strchr(at, separator);
        memmove(at, at + 1, strlen(at));
    }
    return true;
}

bool cell_read_number(const char *text, struct cell_number *number) {
    char plain[LONGEST_NUMBER];
    *number = (struct cell_number){0};
    if (!simplify(text, plain)) {
        return false;
    }
    char *digits = plain + (plain[0] == '-' || plain[0] == '+');
    if (!ungroup(digits, number)) {
        return false;
    }
    char *mark = digits + strspn(digits, DIGITS);
    size_t decimals = 0;
    if (*mark == '.' || *mark == ',') {
        number->mark = *mark == '.' ? MARK_POINT : MARK_COMMA;
        *mark = '.';
        decimals = strspn(mark + 1, DIGITS);
    }
    if (strchr(plain, ' ') || !number_parse(plain, &number->value) || !isfinite(number->value)) {
        return false;
    }
    const char *exponent = strpbrk(digits, "eE");
    number->last_place =
        (exponent ? (int)fmax(-999, fmin(999, strtod(exponent + 1, NULL))) : 0) - (int)decimals;
    for (const char *at = digits + strspn(digits, "0."); *at && at != exponent; at++) {
        number->digits += *at != '.';
    }
    number->value += 0.0;
    return true;
}

// Cuts the ending off if the text has it, along with the spaces before it.
static bool cut_ending(char *text, const char *ending) {
    size_t size = strlen(text);
    const char *start = table_trim(text, &size);
    bool has_it = size >= strlen(ending) &&
                  strncmp(start + size - strlen(ending), ending, strlen(ending)) == 0;
    size -= has_it ? strlen(ending) : 0;
    start = table_trim(start, &size);
    memmove(text, start, size);
    text[size] = '\0';
    return has_it;
}

// Cuts off a spread such as "± 0.4". False if what follows the sign is no number.
static bool cut_spread(char *text, bool *has_spread) {
    static const char *const signs[] = {"±", "+/-", "+/−", "+-"};
    for (size_t i = 0; i < sizeof signs / sizeof *signs; i++) {
        char *sign = strstr(text, signs[i]);
        if (sign) {
            struct cell_number spread;
            char *rest = sign + strlen(signs[i]);
            *sign = '\0';
            *has_spread = true;
            cut_ending(rest, "%");
            return cell_read_number(rest, &spread);
        }
    }
    return true;
}

bool cell_read_measurement(const char *text, struct cell_number *number) {
    if (cell_read_number(text, number)) {
        return true;
    }
    char copy[LONGEST_NUMBER];
    if (strnlen(text, sizeof copy) == sizeof copy) {
        return false;
    }
    snprintf(copy, sizeof copy, "%s", cell_unescape(text));
    // As in (85 ± 2) %. Without a spread, brackets are an accountant's minus.
    bool is_bracketed = copy[0] == '(';
    bool is_percent = is_bracketed && cut_ending(copy, "%");
    bool has_spread = false;
    if ((is_bracketed && !cut_ending(copy, ")")) || !cut_spread(copy, &has_spread) ||
        (is_bracketed && !has_spread)) {
        return false;
    }
    is_percent |= cut_ending(copy + is_bracketed, "%");
    bool ok = cell_read_number(copy + is_bracketed, number);
    number->is_percent = is_percent;
    number->has_spread = has_spread;
    return ok;
}

bool cell_is_code(const char *text) {
    size_t digits = strspn(text, DIGITS);
    bool is_inexact = !text[digits] && digits > DBL_DIG && strtod(text, NULL) > 0x1p53;
    return (text[0] == '0' && digits > 1) || is_inexact;
}

bool cell_is_formula_error(const char *text) {
    return (text[0] == '#' && text[1] && !isdigit((unsigned char)text[1]) && text[1] != '#') ||
           strncmp(text, "Err:", 4) == 0;
}

bool cell_open_list(const char *text, struct cell_list *list) {
    size_t length = strlen(text);
    bool is_bracketed = text[0] == '[' && text[length - 1] == ']';
    bool has_semicolon = strchr(text, ';');
    *list = (struct cell_list){.rest = text + is_bracketed,
                               .end = text + length - is_bracketed,
                               .separators = has_semicolon ? ";" : " "};
    // [45,46] may be one number or two.
    return has_semicolon || (is_bracketed && (strchr(text, ' ') || !strchr(text, ',')));
}

bool cell_next_item(struct cell_list *list) {
    size_t size = 0;
    const char *item = NULL;
    while (size == 0 && list->rest < list->end) {
        size_t length = strcspn(list->rest, list->separators);
        size = list->rest + length < list->end ? length : (size_t)(list->end - list->rest);
        item = table_trim(list->rest, &size);
        size -= size > 0 && item[size - 1] == ',';
        list->rest += length + (list->rest[length] != '\0');
    }
    if (size > 0) {
        bool fits = size < sizeof list->item;
        snprintf(list->item, sizeof list->item, "%.*s", fits ? (int)size : 1, fits ? item : "?");
    }
    return size > 0;
}

bool cell_shows_number(const struct cell_number *number, double known, int place) {
    return fabs(number->value - known) <= 0.5 * pow(10, place) * (1 + 1e-9) + 2e-15 * fabs(known);
}

struct cell_number cell_as_thousands(struct cell_number number) {
    number.value = round(number.value * 1000);
    number.last_place = 0;
    return number;
}

bool cell_shows_text(const char *text, const char *known) {
    size_t size = strlen(known);
    known = table_trim(known, &size);
    const char *end = known + size;
    text = cell_unescape(text);
    size = strlen(text);
    text = table_trim(text, &size);
    while (known < end && (*text == *known || (*text == '\n' && *known == '\r'))) {
        bool is_line_end = *text == '\n';
        text += is_line_end ? strspn(text, "\n") : 1;
        known += is_line_end ? strspn(known, "\r\n") : 1;
    }
    return known >= end && !*text;
}
