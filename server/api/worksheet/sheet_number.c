// A cell as a number, or the reason why it is none.
#include "server/api/workbook/workbook.h"
#include "server/api/worksheet/sheet.h"
#include "server/api/worksheet/units.h"

#include <math.h>
#include <string.h>

// The ratio of the largest to the smallest, up to which a number's groups may be replicates.
enum { POSSIBLE_REPLICATES = 5 };

static bool refuse_text(const struct sheet *sheet, size_t place, const char *text) {
    size_t column = columns_used_at(&sheet->columns, place);
    bool is_setting = meaning_parameter(sheet->space, column);
    const char *advice = is_setting ? "Write the number alone, without a unit."
                                    : "Write a number alone, or \"failed\" if there is no result.";
    if (sheet->space->objectives > 0 && meaning_is_value(column)) {
        advice = "Write a number alone, or leave it blank if there is no reading.";
    }
    if (!is_setting && !text[strspn(text, "0123456789.,/- []")]) {
        advice = "Write one number, or replicates with semicolons between them.";
    }
    if (strcmp(text, WORKBOOK_UNCALCULATED) == 0) {
        return sheet_refuse(sheet, "formula_error", place,
                            "this is a formula whose result is not in the file. Open the workbook "
                            "in a spreadsheet, and save it again.");
    }
    if (cell_is_formula_error(text)) {
        return sheet_refuse(sheet, "formula_error", place,
                            "\"%.60s\" is a formula error. Mend the formula%s.", text,
                            is_setting ? "" : ", or write a number or \"failed\"");
    }
    if (cell_looks_like_date(text)) {
        return sheet_refuse(sheet, "date", place,
                            "\"%.60s\" looks like a date, which a spreadsheet may have made of a "
                            "number. Format the column as numbers, and type it again.",
                            text);
    }
    return sheet_refuse(sheet, "not_a_number", place, "\"%.60s\" is not a number. %s", text,
                        advice);
}

static bool settle_doubt(const struct sheet *sheet, size_t place, const char *text,
                         struct cell_number *number) {
    if (!number->doubtful || sheet->mark == number->mark) {
        return true;
    }
    if (sheet->columns.options->mark != MARK_UNKNOWN) {
        *number = cell_as_thousands(*number);
        return true;
    }
    return sheet_refuse(sheet, "unclear_number", place,
                        "\"%s\" could mean %.3f or %.0f. Write it without a separator of "
                        "thousands, or with a fourth decimal, or say which mark is the decimal one "
                        "with ?decimal=point or ?decimal=comma.",
                        text, number->value, number->value * 1000);
}

// "98 102 105" is more often three measurements than 98 million. But it is a well-formed number,
// which a program may send, so it is not refused.
static void warn_of_groups(const struct sheet *sheet, size_t place, const char *text,
                           const struct cell_number *number) {
    size_t column = columns_used_at(&sheet->columns, place);
    double ratio = cell_ratio_of_groups(text);
    if (ratio > POSSIBLE_REPLICATES || column == NO_COLUMN ||
        meaning_parameter(sheet->space, column)) {
        return;
    }
    const char *advice = column < COLUMN_FIRST_PARAMETER
                             ? "Write replicates with semicolons between them, and one number "
                               "without separators."
                             : "Write one number, without separators.";
    sheet_warn(sheet, "unclear_number", place,
               "\"%.60s\" is read as %.15g, but could be several measurements. %s", text,
               number->value, advice);
}

static double finite_size(double number) {
    return isfinite(number) ? fabs(number) : 0;
}

// Whether the spec's limits for the column suggest that it counts from 0 to 1.
static bool holds_fractions(const struct spec *spec, size_t column) {
    const struct space *space = &spec->space;
    const struct parameter *parameter = meaning_parameter(space, column);
    double size = 0;
    if (parameter) {
        size = fmax(fabs(parameter->min), fabs(parameter->max));
    } else if (meaning_is_value(column)) {
        size_t k = column - COLUMN_VALUE;
        double limit = space->objectives > 0 ? spec->changeable.preferences.limits[k] : NAN;
        size = fmax(finite_size(spec->objectives[k].target), finite_size(limit));
    } else if (column >= COLUMN_FIRST_PARAMETER && space->named_constraints) {
        const struct named_constraint *limits =
            &space->named_constraints[column - COLUMN_FIRST_PARAMETER - space->count];
        size = fmax(finite_size(limits->min), finite_size(limits->max));
    }
    return size > 0 && size <= 1;
}

// 85 % reads as 85, unless something says that it might be 0.85.
static bool check_percent(const struct sheet *sheet, size_t place, const char *text,
                          const struct cell_number *number) {
    const struct precision *seen = &sheet->precisions[place];
    size_t column = columns_used_at(&sheet->columns, place);
    const char *unit = meaning_unit(sheet->columns.spec, column);
    if (!number->is_percent) {
        return !seen->has_percent || seen->largest_plain > 1 || number->value == 0 ||
               number->has_spread || sheet_is_settled(sheet, place) || fabs(number->value) > 1 ||
               sheet_refuse(sheet, "unclear_number", place,
                            "\"%.60s\" stands among percentages, and could mean %g %% or %g %%. "
                            "Write it with the sign.",
                            text, number->value, 100 * number->value);
    }
    if (unit) {
        return unit_is_percent(unit) ||
               sheet_refuse(sheet, "not_a_number", place,
                            "\"%.60s\" is not a number in %.40s, the column's unit.", text, unit);
    }
    return !holds_fractions(sheet->columns.spec, column) ||
           sheet_refuse(sheet, "unclear_number", place,
                        "\"%.60s\" could mean %g or %g, as the session's limits are at most 1. "
                        "Write it without the sign.",
                        text, number->value, number->value / 100);
}

bool sheet_read_number(const struct sheet *sheet, size_t place, const char *text, double known,
                       double *value) {
    const struct parameter *parameter =
        meaning_parameter(sheet->space, columns_used_at(&sheet->columns, place));
    struct cell_number number;
    if (!cell_read_measurement(text, &number)) {
        return refuse_text(sheet, place, text);
    }
    struct cell_number thousands = cell_as_thousands(number);
    if (rounding_explains(&number, known, &sheet->precisions[place], parameter) ||
        (number.doubtful && cell_shows_number(&thousands, known, 0))) {
        *value = known;
        return true;
    }
    bool ok =
        settle_doubt(sheet, place, text, &number) && check_percent(sheet, place, text, &number);
    if (ok) {
        warn_of_groups(sheet, place, text, &number);
    }
    *value = number.value;
    return ok;
}
