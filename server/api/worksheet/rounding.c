#include "server/api/worksheet/rounding.h"

#include <math.h>

enum { CONVINCING_DIGITS = 3, CONVINCING_ROWS = 2 };

static bool could_be_rounded(const struct cell_number *number, double known) {
    return number->value != known && cell_shows_number(number, known, number->last_place);
}

void precision_add(struct precision *column, const struct cell_number *number, double known) {
    if (column->count++ == 0 || number->last_place < column->last_place) {
        column->last_place = number->last_place;
    }
    column->digits = number->digits > column->digits ? number->digits : column->digits;
    column->has_percent |= number->is_percent;
    column->largest_plain =
        fmax(column->largest_plain, number->is_percent ? 0 : fabs(number->value));
    column->rounded += could_be_rounded(number, known);
}

double rounding_range(const struct parameter *parameter) {
    double range = parameter_to_scale(parameter, parameter->max) -
                   parameter_to_scale(parameter, parameter->min);
    return isfinite(range) ? range : 4 * parameter->sigma0;
}

double rounding_leeway(const struct cell_number *number, const struct parameter *parameter) {
    double noise = 2e-15 * fabs(number->value);
    if (number->digits < CONVINCING_DIGITS || (parameter && parameter->step > 0)) {
        return noise;
    }
    double range = parameter ? parameter->max - parameter->min : INFINITY;
    return noise + fmin(0.5 * pow(10, number->last_place) * (1 + 1e-9), NEGLIGIBLE_SHARE * range);
}

// A format has a fixed number of decimals or of digits, and may drop zeros at the end.
static bool fits_format(const struct cell_number *number, double known,
                        const struct precision *column) {
    int place_by_digits =
        known == 0 ? column->last_place : (int)floor(log10(fabs(known))) + 1 - column->digits;
    return cell_shows_number(number, known, column->last_place) ||
           cell_shows_number(number, known, place_by_digits);
}

// A short number among longer ones was typed. So was a round one where no other row bears out a
// format that would have made it.
bool rounding_explains(const struct cell_number *number, double known,
                       const struct precision *column, const struct parameter *parameter) {
    if (!isfinite(known)) {
        return false;
    }
    bool fits = fits_format(number, known, column);
    if (fabs(number->value - known) <= rounding_leeway(number, parameter) &&
        (fits || number->last_place != 0)) {
        return true;
    }
    if (!fits || !could_be_rounded(number, known)) {
        return false;
    }
    bool is_round = number->last_place == 0 ||
                    (parameter && parameter->step > 0 && number->digits < CONVINCING_DIGITS &&
                     parameter_nearest(parameter, number->value) == number->value);
    return !is_round || column->rounded >= CONVINCING_ROWS;
}
