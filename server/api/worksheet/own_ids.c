#include "server/api/worksheet/reading.h"

#include <inttypes.h>
#include <math.h>

// Each setting adds about the logarithm of how much likelier it is on the trial's own row, where a
// few settings are changed, than on an unrelated one.
#define NEAR_SHARE 0.1
#define NEAR_WEIGHT 0.7
#define FAR_WEIGHT (-2.0)
#define SHARE_UNCHANGED 0.8
#define MOST_LEVELS 50.0

static double count_levels(const struct parameter *parameter) {
    if (parameter->type >= PARAMETER_BOOLEAN) {
        return parameter->choices ? (double)parameter->choice_count : 2;
    }
    return parameter->step > 0 ? (parameter->max - parameter->min) / parameter->step + 1 : INFINITY;
}

static double weigh(const struct parameter *parameter, double asked, double written) {
    if (written == asked) {
        return log(SHARE_UNCHANGED * fmax(2, fmin(count_levels(parameter), MOST_LEVELS)));
    }
    if (parameter->type >= PARAMETER_BOOLEAN) {
        return FAR_WEIGHT;
    }
    double distance = parameter_to_scale(parameter, written) - parameter_to_scale(parameter, asked);
    return fabs(distance) <= NEAR_SHARE * rounding_range(parameter) ? NEAR_WEIGHT : FAR_WEIGHT;
}

// A row with a blank setting could not stand without its id.
static bool has_all_settings(const struct sheet *sheet) {
    for (size_t axis = 0; axis < sheet->space->dimension; axis++) {
        size_t column = COLUMN_FIRST_PARAMETER + sheet->space->axes[axis].parameter;
        if (!sheet_text(sheet, sheet_place(sheet, column))[0]) {
            return false;
        }
    }
    return true;
}

void own_ids_weigh(struct reading *reading, const struct trial *trial, const double *point) {
    const struct sheet *sheet = &reading->sheet;
    if (sheet->columns.options->ids != IDS_CHECK || !has_all_settings(sheet)) {
        return;
    }
    size_t far = 0;
    for (size_t axis = 0; axis < sheet->space->dimension; axis++) {
        size_t i = sheet->space->axes[axis].parameter;
        double weight = weigh(&sheet->space->parameters[i], trial->point[i], point[i]);
        reading->ids.weight += weight;
        if (weight < 0) {
            far++;
            reading->ids.has_several_far |=
                reading->ids.far_cells++ > 0 && reading->ids.far_parameter != i;
            reading->ids.far_parameter = i;
        }
    }
    if (far > 0 && !reading->ids.first_row) {
        reading->ids.first_row = sheet->row.number;
    }
    if (2 * far > sheet->space->dimension && !trial->told) {
        sheet_warn(sheet, "other_setting", NO_COLUMN,
                   "its setting is far from that of trial %" PRIu64 ", and replaces it. If the ids "
                   "are your own numbers, say so with ?ids=ignore.",
                   trial->id);
    }
}

void own_ids_weigh_blank(struct reading *reading, const struct trial *trial) {
    const struct sheet *sheet = &reading->sheet;
    double weight = 0;
    for (size_t axis = 0; axis < sheet->space->dimension; axis++) {
        size_t i = sheet->space->axes[axis].parameter;
        const struct parameter *parameter = &sheet->space->parameters[i];
        const char *text = sheet_text(sheet, sheet_place(sheet, COLUMN_FIRST_PARAMETER + i));
        double asked = trial->point[i];
        struct cell_number number;
        if (parameter->type >= PARAMETER_BOOLEAN
                ? sheet_find_choice(sheet, i, asked) != asked
                : !cell_read_number(text, &number) ||
                      !cell_shows_number(&number, asked, number.last_place)) {
            return;
        }
        weight += weigh(parameter, asked, asked);
    }
    reading->ids.weight += weight;
}

void own_ids_judge(struct reading *reading) {
    struct sheet *sheet = &reading->sheet;
    // One parameter that could not be set as asked says nothing about the ids.
    bool is_widespread =
        sheet->space->dimension == 1 ? reading->ids.far_cells > 1 : reading->ids.has_several_far;
    if (!is_widespread || reading->ids.weight >= 0) {
        return;
    }
    // What was said of single rows took their ids at their word.
    findings_free(&sheet->report->conflicts);
    findings_free(&sheet->report->warnings);
    sheet->row = (struct table_row){.number = (uint32_t)reading->ids.first_row};
    sheet_refuse(sheet, "own_ids", sheet_place(sheet, COLUMN_ID),
                 "the sheet's settings are not those of the trials with these ids. If the ids are "
                 "your own numbers, upload it with ?ids=ignore. If the trials were really run with "
                 "these settings, use ?ids=keep.");
}
