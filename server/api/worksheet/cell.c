#include "server/api/worksheet/cell.h"

#include "server/api/codec/number.h"
#include "server/api/spec/parameter_name.h"

#include <ctype.h>
#include <math.h>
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

bool cell_looks_like_date(const char *text) {
    size_t separators = 0;
    bool has_month = false;
    for (const char *at = text; *at; at++) {
        separators += at > text && strchr("-/.:", *at) && isalnum((unsigned char)at[-1]) && at[1];
        has_month |= isalpha((unsigned char)at[0]) && isalpha((unsigned char)at[1]) &&
                     isalpha((unsigned char)at[2]);
    }
    return strpbrk(text, DIGITS) && (separators > 1 || strpbrk(text, "/:") ||
                                     (separators > 0 && (has_month || !strchr(text, '.'))));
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

// A spreadsheet may have changed the case of a choice, or taken it for a number or a truth value.
static bool could_be(const char *text, const char *key, const char *label) {
    char *label_key = parameter_name_key(label);
    bool same = key && label_key && strcmp(key, label_key) == 0;
    free(label_key);
    struct cell_number written;
    double wanted;
    if (cell_read_number(text, &written) && number_parse(label, &wanted)) {
        return written.value == wanted;
    }
    return same || (is_one_of(label, (const char *[]){"true", "false", NULL}) &&
                    cell_read_boolean(text) == cell_read_boolean(label));
}

int cell_read_choice(const char *text, const struct parameter *parameter) {
    text = cell_unescape(text);
    for (size_t i = 0; i < parameter->choice_count; i++) {
        if (strcmp(text, parameter->choices[i].label) == 0) {
            return (int)i;
        }
    }
    char *key = parameter_name_key(text);
    int found = -1;
    size_t matches = 0;
    for (size_t i = 0; i < parameter->choice_count; i++) {
        if (could_be(text, key, parameter->choices[i].label)) {
            found = (int)i;
            matches++;
        }
    }
    free(key);
    return matches == 1 ? found : -1;
}
