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
    for (size_t i = 0; i < sheet->space->measured && !isnan(row->result.value); i++) {
        size_t place = columns_constraint_place(&sheet->columns, i);
        const char *text = sheet_text(sheet, place);
        double *constraint = &row->result.readings[i];
        *constraint = recorded_constraint(row->trial, i);
        if (cell_is_blank(text)) {
            missing = isnan(*constraint) && i < missing ? i : missing;
        } else if (!outcome_read_number(sheet, place, text, *constraint, constraint)) {
            ok = false;
        } else if (isnan(*constraint)) {
            row->result.value = NAN;
        }
    }
    if (missing == SIZE_MAX || isnan(row->result.value)) {
        return ok;
    }
    char room[MEANING_NAME_SIZE];
    size_t column = COLUMN_FIRST_PARAMETER + sheet->space->count + missing;
    return sheet_refuse(sheet, "missing_reading", sheet_place(sheet, COLUMN_VALUE),
                        "a value needs a number in the column \"%s\" too.",
                        meaning_name(sheet->columns.spec, column, room));
}

// The place of the row's one value, where only one of several columns is filled.
static size_t find_value(const struct sheet *sheet) {
    for (size_t place = 0; sheet->columns.value_count > 1 && place < sheet->row.count; place++) {
        if (columns_used_at(&sheet->columns, place) == COLUMN_VALUE &&
            !cell_is_blank(sheet_text(sheet, place))) {
            return place;
        }
    }
    return sheet_place(sheet, COLUMN_VALUE);
}

static bool read_value(const struct reading *reading, struct row *row, size_t place) {
    const struct sheet *sheet = &reading->sheet;
    bool ok = replicates_give_value(sheet)
                  ? replicates_read(reading, row)
                  : outcome_read_number(sheet, place, sheet_text(sheet, place),
                                        row->trial ? row->trial->value : NAN, &row->result.value) &&
                        replicates_read_beside_value(reading, row);
    // With any number in its place, the constraints' own errors are found too.
    row->result.value = ok ? row->result.value : 0;
    return (ok || sheet->fault->kind == FAULT_INVALID) && read_constraints(reading, row) && ok;
}

// A status that is still the exported one says nothing new, and a value overrides it.
bool outcome_read(const struct reading *reading, struct row *row) {
    const struct sheet *sheet = &reading->sheet;
    const struct trial *trial = row->trial;
    size_t place = find_value(sheet);
    const char *value = sheet_text(sheet, place);
    bool has_value =
        replicates_give_value(sheet) || (!cell_is_blank(value) && find_status(value) < 0);
    size_t status_place =
        has_value || cell_is_blank(value) ? sheet_place(sheet, COLUMN_STATUS) : place;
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
               sheet_refuse(sheet, "missing_value", place,
                            "the status is completed, but there is no value.");
    }
    if (!read_value(reading, row, place)) {
        return false;
    }
    row->result.status = isnan(row->result.value) ? TRIAL_FAILED : TRIAL_COMPLETED;
    row->contradicts =
        !as_exported && status != TRIAL_COMPLETED && status != (int)row->result.status;
    return true;
}
