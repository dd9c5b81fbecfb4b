#include "server/api/codec/number.h"
#include "server/api/worksheet/reading.h"

#include <math.h>
#include <string.h>

static int find_status(const char *text) {
    for (int i = 0; trial_status_names[i]; i++) {
        if (strcasecmp(text, trial_status_names[i]) == 0) {
            return i;
        }
    }
    return -1;
}

static double *value_of(const struct space *space, struct told_result *result, size_t objective) {
    return space->objectives > 0 ? &result->readings[space->measured + objective] : &result->value;
}

double *outcome_values(const struct space *space, struct told_result *result) {
    return value_of(space, result, 0);
}

bool outcome_read_number(const struct sheet *sheet, size_t place, const char *text, double known,
                         double *value) {
    if ((number_parse(text, value) && !isfinite(*value)) || find_status(text) == TRIAL_FAILED) {
        *value = NAN;
        return true;
    }
    return sheet_read_number(sheet, place, text, known, value);
}

// A blank cell is as recorded. One that is not finite makes the result a failure.
static bool read_constraints(const struct reading *reading, struct row *row) {
    const struct sheet *sheet = &reading->sheet;
    size_t missing = SIZE_MAX;
    bool ok = true;
    for (size_t i = 0; i < sheet->space->measured && row->result.status == TRIAL_COMPLETED; i++) {
        size_t place = columns_constraint_place(&sheet->columns, i);
        const char *text = sheet_text(sheet, place);
        double *constraint = &row->result.readings[i];
        *constraint = recorded_constraint(row->trial, i);
        if (cell_is_blank(text)) {
            missing = isnan(*constraint) && i < missing ? i : missing;
        } else if (!outcome_read_number(sheet, place, text, *constraint, constraint)) {
            ok = false;
        } else if (isnan(*constraint)) {
            row->result.status = TRIAL_FAILED;
            row->result.value = NAN;
        }
    }
    if (missing == SIZE_MAX || row->result.status == TRIAL_FAILED) {
        return ok;
    }
    char room[MEANING_NAME_SIZE];
    size_t column = COLUMN_FIRST_PARAMETER + sheet->space->count + missing;
    return sheet_refuse(sheet, "missing_reading", columns_value_place(&sheet->columns),
                        "a value needs a number in the column \"%s\" too.",
                        meaning_name(sheet->columns.spec, column, room));
}

// The place of an objective's one value, where only one of several columns is filled.
static size_t find_value(const struct sheet *sheet, size_t objective) {
    size_t column = COLUMN_VALUE + objective;
    for (size_t place = 0; sheet->columns.value_counts[objective] > 1 && place < sheet->row.count;
         place++) {
        if (columns_used_at(&sheet->columns, place) == column &&
            !cell_is_blank(sheet_text(sheet, place))) {
            return place;
        }
    }
    return sheet_place(sheet, column);
}

// What the cells of one objective hold.
enum content { CONTENT_BLANK, CONTENT_STATUS, CONTENT_VALUE };

static enum content find_content(const struct sheet *sheet, size_t objective) {
    const char *text = sheet_text(sheet, find_value(sheet, objective));
    if (replicates_give_value(sheet, objective)) {
        return CONTENT_VALUE;
    }
    if (cell_is_blank(text)) {
        return CONTENT_BLANK;
    }
    return find_status(text) < 0 ? CONTENT_VALUE : CONTENT_STATUS;
}

// A word such as "failed" in place of a value is the row's status, unless another objective has a
// reading, in the row or on record. *status_place is where to find the status.
static bool has_any_value(const struct sheet *sheet, const struct trial *trial,
                          size_t *status_place) {
    size_t word_place = NO_COLUMN;
    bool has_recorded = false;
    *status_place = sheet_place(sheet, COLUMN_STATUS);
    for (size_t k = 0; k < meaning_value_count(sheet->space); k++) {
        enum content content = find_content(sheet, k);
        if (content == CONTENT_VALUE) {
            return true;
        }
        if (content == CONTENT_BLANK) {
            has_recorded |= !isnan(recorded_value(sheet->space, trial, k));
        } else if (word_place == NO_COLUMN) {
            word_place = find_value(sheet, k);
        }
    }
    if (word_place != NO_COLUMN && !has_recorded) {
        *status_place = word_place;
    }
    return word_place != NO_COLUMN && has_recorded;
}

// A blank cell is as recorded, and a status in it is a missing reading.
static bool read_value(const struct reading *reading, struct row *row, size_t objective) {
    const struct sheet *sheet = &reading->sheet;
    double *value = value_of(sheet->space, &row->result, objective);
    double known = recorded_value(sheet->space, row->trial, objective);
    enum content content = find_content(sheet, objective);
    size_t place = find_value(sheet, objective);
    bool ok = true;
    *value = content == CONTENT_BLANK ? known : NAN;
    if (replicates_give_value(sheet, objective)) {
        ok = replicates_read(reading, row, objective);
    } else if (content == CONTENT_VALUE) {
        ok = outcome_read_number(sheet, place, sheet_text(sheet, place), known, value) &&
             replicates_read_beside_value(reading, row, objective);
    }
    row->has_failed_reading |= content != CONTENT_BLANK && isnan(*value);
    return ok;
}

// The result is a failure if it has no value at all.
static bool read_values(const struct reading *reading, struct row *row) {
    const struct sheet *sheet = &reading->sheet;
    bool ok = true;
    bool has_number = false;
    for (size_t k = 0; k < meaning_value_count(sheet->space); k++) {
        ok &= read_value(reading, row, k);
        if (!ok && sheet->fault->kind != FAULT_INVALID) {
            return false;
        }
        has_number |= !isnan(*value_of(sheet->space, &row->result, k));
    }
    // Taking a bad value as a number, the constraints' own errors are found too.
    row->result.status = has_number || !ok ? TRIAL_COMPLETED : TRIAL_FAILED;
    return read_constraints(reading, row) && ok && replicates_gather(reading, row);
}

// A status that is still the exported one says nothing new, and a value overrides it.
bool outcome_read(const struct reading *reading, struct row *row) {
    const struct sheet *sheet = &reading->sheet;
    const struct trial *trial = row->trial;
    size_t status_place;
    bool has_value = has_any_value(sheet, trial, &status_place);
    const char *word = sheet_text(sheet, status_place);
    int status = cell_is_blank(word) ? TRIAL_PENDING : find_status(word);
    row->has_result = has_value;
    if (status < 0) {
        return sheet_refuse(sheet, "bad_status", status_place,
                            "\"%.60s\" is not a status. Leave it, or write failed or skipped.",
                            word);
    }
    bool as_exported = status == TRIAL_PENDING || status == TRIAL_EXPIRED ||
                       (trial && status == (int)trial->status);
    row->result.value = NAN;
    row->result.status = (enum trial_status)status;
    if (!has_value) {
        row->has_result = (status == TRIAL_FAILED || (status == TRIAL_SKIPPED && trial)) &&
                          (!as_exported || trial->told);
        return status != TRIAL_COMPLETED || as_exported ||
               sheet_refuse(sheet, "missing_value",
                            status_place == sheet_place(sheet, COLUMN_STATUS)
                                ? columns_value_place(&sheet->columns)
                                : status_place,
                            "the status is completed, but there is no value.");
    }
    if (!read_values(reading, row)) {
        return false;
    }
    row->contradicts =
        !as_exported && status != TRIAL_COMPLETED && status != (int)row->result.status;
    return true;
}
