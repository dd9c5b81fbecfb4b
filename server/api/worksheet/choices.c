#include "server/api/worksheet/choices.h"

#include "server/api/codec/number.h"
#include "server/api/spec/parameter_name.h"
#include "server/api/worksheet/cell.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// A spreadsheet may have changed the case of a choice, or taken it for a number or a truth value.
enum spelling { AS_IT_IS, FOLDED, AS_NUMBER, SPELLINGS };
enum { NONE = -1, SEVERAL = -2 };

static int look_up(const json_t *index, enum spelling spelling, const char *key) {
    const json_t *found = key ? json_object_get(json_array_get(index, spelling), key) : NULL;
    return found ? (int)json_integer_value(found) : NONE;
}

static bool add(json_t *index, enum spelling spelling, const char *key, size_t choice) {
    json_int_t entry = look_up(index, spelling, key) == NONE ? (json_int_t)choice : SEVERAL;
    return key && json_object_set_new_nocheck(json_array_get(index, spelling), key,
                                              json_integer(entry)) == 0;
}

static bool read_label(const char *label, double *number) {
    return number_parse(label, number) && isfinite(*number);
}

static const char *spell(double number, char text[NUMBER_TEXT_SIZE]) {
    number_format(number + 0.0, text);
    return text;
}

json_t *choices_index(const struct parameter *parameter) {
    json_t *index = json_array();
    bool ok = true;
    for (size_t i = 0; ok && i < SPELLINGS; i++) {
        ok = json_array_append_new(index, json_object()) == 0;
    }
    for (size_t i = 0; ok && i < parameter->choice_count; i++) {
        const char *label = parameter->choices[i].label;
        char *folded = parameter_name_key(label);
        char text[NUMBER_TEXT_SIZE];
        double number;
        ok = add(index, AS_IT_IS, label, i) && add(index, FOLDED, folded, i) &&
             (!read_label(label, &number) || add(index, AS_NUMBER, spell(number, text), i));
        free(folded);
    }
    if (!ok) {
        json_decref(index);
    }
    return ok ? index : NULL;
}

static int find_number(const json_t *index, const struct parameter *parameter,
                       const struct cell_number *number, int known) {
    char text[NUMBER_TEXT_SIZE];
    int found = look_up(index, AS_NUMBER, spell(number->value, text));
    int other = number->doubtful
                    ? look_up(index, AS_NUMBER, spell(cell_as_thousands(*number).value, text))
                    : NONE;
    if (found != NONE && other != NONE) {
        return known == found || known == other ? known : NONE;
    }
    found = found == NONE ? other : found;
    double asked;
    bool is_rounded = found < 0 && known != NONE &&
                      read_label(parameter->choices[known].label, &asked) &&
                      cell_shows_number(number, asked, number->last_place);
    return is_rounded ? known : found;
}

int choices_find(const json_t *index, const struct parameter *parameter, const char *text,
                 double known) {
    int asked = isnan(known) ? NONE : (int)known;
    // First, since choices that differ only in their outer spaces look the same in a cell.
    if (asked != NONE && cell_shows_text(text, parameter->choices[asked].label)) {
        return asked;
    }
    text = cell_unescape(text);
    int found = look_up(index, AS_IT_IS, text);
    if (found == NONE) {
        char *folded = parameter_name_key(text);
        found = look_up(index, FOLDED, folded);
        free(folded);
    }
    struct cell_number number;
    if (found == NONE && cell_read_number(text, &number)) {
        found = find_number(index, parameter, &number, asked);
    }
    if (found == NONE && cell_read_boolean(text) >= 0) {
        found = look_up(index, FOLDED, cell_read_boolean(text) ? "true" : "false");
    }
    return found < 0 ? NONE : found;
}
