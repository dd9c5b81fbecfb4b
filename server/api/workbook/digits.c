#include "server/api/workbook/digits.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    ALL_DIGITS = 15,
    TYPED_RESULT = 10,
    TYPED_SETTING = 6,
    SHOWN_RESULT = 6,
    STEPS_PER_SPREAD = 20
};

static double rounded(double value, int significant) {
    char text[DIGITS_CODE_SIZE];
    snprintf(text, sizeof text, "%.*g", significant, value);
    return strtod(text, NULL);
}

// Whether it needs no more digits than these, but for the dust of arithmetic.
static bool fits(double value, int significant) {
    return rounded(value, significant) == rounded(value, ALL_DIGITS);
}

static int first_place(double value) {
    return value == 0 ? 0 : (int)floor(log10(fabs(value)));
}

static int digits_needed(double value) {
    int significant = 1;
    while (!fits(value, significant)) {
        significant++;
    }
    return significant;
}

static struct digits with_significant(double value, int significant) {
    int place = first_place(value);
    int decimals = significant - 1 - place;
    if (place < -4 || place >= ALL_DIGITS || decimals > DIGITS_MOST_DECIMALS) {
        return (struct digits){NOTATION_SCIENTIFIC, significant - 1};
    }
    return (struct digits){NOTATION_FIXED, decimals > 0 ? decimals : 0};
}

// The general format shows what the user types in its place, too, but only ten digits or so.
static struct digits in_full(double value) {
    bool is_short = fits(value, TYPED_RESULT) && abs(first_place(value)) < TYPED_RESULT;
    return is_short ? (struct digits){0} : with_significant(value, digits_needed(value));
}

struct digits digits_of_result(double value) {
    return fits(value, TYPED_RESULT) ? in_full(value) : with_significant(value, SHOWN_RESULT);
}

// Levels line up: with a step of 0.5, 2 is shown as 2.0.
static struct digits of_level(double value, double step) {
    struct digits of_step = with_significant(step, digits_needed(step));
    bool lines_up = of_step.notation == NOTATION_FIXED && of_step.decimals > 0 &&
                    first_place(value) + of_step.decimals < ALL_DIGITS &&
                    fits(value, (int)fmax(1, first_place(value) + 1 + of_step.decimals)) &&
                    first_place(value) >= -of_step.decimals;
    return lines_up ? of_step : in_full(value);
}

struct digits digits_of_setting(double value, const struct parameter *parameter, double spread) {
    if (parameter->type != PARAMETER_REAL) {
        return in_full(value);
    }
    if (parameter->step > 0) {
        return of_level(value, parameter->step);
    }
    double resolution = (parameter->log_scale ? spread * fabs(value) : spread) / STEPS_PER_SPREAD;
    if (fits(value, TYPED_SETTING) || !(resolution > 0 && isfinite(resolution))) {
        return in_full(value);
    }
    int place = first_place(resolution);
    int significant = first_place(value) - place + 1;
    if (place < 0 && place >= -6 && significant > 0 && significant <= ALL_DIGITS) {
        return (struct digits){NOTATION_FIXED, -place};
    }
    return with_significant(value, (int)fmin(fmax(significant, 2), ALL_DIGITS));
}

void digits_write_code(struct digits digits, char code[DIGITS_CODE_SIZE]) {
    if (digits.notation == NOTATION_GENERAL) {
        snprintf(code, DIGITS_CODE_SIZE, "General");
    } else {
        snprintf(code, DIGITS_CODE_SIZE, "%.*f%s", digits.decimals, 0.0,
                 digits.notation == NOTATION_SCIENTIFIC ? "E+00" : "");
    }
}

int digits_width(struct digits digits, double value) {
    if (digits.notation == NOTATION_GENERAL) {
        return snprintf(NULL, 0, "%.*g", TYPED_RESULT, value);
    }
    return digits.notation == NOTATION_FIXED ? snprintf(NULL, 0, "%.*f", digits.decimals, value)
                                             : snprintf(NULL, 0, "%.*E", digits.decimals, value);
}
