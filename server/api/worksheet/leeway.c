// Whole numbers match only exactly: they are more likely an experiment of the user's own that lies
// near a trial by chance. Numbers with decimals may be a trial's, rounded.
#include "server/api/worksheet/reading.h"

#include <math.h>

// Rounding to two decimals can be coarse for a narrow range. It is believed if an unrelated row
// would match some trial at most this often.
#define MOST_CHANCE 0.02
enum { COARSE_PLACE = -2 };

static const struct precision *precision_of(const struct sheet *sheet, size_t index) {
    size_t place = sheet_place(sheet, COLUMN_FIRST_PARAMETER + index);
    return place == NO_COLUMN ? NULL : &sheet->precisions[place];
}

static int finest_place(const struct sheet *sheet) {
    int finest = 0;
    for (size_t i = 0; i < sheet->space->count; i++) {
        const struct precision *column = precision_of(sheet, i);
        if (column && sheet->space->parameters[i].step == 0 && column->last_place < finest) {
            finest = column->last_place;
        }
    }
    return finest;
}

// The power of ten that the setting was rounded at, or 0 if it was not. Zeros at the end may have
// been dropped, as in 5.3 for 5.30, so the rest of its column tells, or else the other columns.
static int rounded_place(const struct sheet *sheet, size_t index, double value, int finest) {
    const struct parameter *parameter = &sheet->space->parameters[index];
    const struct precision *column = precision_of(sheet, index);
    if (!column || parameter->type != PARAMETER_REAL ||
        (parameter->step > 0 && parameter_nearest(parameter, value) == value)) {
        return 0;
    }
    if (column->last_place < 0) {
        return column->last_place;
    }
    return column->count == 1 ? finest : 0;
}

static double half_unit(int place) {
    return place < 0 ? 0.5 * pow(10, place) * (1 + 1e-9) : 0;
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

void leeway_measure(const struct sheet *sheet, const double *point, size_t candidates,
                    double *leeway) {
    const struct space *space = sheet->space;
    int finest = finest_place(sheet);
    double chance = (double)candidates;
    for (size_t i = 0; i < space->count; i++) {
        leeway[i] = half_unit(rounded_place(sheet, i, point[i], finest));
        chance *= share_within(&space->parameters[i], point[i], leeway[i]);
    }
    for (size_t i = 0; i < space->count; i++) {
        const struct parameter *parameter = &space->parameters[i];
        if (chance > MOST_CHANCE || leeway[i] > half_unit(COARSE_PLACE)) {
            double range =
                parameter->log_scale ? parameter->max - parameter->min : rounding_range(parameter);
            leeway[i] = fmin(leeway[i], NEGLIGIBLE_SHARE * range);
        }
        leeway[i] = fmax(leeway[i], own_leeway(sheet, i));
    }
}
