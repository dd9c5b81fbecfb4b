// A row without an id may hold a trial's setting, rounded. Rounding to whole numbers is not
// believed: such a row is more likely the user's own experiment, which lies near a trial by chance.
#include "server/api/worksheet/reading.h"

#include <math.h>

// Coarse rounding is believed if an unrelated row would match some trial at most this often.
#define MOST_CHANCE 0.02
enum { USUAL_PLACE = -2 };

static double half_unit(int place) {
    return 0.5 * pow(10, place) * (1 + 1e-9);
}

// Zeros at the end may have been dropped, as in 5.3 for 5.30, so the whole column tells.
static double rounding_error(const struct sheet *sheet, size_t index, double value) {
    const struct parameter *parameter = &sheet->space->parameters[index];
    size_t place = sheet_place(sheet, COLUMN_FIRST_PARAMETER + index);
    if (place == NO_COLUMN || parameter->type != PARAMETER_REAL ||
        (parameter->step > 0 && parameter_nearest(parameter, value) == value)) {
        return 0;
    }
    int last_place = sheet->precisions[place].last_place;
    return half_unit(last_place < 0 ? last_place : USUAL_PLACE);
}

// The share of the parameter's range that rounds to this value.
static double share_within(const struct parameter *parameter, double value, double leeway) {
    if (parameter->type >= PARAMETER_BOOLEAN) {
        return 1.0 / (parameter->choices ? (double)parameter->choice_count : 2);
    }
    leeway = fmax(leeway, parameter->step / 2);
    double width = parameter_to_scale(parameter, value + leeway) -
                   parameter_to_scale(parameter, fmax(value - leeway, parameter->min));
    return parameter_is_fixed(parameter) ? 1 : fmin(1, fabs(width) / rounding_range(parameter));
}

static double own_leeway(const struct sheet *sheet, size_t index) {
    const struct parameter *parameter = &sheet->space->parameters[index];
    const char *text = sheet_text(sheet, sheet_place(sheet, COLUMN_FIRST_PARAMETER + index));
    struct cell_number number;
    return parameter->type < PARAMETER_BOOLEAN && cell_read_measurement(text, &number)
               ? rounding_leeway(&number, parameter)
               : 0;
}

// A distance that would not matter even if it were meant.
static double negligible(const struct parameter *parameter, double value) {
    double share = NEGLIGIBLE_SHARE * rounding_range(parameter);
    return parameter->log_scale ? fabs(value) * (pow(10, share) - 1) : share;
}

// Whether an unrelated row would seldom come this near to one of the candidates.
static bool is_telling(const struct space *space, const double *point, size_t candidates,
                       const double *leeway) {
    double chance = (double)candidates;
    for (size_t i = 0; i < space->count; i++) {
        chance *= share_within(&space->parameters[i], point[i], leeway[i]);
    }
    return chance <= MOST_CHANCE;
}

// From the most that rounding could explain, the leeway narrows while a match would prove too
// little.
void leeway_measure(const struct sheet *sheet, const double *point, size_t candidates,
                    double *leeway) {
    const struct space *space = sheet->space;
    double usual = half_unit(USUAL_PLACE);
    for (size_t i = 0; i < space->count; i++) {
        leeway[i] = fmin(rounding_error(sheet, i, point[i]),
                         fmax(usual, negligible(&space->parameters[i], point[i])));
    }
    if (!is_telling(space, point, candidates, leeway)) {
        for (size_t i = 0; i < space->count; i++) {
            leeway[i] = fmin(leeway[i], usual);
        }
    }
    double most = is_telling(space, point, candidates, leeway) ? INFINITY : 0;
    for (size_t i = 0; i < space->count; i++) {
        leeway[i] = fmin(leeway[i], fmax(most, negligible(&space->parameters[i], point[i])));
        leeway[i] = fmax(leeway[i], own_leeway(sheet, i));
    }
}
