// Rows that still show a result which a correction has replaced.
#include "server/api/worksheet/reading.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static bool has_status(const json_t *old, enum trial_status status) {
    const char *name = json_string_value(json_object_get(old, "status"));
    return name && strcmp(name, trial_status_names[status]) == 0;
}

static double old_constraint(const struct space *space, const json_t *old, size_t index) {
    const json_t *constraints = json_object_get(old, "constraints");
    return json_number_value(
        space->named_constraints
            ? json_object_get(constraints, space->named_constraints[index].name)
            : json_array_get(constraints, index));
}

static double old_objective(const struct spec *spec, const json_t *old, size_t objective) {
    const json_t *reading =
        json_object_get(json_object_get(old, "objectives"), spec->objectives[objective].name);
    return json_is_number(reading) ? json_number_value(reading) : NAN;
}

// To the 15 digits that last through a spreadsheet. Two that are missing are the same.
static bool is_same(double one, double other) {
    return fabs(one - other) <= 1e-14 * fabs(other) || (isnan(one) && isnan(other));
}

static bool is_old_result(const struct space *space, const struct told_result *result,
                          const json_t *old) {
    if (result->status != TRIAL_COMPLETED) {
        return has_status(old, result->status);
    }
    bool same = has_status(old, TRIAL_COMPLETED) &&
                json_number_value(json_object_get(old, "value")) == result->value;
    for (size_t i = 0; same && result->readings && i < space->measured; i++) {
        same = old_constraint(space, old, i) == result->readings[i];
    }
    return same;
}

bool superseded_was_completed(const json_t *corrections) {
    for (size_t i = 0; i < json_array_size(corrections); i++) {
        if (has_status(json_array_get(corrections, i), TRIAL_COMPLETED)) {
            return true;
        }
    }
    return false;
}

// `index` counts the constraints, and then the objectives.
static bool knows_reading(const struct spec *spec, const struct trial *trial,
                          const json_t *corrections, size_t index, double reading) {
    const struct space *space = &spec->space;
    bool is_known = trial->status == TRIAL_COMPLETED && is_same(reading, trial->readings[index]);
    for (size_t i = 0; !is_known && i < json_array_size(corrections); i++) {
        const json_t *old = json_array_get(corrections, i);
        is_known = has_status(old, TRIAL_COMPLETED) &&
                   is_same(reading, index < space->measured
                                        ? old_constraint(space, old, index)
                                        : old_objective(spec, old, index - space->measured));
    }
    return is_known;
}

bool superseded_knows(const struct spec *spec, const struct trial *trial, const json_t *corrections,
                      size_t objective, double reading) {
    return knows_reading(spec, trial, corrections, spec->space.measured + objective, reading);
}

// The readings of several objectives arrive one by one, so a row may have an old one beside a new.
static void replace_readings(const struct spec *spec, struct row *row, const json_t *corrections) {
    double *readings = row->result.readings;
    for (size_t i = 0; i < space_reading_count(&spec->space); i++) {
        if (knows_reading(spec, row->trial, corrections, i, readings[i])) {
            readings[i] = row->trial->readings[i];
        }
    }
}

// A trial that was corrected to failed or skipped stays so while its row has a reading from before.
static void replace_discarded(const struct reading *reading, struct row *row,
                              const json_t *corrections) {
    const struct sheet *sheet = &reading->sheet;
    const double *values = outcome_values(sheet->space, &row->result);
    bool has_old = false;
    bool has_new = false;
    for (size_t k = 0; k < sheet->space->objectives; k++) {
        bool is_old = superseded_knows(sheet->columns.spec, row->trial, corrections, k, values[k]);
        has_old |= !isnan(values[k]) && is_old;
        has_new |= !isnan(values[k]) && !is_old;
    }
    if (has_old && has_new) {
        struct finding finding = {
            .code = "reading_left_out", .row = sheet->row.number, .id = row->trial->id};
        findings_add(&sheet->report->warnings, finding,
                     "Row %zu: trial %" PRIu64 " was corrected to %s, so its new reading is left "
                     "out. To have the trial count again, PATCH trials/%" PRIu64
                     " with its readings.",
                     finding.row, finding.id, trial_status_names[row->trial->status], finding.id);
    }
    if (has_old) {
        recorded_take_result(reading, row);
    }
}

void superseded_replace(const struct reading *reading, struct row *row, const json_t *corrections) {
    const struct spec *spec = reading->sheet.columns.spec;
    if (spec->space.objectives > 0 && row->result.status == TRIAL_COMPLETED) {
        if (row->trial->status == TRIAL_COMPLETED) {
            replace_readings(spec, row, corrections);
        } else {
            replace_discarded(reading, row, corrections);
        }
        return;
    }
    for (size_t i = 0; i < json_array_size(corrections); i++) {
        if (is_old_result(&spec->space, &row->result, json_array_get(corrections, i))) {
            recorded_take_result(reading, row);
            return;
        }
    }
}
